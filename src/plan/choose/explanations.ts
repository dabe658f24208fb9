import { ClassDescription } from '../../describe/description.js';
import { Descriptions } from '../../describe/descriptions.js';
import { placeOfToken } from '../../model/call-files.js';
import { describeOrigin, isLiteral, localName, type BeanDefinition } from '../../model/definitions.js';
import { markOf, NONE, showMark } from '../../model/marks.js';
import { defaultName, didYouMean, didYouRename } from '../../model/names.js';
import { isToken, type AbstractClass, type Type } from '../../model/types.js';
import { showPlace } from '../../problems/places.js';
import type { Finding } from '../../problems/problem.js';
import { Catalog } from './catalog.js';
import type { Query } from './chooser.js';
import { DUPLICATE } from './selection.js';

const MOST_HINTS = 5;
const MOST_CANDIDATES = 20;
/** Looking for the reason of a problem takes a search of everything, which after so many nobody would read. */
const MOST_EXPLAINED = 100;

/** `a Store`, `an Exporter with @Fast`. */
export function showQuery({ type, name, qualifiers = [] }: Query): string {
  const article = /^[AEIO]/.test(type.name) ? 'an' : 'a';
  const named = name === undefined ? '' : ` named ${name}`;
  const marks = qualifiers.length > 0 ? ` with ${qualifiers.map(showMark).join(' ')}` : '';
  return `${article} ${type.name}${named}${marks}`;
}

/** Ends a sentence that says what is needed: that several beans are one. */
export function explainAmbiguous({ type }: Query, candidates: readonly BeanDefinition[], parameter?: string): string {
  const list = candidates.slice(0, MOST_CANDIDATES).map((bean) => `  ${bean.name}, ${describeOrigin(bean)}`);
  const [example] = candidates.map(localName);
  // Choosing one for the whole application would give it to the parameters that are named like the others too.
  const advice = candidates.some((bean) => localName(bean) === parameter)
    ? `The name of a parameter chooses nothing. Ask for that bean with @Named('${parameter}') on the parameter, or named('${parameter}', ${type.name}) in @Inject(...).`
    : `Declare ${defaultName(type.name)}=\${${example}}, mark one @Primary, or ask with a name or qualifier.`;
  return [`and ${candidates.length} beans are one:`, ...list, advice].join('\n');
}

/** What is known of the point that has asked, which makes for better advice. */
interface Asker {
  parameter?: string | undefined;
  /** Its type may be an interface, which is no value. */
  isCompiled?: boolean;
}

/** Finds the likely reasons why something is not there. */
export class Explanations {
  #idle: readonly ClassDescription[] | undefined;
  constructor(
    readonly catalog: Catalog,
    readonly classes: Descriptions,
    readonly countProblems: () => number,
  ) {}

  /** Whether a missing bean follows from a problem that has been reported already. */
  isEcho({ type }: Query): boolean {
    return [...this.catalog.leftOut].some(([bean, why]) => why === DUPLICATE && bean.types.includes(type));
  }

  /** Says what a query needs, and why its candidates are not one bean. */
  unmet(query: Query, candidates: readonly BeanDefinition[], asker: Asker = {}): Finding {
    const head = `needs ${showQuery(query)}, `;
    if (candidates.length > 0)
      return { code: 'ambiguous-bean', message: head + explainAmbiguous(query, candidates, asker.parameter) };
    return { code: 'missing-bean', message: head + this.missing(query, asker) };
  }

  /** Ends a sentence that says what is needed: that no bean is one, and the likely reasons. */
  missing(query: Query, { isCompiled }: Asker = {}): string {
    const { type, name, module } = query;
    if (name !== undefined) {
      const bean = this.catalog.named(name, module);
      return bean ? `but ${name} is ${describeOrigin(bean)}, which is not one.` : `and ${this.unknownBean(name)}`;
    }
    if (this.countProblems() >= MOST_EXPLAINED) return 'and no bean is one.';
    const hints = new Set([...this.#hintsFromBeans(query), ...this.#hintsFromClasses(type)]);
    if (hints.size === 0) {
      const isName = /^[\p{ID_Continue}$]+$/u.test(type.name);
      let add = isToken(type)
        ? `Add @Implements(${type.name}) to a bean`
        : 'Give the class a scope in a scanned folder';
      if (isToken(type) && (isCompiled || !isName)) add = `Let the class of a bean implement or extend ${type.name}`;
      const bean = defaultName(type.name);
      hints.add(isName ? `${add}, declare ${bean}=TheClass, or pass ${bean} as an external bean.` : `${add}.`);
    }
    return ['and no bean is one.', ...[...hints].slice(0, MOST_HINTS)].join('\n');
  }

  /** `no bean is named x.`, and the likely reason. */
  unknownBean(name: string): string {
    return `no bean is named ${name}.${this.#whyUnknown(name, [this.catalog.names()])}`;
  }

  /** `nothing is named x.`, and the likely reason. `keys` are the settings in sight. */
  unknownName(name: string, keys: Iterable<string>): string {
    const { catalog } = this;
    return `nothing is named ${name}.${this.#whyUnknown(name, [keys, catalog.names(), catalog.flat.names()])}`;
  }

  /** ` from src/mail.ts`, if it is known where a type is declared. */
  #from(type: Type): string {
    const place = isToken(type)
      ? placeOfToken(type)
      : (this.classes.found(type) ?? { file: this.classes.of(type).writtenIn });
    return place.file === undefined ? '' : ` from ${showPlace(place)}`;
  }

  *#hintsFromBeans({ type, qualifiers, module }: Query): Iterable<string> {
    const { catalog } = this;
    const inSight = catalog.ofType(type, module);
    if (inSight.length > 0 && qualifiers?.length) {
      yield `These lack the qualifier: ${inSight.map((bean) => bean.name).join(', ')}.`;
    }
    for (const bean of catalog.everyOfType(type)) {
      if (!inSight.includes(bean)) yield privateHint(bean);
    }
    for (const [bean, why] of catalog.leftOut) {
      if (bean.types.includes(type)) yield `${bean.name}, ${describeOrigin(bean)}, was left out: ${why()}.`;
    }
    for (const bean of catalog.beans) {
      const other = bean.types.find((it) => it !== type && it.name === type.name);
      if (!other || (!isToken(other) && this.classes.found(other))) continue;
      yield `${bean.name} has another type named ${type.name}${this.#from(other)}, and this is the one${this.#from(type) || ' of the point'}. Import the same one in both places.`;
    }
    const namesake = catalog.namedAfter(type, module);
    if (namesake && isLiteral(namesake)) {
      yield `${namesake.name} is a plain value, so ask for it by name: named('${namesake.name}').`;
    }
  }

