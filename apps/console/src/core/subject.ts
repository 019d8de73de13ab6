export const DEFAULT_CONTEXT = '.';

export function splitSubject(subject: string): { context: string; name: string } {
  const [, context = DEFAULT_CONTEXT, name = subject] = /^:(\.[^:]*):(.*)$/s.exec(subject) ?? [];
  return { context, name };
}
