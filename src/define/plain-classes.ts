import { isAbstract } from '../discover/abstract-classes.js';
import type { Discovery } from '../discover/discover.js';
import { fitsClass, scopePatterns, takesClass, type ScopePattern } from '../discover/scan/scope-patterns.js';
import { NONE } from '../model/marks.js';
import { didYouMean } from '../model/names.js';
import type { ScannedClass } from '../model/source-types.js';
import type { ProblemCode } from '../problems/codes.js';
import { Findings } from '../problems/findings.js';
import { hasScope } from './class-beans.js';

/** Decides which scanned classes `@singletons` and `@prototypes` make beans of. */
export class PlainClasses {
  readonly #patterns: readonly ScopePattern[];

  /** The classes that another scanned class extends. */
  readonly #bases = new Set<unknown>();

  constructor(
    readonly discovery: Pick<Discovery, 'classes' | 'owners' | 'configFiles'>,
    readonly findings: Findings,
  ) {
    this.#patterns = scopePatterns(discovery.configFiles.declarations, findings.report);
    if (this.#patterns.length === 0) return;
    discovery.classes.forEach((_, type) => this.#bases.add(Object.getPrototypeOf(type)));
  }

  /** The scope that the patterns give a class. It does not count if the class has one of its own. */
  scopeOf(found: ScannedClass): string | undefined {
    if (this.#patterns.length === 0) return undefined;
    let winner: ScopePattern | undefined;
    let rival: ScopePattern | undefined;
    for (const pattern of this.#patterns) {
      if (!takesClass(pattern, found) || !this.#reaches(pattern, found)) continue;

      // A class's very name goes before a wildcard, and otherwise the later line wins.
      if (winner && isExact(winner) && !isExact(pattern)) continue;
      rival = winner && isExact(winner) === isExact(pattern) ? winner : undefined;
      winner = pattern;
    }
    if (!winner || hasScope(found.class) || !this.#isConcrete(found, winner)) return undefined;
    if (rival && rival.scope !== winner.scope && rival.entry.file === winner.entry.file) {
      const message = `${found.name} also fits ${rival.text} in ${rival.entry.key}, and this line wins. Write !${found.name} in the line that does not mean it.`;
      this.#warn(winner, 'doubtful-value', message);
    }
    return winner.scope;
  }

  /** Warns of each pattern and exception that fits no class. */
  warnOfUnusedPatterns(): void {
    const classes = this.#patterns.length > 0 ? [...this.discovery.classes.values()] : [];
    for (const pattern of this.#patterns) {
      const idle = pattern.exceptions.filter((exception) => !classes.some((found) => fitsClass(exception, found)));
      const isIdle = !classes.some((found) => fitsClass(pattern.text, found) && this.#reaches(pattern, found));
      for (const text of isIdle ? [pattern.text, ...idle] : idle) {
        const advice = didYouMean(
          text,
          classes.flatMap((found) => spellingsLike(text, found)),
        );
        this.#warn(
          pattern,
          'unused-option',
          `No exported class of the scan fits ${text}.${advice || ' Remove it, or check the folders that are scanned.'}`,
        );
      }
    }
  }

  /** The patterns of a module or a package are for its own classes, and the application's for all but those of packages. */
  #reaches({ root }: ScopePattern, found: ScannedClass): boolean {
    const owner = this.discovery.owners.get(found.class);
    return root.package === owner?.package && (root.module === undefined || root.module === owner?.module);
  }

  /** Source maps are large, so one is read only for a class that looks abstract. */
  #isConcrete(found: ScannedClass, pattern: ScopePattern): boolean {
    const isBase = this.#bases.has(found.class);
    const abstract = isAbstract(
      found,
      isBase || /^(?:Abstract|Base)\p{Lu}/u.test(found.name) ? 'with-maps' : 'without-maps',
    );
    if (abstract === undefined && isBase && !isExact(pattern)) {
      const message = `${found.name} has subclasses, and becomes a bean, since JavaScript does not show whether it is abstract. Add !${found.name} to this line if it is, and else ${found.name}.`;
      this.#warn(pattern, 'doubtful-value', message);
    }
    return !abstract;
  }

  #warn({ entry }: ScopePattern, code: ProblemCode, message: string): void {
    this.findings.warn({ code, message, file: entry.file, line: entry.line, entry });
  }
}

function isExact({ text }: ScopePattern): boolean {
  return !text.includes('*');
}

/** Patterns of the same form that would fit a class. */
function spellingsLike(pattern: string, { name, folders = NONE }: ScannedClass): string[] {
  if (pattern.endsWith('.*')) return folders.map((folder) => `${folder}.*`);
  return pattern.startsWith('*') ? [`*${/\p{Lu}\P{Lu}*$/u.exec(name)?.[0] ?? name}`] : [name];
}
