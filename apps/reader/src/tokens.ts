/** Injects the `ReviewSettings`. */
export const SETTINGS = Symbol('SETTINGS');

/** Injects the `ReviewHost`. */
export const HOST = Symbol('HOST');

/** Injects the `Logger`. */
export const LOGGER = Symbol('LOGGER');

/** Injects the `EventSource`. */
export const EVENTS = Symbol('EVENTS');

/** Injects an `AbortSignal` that aborts when the reader begins to stop. */
export const STOPPING = Symbol('STOPPING');

/** Injects the `MirrorSettings`, or null where there is no mirror. */
export const MIRROR_SETTINGS = Symbol('MIRROR_SETTINGS');
