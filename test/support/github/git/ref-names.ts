const FORBIDDEN = /[\0- \x7f~^:?*[\\]|\.\.|@\{|\/\/|[./]$|(^|\/)\.|\.lock(\/|$)/;

/** The rules of `git check-ref-format`, and GitHub's: at most 255 bytes, and not like a commit id. */
export function isValidBranchName(branch: string): boolean {
  const ref = `refs/heads/${branch}`;
  return !FORBIDDEN.test(ref) && Buffer.byteLength(ref) <= 255 && !/^[0-9a-f]{40}$/.test(branch);
}

/** Git keeps refs as files, so `a` and `a/b` cannot both exist. */
export function collide(a: string, b: string): boolean {
  return a.startsWith(`${b}/`) || b.startsWith(`${a}/`);
}
