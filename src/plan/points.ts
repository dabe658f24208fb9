import { at, type Point } from '../model/definitions.js';
import type { Locator, Provider } from '../model/dependencies.js';
import { findMark, NONE } from '../model/marks.js';
import { isBuiltIn, type Type } from '../model/types.js';
import type { Expression } from '../model/values.js';
import { DinistiqError, type Problem, type ProblemCode } from '../problems/error.js';
import { valueType } from '../properties/conversion.js';
import type { Query } from './catalog.js';
import type { Namespace } from './evaluator.js';
import { explainAmbiguous, explainMissing, explainUnknownName, isEcho, showQuery } from './explanations.js';
import { fit, type Fitted } from './fitting.js';
import type { Planner } from './planner.js';
import { Site } from './sites.js';
import {
  ABSENT,
  argument,
  computed,
  deferred,
  FAILED,
  type PlannedBean,
  type Step,
  type Value,
  type Wire,
} from './steps.js';

/** A filled point. */
export interface Filled {
  step: Step;
  wire: Wire;
  /** For a field: the conversion that waits for its present value. */
  late?: ((raw: unknown, current: unknown) => unknown) | undefined;
}

/** Fills the points of one bean. */
export class PointFiller {
  /** The keys of the settings that went to points. */
  readonly used: string[] = [];

  constructor(
    readonly planner: Planner,
    readonly bean: PlannedBean,
    readonly namespace: Namespace | undefined,
  ) {}

  /** `written` is the argument that a declaration gives for a parameter. */
  fill(point: Point, written?: Expression, isField = false): Filled {
    const filled = this.#fill(point, written, isField && !point.provider);
    if (!point.provider || (point.provider === 'if-found' && filled.step === ABSENT)) return filled;
    return { ...filled, step: deferred(filled.step, this.bean) };
  }

  /** What an extension supplies for a point, if one does. */
  supplied(point: Point): Filled | undefined {
    if (point.annotations.length === 0) return undefined;
    for (const { extension, wanted, supply } of this.planner.extensions.suppliers) {
      const mark = findMark(point.annotations, wanted);
      if (!mark) continue;
      const { definition } = this.bean;
      const asked = { bean: definition.name, name: point.key, type: point.type, value: mark.value };
      const what = `the extension ${extension} for ${point.label}`;
      const step = computed(NONE, () =>
        this.planner.attempt(definition, what, () => {
          const value = supply(asked);
          if (value === undefined && !point.optional) throw new Error('It supplied undefined.');
          if (!(value instanceof Promise)) return value;
          // The error below stands for whatever becomes of it.
          value.catch(() => {});
          throw new Error('It supplied a promise. Make a bean of what takes time, with an async @Bean method.');
        }),
      );
      return { step, wire: { label: point.label, reason: `the extension ${extension} supplies @${mark.name}` } };
    }
    return undefined;
  }

