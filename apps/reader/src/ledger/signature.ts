import { createHmac } from 'node:crypto';

/**
 * The line of a commit's message that shows which database wrote its manifest. The manifest's sum
 * covers every other file.
 */
export function signatureOf(signingKey: string, manifestText: string): string {
  const signature = createHmac('sha256', signingKey).update(manifestText).digest('hex');
  return `Contracts-Signature: ${signature}`;
}
