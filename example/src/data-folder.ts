import { mkdirSync } from 'node:fs';

/** The folder of the embedded database. PGlite makes it, but not the folders above it. */
export class DataFolder {
  constructor(private readonly path: string) {
    // PGlite also takes an address like memory://.
    if (!path.includes('://')) mkdirSync(path, { recursive: true });
  }

  toString(): string {
    return this.path;
  }
}
