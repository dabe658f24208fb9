import type FastGlob from 'fast-glob';
import type { Reader } from 'properties-reader';

export function fastGlob(): typeof FastGlob;
export function propertiesReader(): { propertiesReader(): Reader };
export function resolveExports(): typeof import('resolve.exports');
export function yaml(): typeof import('yaml');
