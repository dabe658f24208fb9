import type { Planner } from '../plan/planner.js';
import type { PlannedBean, Step } from '../plan/steps.js';

/** Builds a tree of prototypes in one call. */
export type Shortcut = (args: readonly unknown[]) => unknown;

/** Generating code pays only for what is built often. */
const USES_BEFORE = 16;
const MOST_STEPS = 200;

/** Stays false under `--disallow-code-generation-from-strings`; the engine then does all the work, as it does at first. */
const canGenerate = (() => {
  let answer: boolean | undefined;
  return (): boolean => {
    try {
      return (answer ??= new Function('return true')() as boolean);
    } catch {
      return (answer = false);
    }
  };
})();

/**
 * Turns a prototype that is built often into straight-line code, in which each `new` sees one class and is as fast as
 * one written by hand. The code holds nothing but numbered variables: no name or value of the user's becomes source text.
 */
export class Shortcuts {
  /** For each bean its shortcut, the count of its uses so far, or `null` if it cannot have one. */
  #known = new WeakMap<PlannedBean, Shortcut | number | null>();
  /** Counts the replaced beans of a whole family of containers, since shortcuts hold singletons. */
  readonly #replacements: { count: number };
  #seen = 0;

  constructor(
    readonly planner: Planner,
    readonly singleton: (bean: PlannedBean) => unknown,
    parent: Shortcuts | undefined,
  ) {
    this.#replacements = parent ? parent.#replacements : { count: 0 };
  }

  of(bean: PlannedBean): Shortcut | undefined {
    if (this.#seen !== this.#replacements.count) [this.#known, this.#seen] = [new WeakMap(), this.#replacements.count];
    const known = this.#known.get(bean);
    if (typeof known === 'function') return known;
    if (known === null) return undefined;
    this.#known.set(bean, (known ?? 0) < USES_BEFORE ? (known ?? 0) + 1 : this.#generate(bean));
    return undefined;
  }

  /** A shortcut that exists already. Asking does not count as a use. */
  peek(bean: PlannedBean): Shortcut | undefined {
    const known = this.#seen === this.#replacements.count ? this.#known.get(bean) : undefined;
    return typeof known === 'function' ? known : undefined;
  }

  forget(): void {
    this.#replacements.count++;
  }

  #generate(root: PlannedBean): Shortcut | null {
    if (!canGenerate()) return null;
    const held: unknown[] = [];
    const hold = (value: unknown): string => `h${held.push(value) - 1}`;
    const lines: string[] = [];
    const sites: [PlannedBean, string][] = [];
    const site = (bean: PlannedBean, label: string): string => `at = ${sites.push([bean, label]) - 1};`;
    let count = 0;

    /** Writes the code for a step, and gives the variable that holds it; nothing if only the engine can run it. */
    const write = (step: Step): string | undefined => {
      if (++count > MOST_STEPS || step.kind === 'deferred' || (step.kind === 'computed' && step.isShared))
        return undefined;
      if (step.kind === 'constant') return hold(step.value);
      if (step.kind === 'argument') return `args[${step.index}]`;
      if (step.kind === 'bean' && step.definition.scope !== 'prototype') {
        const singleton = step.definition.scope === 'singleton' ? this.singleton(step) : undefined;
        return singleton === undefined ? undefined : hold(singleton);
      }
      const inputs = step.inputs.map(write);
      if (inputs.includes(undefined)) return undefined;
      const name = `v${lines.length}`;
      if (step.kind === 'computed') {
        lines.push(`const ${name} = ${hold(step.compute)}([${inputs.join()}]);`);
        return name;
      }
      const { recipe } = step.definition;
      // A method may turn out to be asynchronous, and only the engine can wait.
      if (recipe.kind !== 'construct' || step.actions.some(({ role }) => role !== 'field')) return undefined;
      lines.push(
        `${site(step, 'its constructor')} const ${name} = new ${hold(recipe.class)}(${inputs.slice(0, step.end).join()});`,
      );
      for (const { label, run } of step.actions)
        lines.push(`${site(step, label)} ${hold(run)}(${name}, [${inputs.join()}]);`);
      return name;
    };

    const result = write(root);
    if (result === undefined) return null;
    const failed = hold((at: number, error: unknown) =>
      this.planner.failure(sites[at]![0].definition, sites[at]![1], error),
    );
    const body = `let at = 0; try { ${lines.join('\n')} return ${result}; } catch (error) { throw ${failed}(at, error); }`;
    const names = held.map((_, index) => `h${index}`).join();
    return new Function('held', `'use strict'; const [${names}] = held; return (args) => { ${body} };`)(
      held,
    ) as Shortcut;
  }
}
