import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nearestManifest } from '../discover/host/manifests.js';

/** The package.json of dinistiq itself. Its folder also holds `assets/`. */
export const self = nearestManifest(dirname(fileURLToPath(import.meta.url)))! as {
  folder: string;
  name: string;
  version: string;
  devDependencies: Record<string, string>;
};