  /** Advice for each class that says `@Implements` of a type, and is missing from its lists for want of a scope. */
  idleImplementations(type: Type): Finding[] {
    const { catalog, classes } = this;
    this.#idle ??= classes.scanned.filter(
      (it) => markOf(it.marks, 'implements') && !it.hasScope && catalog.everyOfType(it.type).length === 0,
    );
    const isLeftOut = (other: AbstractClass): boolean =>
      [...catalog.leftOut.keys()].some((bean) => bean.types.includes(other));
    return this.#idle
      .filter((it) => it.shape.types.includes(type) && !isLeftOut(it.type) && !it.isAbstract?.value)
      .map(({ name, beanName, found }) => {
        const message = `${name} implements ${type.name}, but is no bean, so no list of that type has it. Add @Singleton, or declare ${beanName}=${name}.`;
        return { code: 'unused-decorator', message, file: found?.file, line: found?.line };
      });
  }

  *#hintsFromClasses(type: Type): Iterable<string> {
    const { catalog, classes } = this;
    const isDefined = (other: AbstractClass): boolean =>
      catalog.everyOfType(other).length > 0 || [...catalog.leftOut.keys()].some((bean) => bean.class === other);
    const couldServe = (other: ClassDescription): boolean => other.shape.types.includes(type) && !isDefined(other.type);

    const omitted = classes.omitted.why(type.name) ?? classes.omitted.why(defaultName(type.name));
    if (omitted) return yield omitted;
    if (classes.omitted.beans.size > 0)
      yield 'This wiring has only some of the beans. If another is one, add it with --only.';
    for (const other of classes.scanned) {
      const { found } = other;
      if (other.type !== type && other.type.name === type.name && !isToken(type)) {
        yield `Another class named ${type.name} was scanned (${showPlace(found)})${this.#from(type) && `, and this is the one${this.#from(type)}`}. If it is the same one, its file was loaded twice: scan the very files that the application imports. If Vite or a test runner has reloaded the file since, close this container and create a new one.`;
      } else if (!other.hasScope && couldServe(other)) {
        const place = found.file ? ` (${showPlace(found)})` : '';
        yield other.isAbstract?.value
          ? `${found.name}${place} is abstract. Give a scope such as @Singleton to a class that extends it.`
          : `${found.name}${place} has no scope: add @Singleton, or declare ${defaultName(type.name)}=${found.name}.`;
      }
    }
    for (const other of classes.unscanned()) {
      if (!other.hasScope || !couldServe(other)) continue;
      if (classes.scanned.some(({ name }) => name === other.name)) continue;
      yield `${other.name} has a scope, but it is not exported from a scanned module. Export it, and keep it out of the entry module.`;
    }
  }

  /** A reason on a line of its own, or else the nearest name of the first list that has one. */
  #whyUnknown(name: string, lists: Iterable<string>[]): string {
    const { catalog, classes } = this;
    if (this.countProblems() >= MOST_EXPLAINED) return '';
    const omitted = classes.omitted.why(name);
    if (omitted) return `\n${omitted}`;
    for (const [bean, why] of catalog.leftOut) {
      if (localName(bean) === name) return `\n${name}, ${describeOrigin(bean)}, was left out: ${why()}.`;
    }
    for (const bean of catalog.hasPrivate ? catalog.beans : NONE) {
      if (bean.isPrivate && (localName(bean) === name || bean.name === name)) return `\n${privateHint(bean)}`;
    }
    for (const { found } of classes.scanned) {
      if (defaultName(found.name) !== name) continue;
      return `\nThe class ${found.name} is no bean. Give it a scope, or declare it: ${name}=${found.name}.`;
    }
    for (const names of lists) {
      const suggestion = didYouMean(name, names);
      if (suggestion) return suggestion;
    }
    return didYouRename(name, catalog.names());
  }
}

function privateHint(bean: BeanDefinition): string {
  return `${localName(bean)} is private to the module ${bean.origin.module}. Add it to that module's exports.`;
}
