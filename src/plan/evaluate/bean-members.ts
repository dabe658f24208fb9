import { Descriptions } from '../../describe/descriptions.js';
import type { Blueprint } from '../../model/blueprint.js';
import type { BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import type { PlannedValue } from '../../model/steps.js';
import { isObject, lineage } from '../../model/types.js';
import type { ValueSource } from '../../model/values.js';
import { settingsOf } from '../../model/wrapping.js';
import { complaint, refusal } from '../../properties/complaints.js';
import { MAX_NESTING } from '../../properties/limits.js';
import { findMember, noSuchMember } from '../../properties/members.js';
import { Catalog } from '../choose/catalog.js';
import { entriesLiteral } from './bean-settings.js';
import { FAILED, hasFailed, Values } from './values.js';

/** A reference that starts with the name of a bean, and goes on with its members. */
export interface MemberPath {
  bean: BeanDefinition;
  path: readonly string[];
}

/** Plans references like `${cfg.db.url}`. */
export class BeanMembers {
  constructor(
    readonly catalog: Catalog,
    readonly settings: Blueprint['settings'],
    readonly classes: Descriptions,
    readonly values: Values,
  ) {}

  /** The bean with the longest name that a reference starts with. In `db=Pool(${db.url})` that is not `db` itself. */
  find(name: string, asker: BeanDefinition): MemberPath | undefined {
    const parts = name.split('.');
    if (parts.length > MAX_NESTING) return undefined;
    for (let length = parts.length - 1; length > 0; length--) {
      const bean = this.catalog.named(parts.slice(0, length).join('.'), asker.origin.module);
      if (bean && bean !== this.catalog.outermost(asker) && bean.origin.kind !== 'built-in')
        return { bean, path: parts.slice(length) };
    }
    return undefined;
  }

  /** `whole` is the value of the bean itself. What is known of it already is checked now, and the rest at the start. */
  read({ bean, path }: MemberPath, whole: PlannedValue, source: ValueSource): PlannedValue {
    if (hasFailed(whole)) return FAILED;
    const [first = ''] = path;
    const { names, areAll } = this.#membersOf(bean);
    const written = path.join('.');
    const isWhole = names.some((name) => `${name}.`.startsWith(`${written}.`));
    const isStart = names.some((name) => written.startsWith(`${name}.`));
    if (areAll && !isWhole && !isStart) {
      const missing = noSuchMember(bean.name, entriesLiteral(bean) ? written : first, names);
      this.values.findings.report(refusal(source, missing, false));
      return FAILED;
    }
    const known = whole.known ?? this.#finishedValue(bean);
    const isChecked = known !== undefined || (isWhole && entriesLiteral(bean) !== undefined);
    return this.values.derive({ kind: 'member', bean: bean.name, path, isChecked }, [{ ...whole, known }], source);
  }

  /** A reference with a fallback asks for a value from outside, and that may surprise one who has passed an object in. */
  warnOfIgnoredMember(name: string, asker: BeanDefinition, source: ValueSource): void {
    const member = this.find(name, asker);
    if (member?.bean.origin.kind !== 'external') return;
    const value = this.values.present(member.bean)?.value;
    if (!isObject(value) || findMember(value, member.path) === undefined) return;
    const message = `the fallback applies, although the bean ${member.bean.name} has ${member.path.join('.')}. Remove the fallback to get that member, or pass the object in the option properties.`;
    this.values.findings.warn(complaint(source, 'doubtful-value', message));
  }

  /** An object that exists already, and that the start will not change. */
  #finishedValue(bean: BeanDefinition): PlannedValue['known'] {
    const { shape } = bean;
    const isLeftAsItIs = !shape || (shape.members.length === 0 && !settingsOf(bean, this.settings));
    return isLeftAsItIs ? this.values.present(bean) : undefined;
  }

  /** The members that are known before the object exists, and whether there can be no others. */
  #membersOf(bean: BeanDefinition): { names: string[]; areAll: boolean } {
    const { class: type, shape } = bean;
    const literal = entriesLiteral(bean);
    if (literal)
      return { names: [...literal.keys, ...(settingsOf(bean, this.settings)?.keys() ?? NONE)], areAll: true };
    if (!type || !shape?.sourceMembers || bean.recipe.kind !== 'construct') return { names: [], areAll: false };
    const ofPrototypes = lineage(type).flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
    const fields = this.classes.of(type).fields.keys();
    return { names: [...Object.keys(shape.sourceMembers), ...ofPrototypes, ...fields], areAll: true };
  }
}
