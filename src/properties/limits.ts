/** The largest configuration file, in bytes. */
export const MAX_FILE = 10 * 1024 * 1024;

/** The longest that a value may become, in characters or items. */
export const MAX_VALUE = 1024 * 1024;

/** How deep literals, fallbacks and dotted keys may nest. */
export const MAX_NESTING = 64;

/** How many values the aliases of a YAML file may repeat. */
export const MAX_REPEATED = 500_000;

/** How long all the dotted names of a JSON or YAML file may be together. */
export const MAX_NAMES = 50 * 1024 * 1024;

/** The bytes of Node's heap that are set aside for each token of a YAML file. */
export const HEAP_FOR_YAML_TOKEN = 1000;
