import { Descriptions } from '../describe/descriptions.js';
import type { Blueprint, TransientRequest } from '../model/blueprint.js';
import {
  at,
  definition,
  isReplaceable,
  localName,
  type BeanDefinition,
  type Member,
  type Point,
  type Shape,
} from '../model/definitions.js';
import { findMark, markOf, NONE, ownMark, type Marked } from '../model/marks.js';
import { capitalised } from '../model/names.js';
import type { Filter, LateInterception, LatePlanning } from '../model/plan.js';
import type { PlannedBean } from '../model/steps.js';
import { isBuiltIn, isType, type AbstractClass, type LookupType, type Type } from '../model/types.js';
import { innermost } from '../model/wrapping.js';
import { Reporter } from '../problems/reporter.js';
import { showArgument } from '../problems/words.js';
import { usesOf, type AnnotationUse } from './annotations.js';
import { ExtensionRules } from './assemble/extension-rules.js';
import { BeanSteps } from './choose/bean-steps.js';
import { Catalog, hasMarks } from './choose/catalog.js';
import { Chooser, type Query } from './choose/chooser.js';
import { Explanations } from './choose/explanations.js';

/** Answers a running container: which beans a lookup means, and the steps for what `createBean` and the like make. */
export class LatePlanner implements LatePlanning {
  readonly #catalog: Catalog;

  constructor(
    readonly blueprint: Pick<Blueprint, 'transient' | 'settings'>,
    readonly classes: Descriptions,
    readonly chooser: Chooser,
    readonly explanations: Explanations,
    readonly steps: BeanSteps,
    readonly extensions: ExtensionRules,
    readonly reporter: Reporter,
    /** Fills in and checks the new steps. */
    readonly complete: () => void,
  ) {
    this.#catalog = chooser.catalog;
  }

  get(key: LookupType | string, filter: Filter | undefined): PlannedBean {
    const name = nameIn(key, filter);
    if (name !== undefined) {
      const bean = this.#catalog.named(name);
      if (bean) return this.#stepOf(bean);
      return this.reporter.fail('missing-bean', capitalised(this.explanations.unknownBean(name)), { bean: name });
    }
    const query = this.#queryOf(key, filter);
    return this.#chosen(query) ?? this.#refuse(query, NONE);
  }

  find(key: LookupType | string, filter: Filter | undefined): PlannedBean | undefined {
    const name = nameIn(key, filter);
    if (name === undefined) return this.#chosen({ ...this.#queryOf(key, filter), isOptional: true });
    const bean = this.#catalog.named(name);
    return bean && this.#stepOf(bean);
  }

  /** The beans of a type, in the order of lists. */
  ofType(type: LookupType): readonly BeanDefinition[] {
    return this.#catalog.ofType(this.#checkedType(type));
  }

  /** The beans that carry all of these decorators, in the order of lists. */
  marked(decorators: readonly Marked[]): readonly BeanDefinition[] {
    const marks = decorators.map(ownMark);
    return this.#catalog.inSight().filter((bean) => hasMarks(bean, marks));
  }

  /** Each use of an annotation on a bean. `classOfBean` gives the class of one that has been built. */
  annotated(annotation: Marked, classOfBean: (bean: PlannedBean) => AbstractClass | undefined): AnnotationUse[] {
    const wanted = ownMark(annotation);
    const beans = this.#catalog.inSight();
    // A function that gives back the bean that it wraps, or a proxy of it, shows that bean's uses itself.
    const isView = (bean: BeanDefinition): boolean =>
      bean.recipe.kind === 'call' &&
      innermost(bean).class !== undefined &&
      classOfBean(this.steps.of(bean)) === innermost(bean).class;
    const shown = new Set(beans.filter((bean) => bean.wraps && isView(bean)).map((bean) => bean.wraps));
    return beans
      .filter((bean) => !shown.has(bean))
      .flatMap((bean) => {
        const step = this.steps.of(bean);
        const type = (bean.recipe.kind === 'call' ? classOfBean(step) : undefined) ?? bean.class;
        const isLost = (member: Member): boolean =>
          member.isStatic && !markOf(member.marks, 'bean') && findMark(member.marks, wanted) !== undefined;
        for (const { name } of type ? this.shapeOf(type).allMembers.filter(isLost) : NONE) {
          const message = `@${wanted.name} on the static member ${String(name)} of ${type?.name} is not found, since it is no member of the bean. Make it one of the instance.`;
          this.reporter.warn({ code: 'unused-decorator', message, ...at(bean) });
        }
        return usesOf(wanted, bean, type && this.classes.of(type)).map((use) => ({ ...use, step }));
      });
  }

