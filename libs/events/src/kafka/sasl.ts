import kafkajs, { type Mechanism, type SASLOptions } from 'kafkajs';
import type { MskIamSasl, OAuthSasl, SaslSettings } from '#libs/config';
import { fetchToken } from './tokens.js';

const SEPARATOR = '\u0001';

export function saslOptionsOf(settings: SaslSettings): SASLOptions | Mechanism {
  return 'username' in settings ? (settings as SASLOptions) : oauthBearer(settings);
}

/**
 * OAUTHBEARER, by RFC 7628. kafkajs's own does not read the broker's answer, and so reports a
 * refused token as a closed connection.
 */
function oauthBearer(settings: OAuthSasl | MskIamSasl): Mechanism {
  const extensions = settings.mechanism === 'oauthbearer' ? settings.extensions : [];
  let kept = { value: '', until: 0 };

  async function currentToken(): Promise<string> {
    if (Date.now() < kept.until) return kept.value;
    const { value, reusableMs } = await fetchToken(settings).catch((error: unknown) => {
      const { message, cause } = error as Error;
      throw failure(`no token could be had: ${cause instanceof Error ? cause.message : message}`);
    });
    kept = { value, until: Date.now() + reusableMs };
    return value;
  }

  return {
    mechanism: 'oauthbearer',
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        const parts = ['n,,', `auth=Bearer ${await currentToken()}`, ...extensions, '', ''];
        try {
          await saslAuthenticate({
            request: { encode: () => withLength(Buffer.from(parts.join(SEPARATOR))) },
            response: { decode: (bytes) => bytes.subarray(4), parse: throwIfRefusal },
          });
        } catch (error) {
          kept = { value: '', until: 0 };
          throw error;
        }
      },
    }),
  };
}

/** A refusal is JSON with a `status`. */
function throwIfRefusal(answer: Buffer): void {
  const [, status] = /"status"\s*:\s*"(\w+)"/.exec(answer.toString()) ?? [];
  if (status !== undefined) throw failure(`the broker refused the token (${status})`);
}

function withLength(bytes: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** kafkajs knows this fault by its name, and then does not try again. */
function failure(reason: string): Error {
  const error = new kafkajs.KafkaJSNonRetriableError(`SASL OAUTHBEARER failed: ${reason}`);
  return Object.assign(error, { name: 'KafkaJSSASLAuthenticationError' });
}
