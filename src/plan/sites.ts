import { capitalised } from '../model/names.js';
import { classOf, isObject } from '../model/types.js';
import type { Entry } from '../model/values.js';
import {
  DinistiqError,
  messageOf,
  type Findings,
  type Place,
  type Problem,
  type ProblemCode,
} from '../problems/error.js';
import type { Secrets } from '../problems/secrets.js';
import { BadValue } from '../properties/bad-value.js';
import { convert, type Converters } from '../properties/conversion.js';
import { tooDeep, tooLong } from '../properties/grammar.js';
import { MAX_NESTING, MAX_VALUE } from '../properties/limits.js';
import { apparentType, COMMENT } from '../properties/scalars.js';
import { computed, constant, FAILED, type Value } from './steps.js';

export interface SiteContext {
  findings: Findings;
  secrets: Secrets;
  converters: Converters;
}

/** A value that is there from the start. */
export function knownValue(value: unknown, form: Value['form'], isSecret: boolean): Value {
  return {
    step: constant(value),
    known: { value },
    isSecret,
    size: typeof value === 'string' ? value.length : 1,
    depth: 0,
    form,
  };
}

/** A place where a value is written or asked for. It derives values, and words what goes wrong with them. */
export class Site {
  constructor(
    readonly context: SiteContext,
    readonly bean: string,
    /** A line of configuration, or else the place of a point. */
    readonly place: Entry | Place,
    /** The point, if it is no line: `mailer -> field port (PORT)`. */
    readonly label?: string,
  ) {}

  problem(code: ProblemCode, text: string): Problem {
    const { bean, place, label } = this;
    const message = label === undefined ? capitalised(text) : `${label}: ${text}`;
    const source = 'key' in place ? { source: this.context.secrets.showEntry(place) } : {};
    return { code, message, bean, file: place.file, line: place.line, ...source };
  }

  report(code: ProblemCode, text: string): Value {
    this.context.findings.report(this.problem(code, text));
    return FAILED;
  }

  /** Words a refused value, or the failure of someone's `toString` or schema. */
  refusal(error: unknown, isSecret: boolean): Problem {
    const { secrets } = this.context;
    if (!(error instanceof BadValue)) {
      const words = isSecret ? '' : `: ${secrets.scrub(messageOf(error))}`;
      return secrets.withCause(this.problem('bad-value', `reading the value failed${words || '.'}`), error, isSecret);
    }
    if (!error.subject) return this.problem(error.code, error.message);
    const { value, words } = error.subject;
    if (isSecret) secrets.remember(value);
    const shown = isObject(value)
      ? `, of the class ${classOf(value).name},`
      : isSecret
        ? ''
        : ` "${secrets.show(String(value))}"`;
    const quoted =
      words === undefined ? '' : ` ${isSecret && String(value) ? words.replaceAll(String(value), '***') : words}`;
    return secrets.withCause(
      this.problem(error.code, `the value${shown} ${error.message}${secrets.scrub(quoted)}`),
      error.cause,
      isSecret,
    );
  }

  /** A value computed from others: now as far as they are known, so that mistakes show early, and else when they are. */
  derive(inputs: readonly Value[], compute: (values: unknown[]) => unknown, form: Value['form'], nests = 0): Value {
    let [size, depth, isSecret, isKnown, isConstant] = [nests, nests, false, true, true];
    const sources = new Set<string>();
    for (const input of inputs) {
      if (input.step === FAILED.step) return FAILED;
      size += input.size;
      depth = Math.max(depth, input.depth + nests);
      isSecret ||= input.isSecret;
      isKnown &&= input.known !== undefined;
      isConstant &&= input.step.kind === 'constant';
      for (const source of input.sources ?? []) if (sources.size < 8) sources.add(source);
    }
    let known;
    try {
      if (size > MAX_VALUE) throw tooLong();
      if (depth > MAX_NESTING) throw tooDeep();
      if (isKnown) known = { value: compute(inputs.map((input) => input.known!.value)) };
    } catch (error) {
      this.context.findings.report(this.refusal(error, isSecret));
      return FAILED;
    }
    // An object is made afresh for each bean, so that no two share a list that one of them changes.
    const step =
      known && isConstant && !isObject(known.value)
        ? constant(known.value)
        : computed(
            inputs.map((input) => input.step),
            (values) => this.guarded(() => compute(values), isSecret),
          );
    return { step, known, isSecret, size, depth, form, sources: sources.size > 0 ? [...sources] : undefined };
  }

  /** Runs a conversion after planning, when a refusal is thrown and not collected. */
  guarded<T>(run: () => T, isSecret: boolean): T {
    try {
      return run();
    } catch (error) {
      throw new DinistiqError([this.refusal(error, isSecret)]);
    }
  }

  /** The value for a target of no known type: the file's own text decides, and never the environment's. */
  untyped(value: Value): Value {
    if (value.guess !== 'Boolean' && value.guess !== 'Number') {
      this.doubt(value);
      return value;
    }
    return this.derive([value], ([raw]) => this.guessed(raw, value), 'other');
  }

  guessed(raw: unknown, { guess }: Value): unknown {
    const converts = typeof raw === 'string' && (guess === 'Boolean' || guess === 'Number');
    return converts ? convert(raw, { kind: guess }, this.context.converters) : raw;
  }

  /** Warns of text that stays text although it looks like more. */
  doubt({ form, guess, known }: Value): void {
    const text = known?.value;
    if (guess !== 'doubtful' || typeof text !== 'string') return;
    const kind = apparentType(text);
    if (kind === 'String') return;
    const literal = kind === 'Number' && /^-?\d{1,9}$/.test(text) ? 'Integer' : kind;
    const fix = COMMENT.test(text)
      ? 'Put the comment on a line of its own, or write String(...) around the value'
      : `Write ${literal}(...) around the ${form === 'text' ? 'value' : 'reference'}, or String(...)`;
    const advice = this.label === undefined ? fix : `Ask with named(name, ${kind}), or with named(name, String)`;
    const message = `the value looks like a ${kind.toLowerCase()}, but stays text, since nothing states its type. ${advice} to keep it as it is.`;
    this.context.findings.warn(this.problem('doubtful-value', message));
  }
}
