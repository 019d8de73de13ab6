export const CONFIG_FILE = 'contracts.yaml';
export const VERSIONS_FILE = 'versions.json';
export const LOCK_FILE = 'contracts.lock';
export const BUILD_MANIFEST = '.contracts-build.json';
