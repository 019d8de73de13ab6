import { type Environment, SettingError } from './environment.js';
import { readIfPossible } from './tls.js';

const PASSWORD_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
// AWS_MSK_IAM is the name that Java clients use.
const MECHANISMS = [...PASSWORD_MECHANISMS, 'oauthbearer', 'aws-msk-iam', 'aws_msk_iam'] as const;

export interface PasswordSasl {
  mechanism: (typeof PASSWORD_MECHANISMS)[number];
  username: string;
  password: string;
}

/** OAuth's client credentials grant. */
export interface OAuthClient {
  tokenUrl: string;
  clientId: string;
  secret: string;
  scope: string | undefined;
}

export interface OAuthSasl {
  mechanism: 'oauthbearer';
  source: OAuthClient | { tokenFile: string };
  /** Each as `name=value`. */
  extensions: string[];
}

export interface MskIamSasl {
  mechanism: 'aws-msk-iam';
  region: string;
  /** Without them, AWS's library looks in its usual places. */
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } | undefined;
}

export type SaslSettings = PasswordSasl | OAuthSasl | MskIamSasl;

const MSK_BROKER = /\.kafka(?:-serverless)?\.([a-z\d-]+)\.amazonaws\.com/;

export function readSasl(environment: Environment, brokers: string[]): SaslSettings | undefined {
  const isSet = (...names: string[]): boolean => names.some((name) => environment.text(name));
  const namesOAuth = isSet('KAFKA_SASL_OAUTH_TOKEN_URL', 'KAFKA_SASL_OAUTH_TOKEN_FILE');
  const mechanism =
    environment.choice('KAFKA_SASL_MECHANISM', MECHANISMS) ??
    (namesOAuth ? 'oauthbearer' : undefined);
  if (mechanism === 'oauthbearer') return readOAuth(environment);
  if (mechanism === 'aws-msk-iam' || mechanism === 'aws_msk_iam')
    return readMskIam(environment, brokers);
  if (!mechanism && !isSet('KAFKA_SASL_USERNAME', 'KAFKA_SASL_PASSWORD')) return undefined;
  return {
    mechanism: mechanism ?? 'plain',
    username: required(environment, 'KAFKA_SASL_USERNAME', 'SASL'),
    password: required(environment, 'KAFKA_SASL_PASSWORD', 'SASL'),
  };
}

function readOAuth(environment: Environment): OAuthSasl {
  const extensions = environment.list('KAFKA_SASL_OAUTH_EXTENSIONS') ?? [];
  if (!extensions.every((extension) => /^(?!auth=)[a-z]+=[ -~]+$/i.test(extension))) {
    throw new SettingError(
      'KAFKA_SASL_OAUTH_EXTENSIONS',
      'must be a list such as logicalCluster=lkc-1,identityPoolId=pool-1.',
    );
  }
  return { mechanism: 'oauthbearer', source: readTokenSource(environment), extensions };
}

function readTokenSource(environment: Environment): OAuthSasl['source'] {
  const tokenUrl = environment.text('KAFKA_SASL_OAUTH_TOKEN_URL');
  const tokenFile = environment.text('KAFKA_SASL_OAUTH_TOKEN_FILE');
  if (tokenFile !== undefined) {
    if (tokenUrl === undefined && readIfPossible(tokenFile) !== undefined) return { tokenFile };
    const advice = tokenUrl
      ? 'cannot be set with a token URL. Keep one.'
      : 'must be the path of a file that can be read.';
    throw new SettingError('KAFKA_SASL_OAUTH_TOKEN_FILE', advice);
  }
  const url = URL.parse(tokenUrl ?? '');
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new SettingError(
      'KAFKA_SASL_OAUTH_TOKEN_URL',
      "must be the https:// address of the identity provider's token endpoint, unless KAFKA_SASL_OAUTH_TOKEN_FILE is set.",
    );
  }
  return {
    tokenUrl: url.href,
    clientId: required(environment, 'KAFKA_SASL_OAUTH_CLIENT_ID', 'OAUTHBEARER'),
    secret: required(environment, 'KAFKA_SASL_OAUTH_CLIENT_SECRET', 'OAUTHBEARER'),
    scope: environment.text('KAFKA_SASL_OAUTH_SCOPE'),
  };
}

function readMskIam(environment: Environment, brokers: string[]): MskIamSasl {
  const region =
    MSK_BROKER.exec(brokers.join())?.[1] ??
    required(environment, 'AWS_REGION', "IAM where the brokers' names hold no region");
  // Read here because AWS's library would not see those that are in .env.
  const accessKeyId = environment.text('AWS_ACCESS_KEY_ID');
  const credentials =
    accessKeyId === undefined
      ? undefined
      : {
          accessKeyId,
          secretAccessKey: required(environment, 'AWS_SECRET_ACCESS_KEY', 'AWS_ACCESS_KEY_ID'),
          sessionToken: environment.text('AWS_SESSION_TOKEN'),
        };
  return { mechanism: 'aws-msk-iam', region, credentials };
}

function required(environment: Environment, name: string, purpose: string): string {
  const text = environment.text(name);
  if (text === undefined) throw new SettingError(name, `must be set for ${purpose}.`);
  return text;
}
