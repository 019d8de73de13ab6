import type { PeerCertificate } from 'node:tls';
import type { RoleMap } from '#libs/config';
import { displayName, grantsOf, unauthenticated, type Authenticator } from '../authenticator.js';

/** The TLS handshake has checked the signature. This gives the certificate's names their roles. */
export function certificateAuthenticator(roles: RoleMap): Authenticator {
  return {
    isGuessable: false,
    recognizes: ({ certificate }) => certificate !== undefined,
    verify({ certificate }) {
      const expiry = Date.parse(certificate?.fields.valid_to ?? '');
      // A connection can outlast its certificate.
      const isCurrent = (): boolean => Date.now() < expiry;
      if (!certificate?.isTrusted || !isCurrent()) {
        throw unauthenticated(
          'The client certificate has expired, or no trusted authority signed it. Get a new one.',
        );
      }
      const [subject, alternatives] = namesIn(certificate.fields);
      const own = subject.find((name) => name.startsWith('CN='))?.slice(3) ?? alternatives[0];
      if (own === undefined) {
        throw unauthenticated('The client certificate names nobody. Get one with a common name.');
      }
      const id = `certificate:${JSON.stringify([own, ...subject])}`;
      const groups = [...subject, ...alternatives];
      return { id, name: displayName(own), groups, grants: grantsOf(roles, groups), isCurrent };
    },
  };
}

/** Such as `CN=billing` and `OU=payments`; and `DNS:billing.internal`. */
function namesIn({ subject, subjectaltname }: PeerCertificate): [string[], string[]] {
  const attributes = Object.entries<string | string[] | undefined>({ ...subject }).flatMap(
    ([type, values = []]) => [values].flat().map((value) => `${type}=${value}`),
  );
  // Node escapes the commas within a name.
  return [attributes, subjectaltname?.split(', ') ?? []];
}
