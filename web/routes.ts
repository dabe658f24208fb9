import { compilePattern, headOf, isOddlySpelt, plainSpelling, type Matcher, type Routing } from './patterns.js';
import type { Registered } from './registry.js';

export interface Route extends Registered {
  matchers: Matcher[];
}

/** The servlets with their patterns compiled for one app's settings. */
export class Routes {
  readonly list: Route[];
  /** For each first segment, the positions of the servlets that may match. */
  readonly #byHead = new Map<string | undefined, number[]>();
  readonly #hasRegExp: boolean;

  constructor(
    servlets: readonly Registered[],
    readonly routing: Routing,
  ) {
    this.list = servlets.map((servlet) => ({
      ...servlet,
      matchers: servlet.patterns.map((pattern) => compilePattern(pattern, routing)),
    }));
    this.#hasRegExp = this.list.some(({ matchers }) => matchers.some(({ kind }) => kind === 'regexp'));
    for (const wanted of new Set([
      undefined,
      ...this.list.flatMap(({ matchers }) => matchers.map(({ head }) => head)),
    ])) {
      this.#byHead.set(
        wanted,
        this.list.flatMap(({ matchers }, index) =>
          matchers.some(({ head }) => head === undefined || head === wanted) ? index : [],
        ),
      );
    }
  }

  candidates(path: string): readonly number[] {
    return this.#byHead.get(headOf(path)) ?? this.#byHead.get(undefined)!;
  }

  /**
   * Paths are matched as they are spelt, like Express does, so that Express's own middleware and the servlets agree. But a
   * servlet sees decoded parameters, and may resolve dots and slashes. This tells whether that reading of the path has a
   * filter which the spelling would skip.
   */
  skipsFilter(path: string): boolean {
    const isOdd = isOddlySpelt(path);
    if (!isOdd && !this.#hasRegExp) return false;
    const plain = isOdd ? plainSpelling(path) : path;
    // A regular expression does not follow the app's settings, so it is also shown the path as they would have it.
    const cased = this.routing.sensitive ? plain : plain.toLowerCase();
    const folded = this.routing.strict ? cased : cased.replace(/(?<=.)\/$/, '');
    if (plain === path && folded === path) return false;
    const matched = this.list.map(({ matchers }) => matchers.some((matcher) => matcher.match(path)));
    const last = matched.lastIndexOf(true);
    return this.list.some(({ matchers, order }, index) => {
      if (matched[index]) return false;
      return matchers.some((matcher) => {
        const { kind } = matcher;
        if (!matcher.match(plain) && !(kind === 'regexp' && matcher.match(folded))) return false;
        // A prefix also guards the plain routes behind the servlets. Patterns with parameters and one order are siblings.
        return kind === 'prefix' || (index < last && (kind !== 'parameters' || order < this.list[last]!.order));
      });
    });
  }
}
