import type FastGlob from 'fast-glob';
import type { Reader } from 'properties-reader';

/** The packages that not every start needs. */
export function fastGlob(): typeof FastGlob;
export function propertiesReader(): { propertiesReader(): Reader };
export function yaml(): typeof import('yaml');

export function dotProperties(): typeof import('dot-properties');
export function resolveExports(): typeof import('resolve.exports');
export function jsTokens(): typeof import('js-tokens');
