import type FastGlob from 'fast-glob';
import type { Reader } from 'properties-reader';

/** The packages that most applications never need. */
export function fastGlob(): typeof FastGlob;
export function propertiesReader(): { propertiesReader(): Reader };
export function yaml(): typeof import('yaml');
