/** What replies may be called, by preference. */
export const MEDIA_TYPES = [
  'application/vnd.schemaregistry.v1+json',
  'application/vnd.schemaregistry+json',
  'application/json',
] as const;

export type MediaType = (typeof MEDIA_TYPES)[number];

export const [PREFERRED_TYPE] = MEDIA_TYPES;

export function isReadable(contentType: string | undefined): boolean {
  const type = contentType?.split(';', 1)[0]?.trim().toLowerCase();
  return !type || type === 'application/octet-stream' || MEDIA_TYPES.some((own) => own === type);
}

export function namesConfluentType(header = ''): boolean {
  return header.toLowerCase().includes('application/vnd.schemaregistry');
}

/** Undefined if the client takes none of our types. */
export function negotiate(accept: string | undefined): MediaType | undefined {
  if (!accept || accept === '*/*' || accept === PREFERRED_TYPE) return PREFERRED_TYPE;
  const weights = weightsIn(accept);
  const weightOf = (type: string): number =>
    // At equal weight, a type that is named beats one that a wildcard covers.
    weights.get(type) ?? (weights.get('application/*') ?? weights.get('*/*') ?? 0) * 0.9999;
  const best = MEDIA_TYPES.reduce((a, b) => (weightOf(b) > weightOf(a) ? b : a));
  return weightOf(best) > 0 ? best : undefined;
}

/** A browser asks for HTML above all else. Java's HTTP client names it too, but among equals. */
export function prefersHtml(accept = ''): boolean {
  const weights = weightsIn(accept);
  const html = weights.get('text/html') ?? 0;
  const isJava = weights.has('*');
  return !isJava && [...MEDIA_TYPES, '*/*'].every((type) => html > (weights.get(type) ?? 0));
}

function weightsIn(accept: string): Map<string, number> {
  return new Map(
    accept.split(',').map((range) => {
      const [type = '', ...parameters] = range.toLowerCase().split(';');
      const weight = parameters.find((parameter) => parameter.trim().startsWith('q='));
      return [type.trim(), weight === undefined ? 1 : Number(weight.trim().slice(2)) || 0];
    }),
  );
}