  /** The steps of beans that the catalog has given. */
  stepsOf(beans: readonly BeanDefinition[]): PlannedBean[] {
    return beans.map((bean) => this.#stepOf(bean));
  }

  /** The step of the bean that `replaceBean` is to give a value. */
  replaceable(name: string, value: unknown): PlannedBean {
    const { reporter } = this;
    if (typeof name !== 'string') reporter.fail('bad-argument', 'replaceBean takes the name of an external bean.');
    const step = this.get(name, undefined);
    if (!isReplaceable(step.definition)) {
      const message = `Only an external bean can be replaced, and ${name} is none. Pass it in the second argument of the container.`;
      reporter.fail('bad-argument', message, { bean: name });
    }
    if (value === undefined) reporter.fail('bad-argument', `The new value of ${name} is undefined.`, { bean: name });
    return step;
  }

  countsAs({ definition }: PlannedBean, type: AbstractClass): boolean {
    return !isBuiltIn(type) && this.#catalog.ofType(type).includes(definition);
  }

  /** Names that have no settings share one plan, so that they cannot fill the memory. */
  settingsName(type: AbstractClass, name: string | null | undefined): string {
    const { settings } = this.blueprint;
    if (name == null) return this.#ownName(type);
    if (typeof name !== 'string')
      this.reporter.fail('bad-argument', 'The second argument names the settings to use, or is null.');
    if (settings.has(name)) return name;
    const own = this.#ownName(type);
    return settings.has(own) ? `${own} (no settings)` : own;
  }

  transient(request: TransientRequest, name: string): PlannedBean {
    const module = this.#catalog.everyOfType(request.class).find((bean) => bean.class === request.class)?.origin.module;
    const step = this.steps.unkept(this.blueprint.transient(request, name, module));
    this.complete();
    return step;
  }

  shapeOf(type: AbstractClass): Shape {
    return this.classes.of(type).shape;
  }

  interceptionsOf(bean: BeanDefinition, type: AbstractClass, methods: readonly string[]): LateInterception {
    const points: Point[] = [];
    this.extensions.checkNeeds(bean, type);
    const actions = this.extensions.interceptionsOf(
      bean,
      type,
      methods,
      (rule) => points.push(...rule.points) - rule.points.length,
    );
    const recipe = { kind: 'call', callee: Array.of, isAsync: false, points, args: NONE } as const;
    const list = { ...definition(bean.name, { ...bean.origin, kind: 'built-in' }, recipe), scope: 'prototype' };
    const dependencies = points.length > 0 ? this.steps.unkept(list) : undefined;
    this.complete();
    return { actions, dependencies };
  }

  /** A class that is declared under another name keeps its own here; one that is private to a module has the module's prefix. */
  #ownName(type: AbstractClass): string {
    const name = this.classes.of(type).beanName;
    const candidates = this.#catalog.hasPrivate ? this.#catalog.everyOfType(type) : NONE;
    return candidates.find((bean) => bean.isPrivate && localName(bean) === name)?.name ?? name;
  }

  #queryOf(key: unknown, filter: Filter | undefined): Query {
    const type = this.#checkedType(key);
    if (filter === undefined || typeof filter === 'string') return { type, name: filter };
    return { type, qualifiers: [filter].flat().map(ownMark) };
  }

  #checkedType(type: unknown): Type {
    if (isType(type)) return type;
    const message = `A lookup takes a class, a token or a name, and got ${showArgument(type)}. If it is undefined, look for an import cycle.`;
    return this.reporter.fail('bad-argument', message);
  }

  #chosen(query: Query): PlannedBean | undefined {
    const { candidates } = this.chooser.choose(query);
    const [bean, rival] = candidates;
    if (rival) this.#refuse(query, candidates);
    return bean && this.#stepOf(bean);
  }

  #refuse(query: Query, candidates: readonly BeanDefinition[]): never {
    const { code, message } = this.explanations.unmet(query, candidates);
    return this.reporter.fail(code, `The lookup ${message}`);
  }

  #stepOf(bean: BeanDefinition): PlannedBean {
    const step = this.steps.of(bean);
    this.complete();
    if (step.assisted === 0) return step;
    const message = `${bean.name} has assisted() parameters. Use createBean, and pass them.`;
    return this.reporter.fail('bad-argument', message, { bean: bean.name });
  }
}

/** The name of a lookup that goes by name alone. Whether a value is a string or a list shows only on the value. */
function nameIn(key: LookupType | string, filter: Filter | undefined): string | undefined {
  if (typeof key === 'string') return key;
  return typeof filter === 'string' && isBuiltIn(key) ? filter : undefined;
}
