import { remembered } from '../../model/maps.js';
import type { Mode } from '../pending.js';
import { Store } from '../store.js';

/** Source text that `Code` has made. A plain string is never put into code, so no name or value of the user's can be. */
export class Source {
  constructor(readonly text: string) {}
}

type Part = Source | readonly Source[] | number;

/** Puts pieces of source together. A list becomes its items, with commas between them. */
export function js(texts: TemplateStringsArray, ...parts: Part[]): Source {
  const shown = parts.map((part) => {
    if (typeof part === 'number') return String(part);
    return part instanceof Source ? part.text : part.map(({ text }) => text).join(', ');
  });
  return new Source(String.raw({ raw: texts }, ...shown));
}

/** Words an error that was thrown while `object` was being built. */
export type Failure = (error: unknown, object: object, owner: Store | undefined) => unknown;

/** Builds a bean in one call. It gives the bean, or a `Pending`. */
export type Builder = (args: readonly unknown[], owner: Store | undefined, mode: Mode) => unknown;

let isAllowed: boolean | undefined;
let serial = 0;

/** False under `--disallow-code-generation-from-strings`. */
export function canGenerate(): boolean {
  try {
    isAllowed ??= new Function('return true')() as boolean;
  } catch {
    isAllowed = false;
  }
  return isAllowed;
}

/**
 * The text of a `Builder`, as it is written. Its statements see the builder's parameters, and three variables: `original`
 * is the object being built, `current` that or its replacement, and `result` what the last call gave.
 */
export class Code {
  readonly #held = new Map<unknown, Source>();
  readonly #failures: Failure[] = [(error) => error];
  readonly #preamble: string[] = [];
  readonly #lines: string[] = [];
  readonly #variables: string[] = [];
  #names = 0;

  /** The name of a constant that holds a value: a class, a key, a function. */
  hold(value: unknown): Source {
    // A map takes -0 for 0.
    if (Object.is(value, -0)) return js`(-0)`;
    // V8 looks a member up quickly only by its one shared copy of the name, which is what an object's key is.
    const held = typeof value === 'string' ? Object.keys({ [value]: true })[0] : value;
    return remembered(this.#held, held, () => js`held${this.#held.size}`);
  }

  /** A name that nothing else has, for a label or a class. */
  name(): Source {
    return js`n${this.#names++}`;
  }

  /** A new variable. */
  variable(): Source {
    const name = this.name();
    this.#variables.push(name.text);
    return name;
  }

  add(statement: Source): void {
    this.#lines.push(statement.text);
  }

  /** Adds a statement that runs once, when the builder is made. */
  addOnce(statement: Source): void {
    this.#preamble.push(statement.text);
  }

  /** Says who words the errors of the statements that follow. Without one they are thrown as they are. */
  blame(failure?: Failure): void {
    this.add(js`at = ${failure ? this.#failures.push(failure) - 1 : 0};`);
  }

  compile(result: Source): Builder {
    const failures = this.hold(this.#failures).text;
    // V8 shares what it has learnt between functions of the same text, and is fastest when each sees one class.
    const text = `'use strict'; // ${serial++}
      const [${[...this.#held.values()].map((name) => name.text).join(', ')}] = held;
      ${this.#preamble.join('\n')}
      return (args, owner, mode) => {
        let ${['at = 0', 'original', 'current', 'result', ...this.#variables].join(', ')};
        try {
          ${this.#lines.join('\n')}
          return ${result.text};
        } catch (error) {
          throw ${failures}[at](error, original, owner);
        }
      };`;
    return new Function('held', text)([...this.#held.keys()]) as Builder;
  }
}
