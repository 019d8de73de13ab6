export interface Answer {
  status: number;
  headers: Headers;
  text: string;
  /** The parsed JSON, or undefined. */
  body: ReturnType<typeof JSON.parse>;
}

export type Http = ReturnType<typeof http>;

/** Plain requests to a server under test. A string or bytes go as they are, anything else as JSON. */
export function http(url: string, common: Record<string, string> = {}) {
  async function send(method: string, path: string, body?: unknown, own = {}): Promise<Answer> {
    const isJson = body !== undefined && typeof body !== 'string' && !(body instanceof Uint8Array);
    const response = await fetch(url + path, {
      method,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...common, ...own },
      body: isJson ? JSON.stringify(body) : (body as string | undefined),
      redirect: 'manual',
    });
    const { status, headers } = response;
    const text = await response.text();
    const parses = /[/+]json\b/.test(headers.get('content-type') ?? '') && /^[[{"\d]/.test(text);
    return { status, headers, text, body: parses ? JSON.parse(text) : undefined };
  }
  return {
    url,
    send,
    get: (path: string, headers = {}) => send('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers = {}) => send('POST', path, body, headers),
    put: (path: string, body?: unknown, headers = {}) => send('PUT', path, body, headers),
    delete: (path: string, headers = {}) => send('DELETE', path, undefined, headers),
  };
}