  #fill(point: Point, written: Expression | undefined, isField: boolean): Filled {
    const { planner, bean, namespace } = this;
    const { evaluator } = planner;
    const { definition } = bean;
    if (written) {
      const site = evaluator.siteOf(definition.declaration!.entry, definition);
      return this.#fitted(point, evaluator.argument(namespace!, written), site, false, {
        reason: 'the declaration gives it',
      });
    }
    if (point.form === 'assisted')
      return { step: argument(bean.assisted++), wire: { label: point.label, reason: 'the caller gives it' } };
    const key = namespace && [point.name, point.key].find((name) => name !== undefined && namespace.settings.has(name));
    if (key !== undefined) {
      const setting = namespace!.settings.get(key)!;
      this.used.push(key);
      const site = evaluator.siteOf(setting.entry, definition);
      return this.#fitted(point, evaluator.setting(namespace!, key), site, isField, {
        reason: 'a setting gives it',
        setting,
      });
    }
    const supplied = this.supplied(point);
    if (supplied) return supplied;
    if (point.fault) return this.#unfilled(point, 'unknown-type', `has no usable type.\n${point.fault}`);
    if (point.name !== undefined && point.form === 'one' && point.qualifiers.length === 0)
      return this.#byName(point, point.name, isField);
    if (point.type && !isBuiltIn(point.type)) return this.#byType(point, point.type);
    // A parameter such as `retries = 3` is not meant for the container.
    if (point.optional && !point.isMember && (point.type || point.valueType || !point.isMarked))
      return absent(point, 'it keeps its default');
    return this.#unfilled(point, 'unknown-type', unknownType(point, definition.name));
  }

  #byName(point: Point, name: string, isField: boolean): Filled {
    const { planner } = this;
    const { definition } = this.bean;
    const value = planner.evaluator.named(name, definition);
    if (value) {
      const isSecret = value.isSecret || Boolean(this.#property(point)?.secret);
      if (isSecret) planner.secrets.remember(value.known?.value);
      const site = new Site(
        planner,
        definition.name,
        at(definition, point),
        `${definition.name} -> ${point.label}, from ${name}`,
      );
      return this.#fitted(point, { ...value, isSecret }, site, isField, { reason: `it is named ${name}` });
    }
    if (point.optional) return absent(point, `it is optional, and nothing is named ${name}`);
    const why = explainUnknownName(name, planner, this.namespace?.settings.keys() ?? NONE);
    const advice = why.includes('\n')
      ? ''
      : `\nSet ${name} in beans/${definition.name}.properties or the environment, or declare it.`;
    return this.#unfilled(point, 'missing-bean', `needs ${name}, and ${why}${advice}`);
  }

  #byType(point: Point, type: Type): Filled {
    const { planner, bean } = this;
    const { definition } = bean;
    const { form, name, qualifiers, label } = point;
    const except = point.provider || form === 'locator' ? undefined : definition;
    const query: Query = {
      type,
      name,
      qualifiers,
      member: point.isMember ? point.key : undefined,
      module: definition.origin.module,
      except,
    };
    if (form === 'locator') return { step: this.#locator(point, query), wire: { label, reason: 'it takes a locator' } };
    if (form !== 'one') {
      const members = planner.catalog.matching(query).filter((member) => member !== except);
      const names = members.map((member) => member.name);
      const step = computed(
        members.map((member) => planner.beanOf(member)),
        (values) =>
          form === 'map'
            ? new Map(names.map((it, index) => [it, values[index]]))
            : form === 'set'
              ? new Set(values)
              : values,
      );
      return { step, wire: { label, reason: `it takes every ${type.name}` } };
    }
    const { candidates, reason, among } = planner.choose(query, point.optional);
    if (candidates.length === 1) return { step: planner.beanOf(candidates[0]!), wire: { label, reason, among } };
    if (candidates.length === 0 && point.optional)
      return absent(point, `it is optional, and no bean is ${showQuery(query)}`);
    if (candidates.some((it) => it.recipe.kind === 'unknown') || isEcho(query, planner)) return failed(point);
    const { code, message } = this.#complaint(query, candidates);
    return this.#unfilled(point, code, message);
  }

  #complaint(query: Query, candidates: readonly PlannedBean['definition'][]): Problem {
    const head = `needs ${showQuery(query)}, `;
    if (candidates.length > 0) return { code: 'ambiguous-bean', message: head + explainAmbiguous(query, candidates) };
    return { code: 'missing-bean', message: head + explainMissing(query, this.planner) };
  }

  #locator(point: Point, query: Query): Step {
    const { planner, bean } = this;
    const members = planner.catalog.matching(query);
    const { candidates } = planner.catalog.choose(query);
    const chosen = candidates.length === 1 ? members.indexOf(candidates[0]!) : -1;
    const refuse = (): never => {
      const { code, message } = this.#complaint(query, candidates);
      throw new DinistiqError([
        { code, message: `${bean.definition.name} -> ${point.label} ${message}`, ...at(bean.definition, point) },
      ]);
    };
    return computed(
      members.map((member) => deferred(planner.beanOf(member), bean)),
      (values): Locator<unknown> => {
        const providers = values as Provider<unknown>[];
        return {
          get: () => (providers[chosen] ?? refuse()).get(),
          getAsync: async () => (providers[chosen] ?? refuse()).getAsync(),
          isUnsatisfied: () => members.length === 0,
          isAmbiguous: () => candidates.length > 1,
          *[Symbol.iterator]() {
            for (const provider of providers) yield provider.get();
          },
        };
      },
    );
  }

  #property({ key }: Point) {
    return key === undefined ? undefined : this.bean.definition.shape?.properties.get(key);
  }

  #fitted(point: Point, given: Value, site: Site, isMember: boolean, why: Pick<Wire, 'reason' | 'setting'>): Filled {
    const property = this.#property(point);
    const many = { array: 'List', set: 'Set', map: 'Map' }[point.form as string] as 'List' | undefined;
    const stated = property?.stated ?? point.valueType;
    const type = stated
      ? valueType(stated)
      : many
        ? { kind: many, item: valueType(point.type) }
        : valueType(point.type);
    const demand = { type, schema: property?.schema, isMember, module: this.bean.definition.origin.module };
    const { value, late }: Fitted = fit(given, demand, site, this.planner);
    return {
      step: value.step,
      wire: {
        label: point.label,
        ...why,
        value,
        place: site.place,
        isLate: !type && late !== undefined && value.step.kind !== 'bean',
      },
      late: late && ((raw, current) => site.guarded(() => late(raw, current), value.isSecret)),
    };
  }

  #unfilled(point: Point, code: ProblemCode, text: string): Filled {
    this.planner.reportNeed(this.bean, { code, message: `${point.label} ${text}`, ...at(this.bean.definition, point) });
    return failed(point);
  }
}

function absent({ label }: Point, reason: string): Filled {
  return { step: ABSENT, wire: { label, reason } };
}

function failed({ label }: Point): Filled {
  return { step: FAILED.step, wire: { label, reason: 'it cannot be filled' } };
}

function unknownType({ type, valueType: stated, key, isMember }: Point, bean: string): string {
  const what =
    type || stated
      ? `is a plain ${type?.name ?? 'value'}, which does not say which bean or value is meant.`
      : 'has no type at run time: it is an interface, or the compiler emitted none.';
  return [
    what,
    isMember
      ? '  - state it: @Inject(TheClass), @Inject(aToken) or @Inject(all(TheClass))'
      : '  - list the parameters on the class or method: @Inject(TheClass, aToken, all(TheClass))',
    isMember ? "  - or ask by name: @Named('theName')" : "  - or ask by name in that list: named('theName')",
    ...(key === undefined ? [] : [`  - or set ${key} in beans/${bean}.properties`]),
    ...(type || stated ? [] : ['  - or let dinistiq compile read the types from the source']),
  ].join('\n');
}
