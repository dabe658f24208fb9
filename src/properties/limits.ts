/** The largest configuration file, in bytes. */
export const MAX_FILE = 10 * 1024 * 1024;

/** The longest that a value may become, in characters or items. */
export const MAX_VALUE = 1024 * 1024;

/** How deep literals, fallbacks and dotted keys may nest. */
export const MAX_NESTING = 64;
