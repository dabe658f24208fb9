import { Descriptions, type ScannedDescription } from '../describe/descriptions.js';
import type { ConfigFile } from '../discover/roots/config-files.js';
import { fitsClass, scopePatterns, takesClass, type ScopePattern } from '../discover/scan/scope-patterns.js';
import { NONE } from '../model/marks.js';
import { defaultName, didYouMean } from '../model/names.js';
import type { ScannedClass } from '../model/source-types.js';
import type { ProblemCode } from '../problems/codes.js';
import { Findings } from '../problems/findings.js';
import { shortPath } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';

/** Decides which scanned classes `@singletons` and `@prototypes` make beans of. */
export class PlainClasses {
  readonly #patterns: readonly ScopePattern[];

  /** The classes that another scanned class extends. */
  readonly #bases = new Set<unknown>();

  constructor(
    declarations: readonly ConfigFile[],
    readonly classes: Descriptions,
    readonly findings: Findings,
  ) {
    this.#patterns = scopePatterns(declarations, findings.report);
    if (this.#patterns.length === 0) return;
    for (const { type } of classes.scanned) this.#bases.add(Object.getPrototypeOf(type));
  }

  /** The scope that the patterns give a class. It does not count if the class has one of its own. */
  scopeOf(description: ScannedDescription): string | undefined {
    if (this.#patterns.length === 0) return undefined;
    const { found } = description;
    let winner: ScopePattern | undefined;
    let rival: ScopePattern | undefined;
    for (const pattern of this.#patterns) {
      if (!takesClass(pattern, found) || !reaches(pattern, found)) continue;

      // A class's very name goes before a wildcard, and otherwise the later line wins.
      if (winner && isExact(winner) && !isExact(pattern)) continue;
      rival = winner && isExact(winner) === isExact(pattern) ? winner : undefined;
      winner = pattern;
    }
    if (!winner || description.hasScope || !this.#isConcrete(description, winner)) return undefined;
    if (rival && rival.scope !== winner.scope && rival.entry.file === winner.entry.file) {
      const message = `${found.name} also fits ${rival.text} in ${rival.entry.key}, and this line wins. Write !${found.name} in the line that does not mean it.`;
      this.#warn(winner, 'doubtful-value', message);
    }
    return winner.scope;
  }

  /** Warns of each pattern and exception that fits no class. */
  warnOfUnusedPatterns(): void {
    if (this.#patterns.length === 0) return;
    const { scanned, omitted } = this.classes;
    const classes = [...scanned.map(({ found }) => found), ...omitted.classes];
    for (const pattern of this.#patterns) {
      if (pattern.root.isOutside) this.#refuseOmittedClasses(pattern);
      const idle = pattern.exceptions.filter((exception) => !classes.some((found) => fitsClass(exception, found)));
      const isIdle = !classes.some((found) => fitsClass(pattern.text, found) && reaches(pattern, found));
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

  /** A pattern that the compiler has not seen may ask for a class that it has left out, and that was no bean then. */
  #refuseOmittedClasses(pattern: ScopePattern): void {
    const { omitted } = this.classes;
    for (const { name } of omitted.classes.filter((it) => takesClass(pattern, it))) {
      if (!omitted.beans.has(defaultName(name)))
        this.findings.report(remarkOn(pattern, 'left-out', omitted.why(name)!));
    }
  }

  #isConcrete(description: ScannedDescription, pattern: ScopePattern): boolean {
    const { found, isAbstract } = description;
    const { name } = found;
    if (isAbstract?.value && isAbstract.source === 'sources') {
      const message = `${name} is no bean only because ${shortPath(description.inTypeScript?.file ?? '')} says that it is abstract, so the start depends on the sources. In an image without them it becomes one. Add !${name} to this line.`;
      this.findings.advise(remarkOn(pattern, 'doubtful-value', message));
    } else if (!isAbstract && this.#bases.has(found.class) && !isExact(pattern)) {
      const message = `${name} has subclasses, and becomes a bean, since JavaScript does not show whether it is abstract. Add !${name} to this line if it is, and else ${name}.`;
      this.#warn(pattern, 'doubtful-value', message);
    }
    return !isAbstract?.value;
  }

  #warn(pattern: ScopePattern, code: ProblemCode, message: string): void {
    this.findings.warn(remarkOn(pattern, code, message));
  }
}

function remarkOn({ entry }: ScopePattern, code: ProblemCode, message: string): Finding {
  return { code, message, file: entry.file, line: entry.line, entry };
}

/** The patterns of a module or a package are for its own classes, and the application's for all but those of packages. */
function reaches({ root }: ScopePattern, found: Partial<ScannedClass>): boolean {
  return root.package === found.package && (root.module === undefined || root.module === found.module);
}

function isExact({ text }: ScopePattern): boolean {
  return !text.includes('*');
}

/** Patterns of the same form that would fit a class. */
function spellingsLike(pattern: string, { name, folders = NONE }: Pick<ScannedClass, 'name' | 'folders'>): string[] {
  if (pattern.endsWith('.*')) return folders.map((folder) => `${folder}.*`);
  return pattern.startsWith('*') ? [`*${/\p{Lu}\P{Lu}*$/u.exec(name)?.[0] ?? name}`] : [name];
}
