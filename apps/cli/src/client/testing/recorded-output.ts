import { Output, type OutputOptions } from '../shell/output.js';

export function recordedOutput({
  isTTY = false,
  ...options
}: Partial<OutputOptions> & { isTTY?: boolean } = {}) {
  const printed = { stdout: '', stderr: '' };
  const sink = (name: keyof typeof printed) => ({
    isTTY,
    write: (data: string | Uint8Array) => (printed[name] += data),
  });
  return {
    printed,
    out: new Output({ stdout: sink('stdout'), stderr: sink('stderr'), env: {}, ...options }),
  };
}
