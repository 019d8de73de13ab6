/** An error answer of GitHub's. The reviewer's controls throw the same ones. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly extra: { errors?: unknown[]; headers?: Record<string, string> } = {},
  ) {
    super(message);
  }
}

export function found<Value>(value: Value | undefined, message = 'Not Found'): Value {
  if (value === undefined) throw new Refusal(404, message);
  return value;
}

export function invalid(resource: string, error: { field?: string; message?: string }): Refusal {
  const code = error.message ? 'custom' : 'invalid';
  return new Refusal(422, 'Validation Failed', { errors: [{ resource, code, ...error }] });
}

const MAX_CHARACTERS = { title: 256, body: 65_536, description: 140 };

export function checkLengths(
  resource: string,
  texts: Partial<Record<keyof typeof MAX_CHARACTERS, string | null>>,
): void {
  for (const field of ['title', 'body', 'description'] as const) {
    const max = MAX_CHARACTERS[field];
    if ([...(texts[field] ?? '')].length <= max) continue;
    throw invalid(resource, {
      field,
      message: `${field} is too long (maximum is ${max} characters)`,
    });
  }
}
