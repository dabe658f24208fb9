import { sep } from 'node:path';
import type { ScannedFile } from '../scan/class-resolver.js';
import {
  applicationEntry,
  applicationFolder,
  canonical,
  canOnlyRequire,
  requireFrom,
  runner,
  type LoadingStyle,
} from './host.js';
import { isEsmFile } from './loader.js';
import { nearestManifest } from './manifests.js';
import { isRequiredAlready, resolveModule } from './resolution.js';

/** What is known of the application, for finding the very modules that it has itself. */
export class Application {
  constructor(
    /** The folders that are scanned for it. */
    readonly scanned: readonly string[],
    readonly scannedFiles: ReadonlyMap<string, ScannedFile>,
  ) {}

  /** The file of a package that a configuration file in `folder` names. A package's own files speak for that package. */
  resolve(specifier: string, folder: string, isOwnConfiguration: boolean): { file: string; from: string } | undefined {
    const own = isOwnConfiguration ? applicationFolder(this.scanned) : undefined;
    for (const from of new Set([own ?? folder, folder, process.cwd()])) {
      const styles = isOwnConfiguration ? this.#styles() : new Set<LoadingStyle>();
      const file = resolveModule(specifier, from, chooseStyle(styles, specifier, from));
      if (file !== undefined) return { file, from };
    }
    return undefined;
  }

  /** How its modules load others. */
  #styles(): Set<LoadingStyle> {
    const styles = new Set<LoadingStyle>();
    for (const [file, { style }] of this.scannedFiles) {
      if (style && this.scanned.some((dir) => file.startsWith(canonical(dir) + sep))) styles.add(style);
    }
    const entry = applicationEntry();
    if (entry !== undefined) styles.add(requireFrom(entry).main && !isEsmFile(entry) ? 'require' : 'import');
    return styles;
  }
}

/** A package may have other classes for `require` than for `import`. Where both are in use, the loaded ones count. */
function chooseStyle(styles: ReadonlySet<LoadingStyle>, specifier: string, folder: string): LoadingStyle {
  if (canOnlyRequire) return 'require';
  if (runner.import) return 'import';
  const [only, other] = styles;
  if (only && !other) return only;
  if (isRequiredAlready(specifier, folder)) return 'require';
  return only || nearestManifest(folder)?.type === 'module' ? 'import' : 'require';
}
