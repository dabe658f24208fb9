import { scanning } from './discover/scan/class-resolver.js';
import { SimpleClassResolver } from './discover/scan/scanner.js';
import { includePackages } from './on-demand/on-demand.js';
import { fastGlob, propertiesReader, resolveExports, yaml } from './on-demand/optional-packages.cjs';
import { mapReader } from './source/mapped-files.js';
import { readMapped } from './source/source-maps.js';

/** Adds all that the lean container does without. A bundle that never calls this holds none of it. */
export function includeAllParts(): void {
  includePackages({ fastGlob, propertiesReader, resolveExports, yaml });
  scanning.Scanner = SimpleClassResolver;
  mapReader.read = readMapped;
}
