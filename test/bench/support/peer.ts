import { randomBytes } from 'node:crypto';
import { basic } from '../../support/access/callers.js';
import { expecting, targetAt, type Target } from './servers.js';

/** Registers through Confluent's API under names of its own, and can remove all that it added. */
export class Registrar {
  private readonly prefix = `bench-${randomBytes(4).toString('hex')}`;
  private readonly subjects: string[] = [];

  constructor(readonly target: Target) {}

  /** A user and a password in the address are sent as Basic credentials. */
  static ofPeer({ origin, pathname, username, password }: URL): Registrar {
    const headers = username
      ? basic(decodeURIComponent(username), decodeURIComponent(password))
      : {};
    return new Registrar(targetAt(origin + pathname.replace(/\/$/, ''), headers));
  }

  newSubject(): string {
    const subject = `${this.prefix}-${this.subjects.length}`;
    this.subjects.push(subject);
    return subject;
  }

  async register(schema: string): Promise<{ subject: string; id: number }> {
    const subject = this.newSubject();
    const request = { schemaType: 'PROTOBUF', schema };
    const answer = await expecting(200, this.target.post(`/subjects/${subject}/versions`, request));
    return { subject, id: answer.body.id };
  }

  async removeAll(): Promise<void> {
    for (const subject of this.subjects.splice(0)) {
      await this.target.delete(`/subjects/${subject}`);
      await this.target.delete(`/subjects/${subject}?permanent=true`);
    }
  }
}
