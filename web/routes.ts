import { compilePattern, headOf, isOddlySpelt, plainSpelling, type Matcher, type Routing } from './patterns.js';
import type { Registered } from './registry.js';

/** A servlet with its patterns compiled. */
export interface Route extends Registered {
  matchers: Matcher[];
}

/** The servlets with their patterns compiled for one app's settings. */
export class Routes {
  readonly list: Route[];
  /** For each first segment, the servlets that may match. */
  readonly #byHead = new Map<string | undefined, Route[]>();
  readonly #hasRegExp: boolean;

  constructor(servlets: readonly Registered[], routing: Routing) {
    this.list = servlets.map((servlet) => ({
      ...servlet,
      matchers: servlet.patterns.map((pattern) => compilePattern(pattern, routing)),
    }));
    this.#hasRegExp = this.list.some(({ matchers }) => matchers.some(({ kind }) => kind === 'regexp'));
    for (const wanted of new Set([
      undefined,
      ...this.list.flatMap(({ matchers }) => matchers.map(({ head }) => head)),
    ])) {
      const mayMatch = ({ head }: Matcher): boolean => head === undefined || head === wanted;
      this.#byHead.set(
        wanted,
        this.list.filter(({ matchers }) => matchers.some(mayMatch)),
      );
    }
  }

  candidates(path: string): readonly Route[] {
    return this.#byHead.get(headOf(path)) ?? this.#byHead.get(undefined)!;
  }

  /**
   * Paths are matched as they are spelt, like Express does, so that Express's own middleware and the servlets agree. But a
   * servlet sees decoded parameters, and may tidy dots and slashes. This tells whether that reading of the path could have
   * a filter which the spelling skips.
   */
  skipsFilter(path: string): boolean {
    const isOdd = isOddlySpelt(path);
    if (!isOdd && !this.#hasRegExp) return false;
    const matched = this.list.filter(({ matchers }) => matchers.some((matcher) => matcher.match(path)));
    const plain = isOdd ? plainSpelling(path) : path;
    // What `..` leads to depends on who resolves it, and from where.
    if (plain.split('/').includes('..')) return this.list.length > 0;
    const readings = isOdd ? [plain, plain.replace(/(?<=.)\/$/, '')] : [path];
    const fits = (matcher: Matcher): boolean =>
      (isOdd || matcher.kind === 'regexp') && readings.some(matcher.matchLoosely ?? matcher.match);
    return this.list.some(
      (route) =>
        !matched.includes(route) &&
        route.matchers.some((matcher) => fits(matcher) && this.#guards(route, matcher, matched)),
    );
  }

  /** Whether a servlet would have stood in the way of those that match, and is not just their sibling. */
  #guards(route: Route, { kind }: Matcher, matched: Route[]): boolean {
    const isEndpoint = ({ fallback, order }: Route): boolean => !fallback && order >= 0;
    if (isEndpoint(route)) return route.order < (matched.find(isEndpoint)?.order ?? -Infinity);
    // These also guard the plain routes behind the servlets.
    if (kind === 'prefix' || kind === 'wildcard' || kind === 'extension') return true;
    const last = matched.at(-1);
    return (
      last !== undefined &&
      (kind === 'parameters' ? route.order < last.order : this.list.indexOf(route) < this.list.indexOf(last))
    );
  }
}
