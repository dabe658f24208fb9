import type { TsSymbol, TsType } from '../../compile/compiler.js';
import type { ReadCall } from '../../compile/declared-calls.js';
import type { ReadClass, ReadType } from '../../compile/reader.js';
import type { SourceFacts } from '../../compile/source-project.js';
import type { Descriptions } from '../../describe/descriptions.js';
import { canonical } from '../../discover/host/host.js';
import type { BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { AbstractClass } from '../../model/types.js';
import type { Place } from '../../problems/positions.js';

/** Finds what the sources say of the classes and beans that have been loaded from them. */
export class SourceClasses {
  readonly #read = new Map<AbstractClass, ReadClass | undefined>();

  constructor(
    readonly classes: Descriptions,
    readonly facts: SourceFacts,
  ) {}

  read(type: AbstractClass | undefined): ReadClass | undefined {
    const { found, name } = (type && this.classes.of(type)) ?? {};
    const file = found?.file;
    if (!type || file === undefined) return undefined;
    return remembered(this.#read, type, () =>
      this.facts.classesIn(canonical(file)).find((it) => it.className === name),
    );
  }

  /** The function that a declared bean is the result of. */
  callOf({ recipe, origin }: BeanDefinition): ReadCall | undefined {
    return recipe.kind === 'call' ? this.facts.callAt(origin, (name) => this.#named(name)) : undefined;
  }

  /** What a line declares, unless that is just a scanned class. */
  symbolAt(line: Place): TsSymbol | undefined {
    return this.facts.symbolAt(line, (name) => this.#named(name));
  }

  /** The `@Bean` method that makes a bean. */
  methodOf({ recipe, factory }: BeanDefinition): ReadType | undefined {
    if (recipe.kind !== 'call' || typeof recipe.callee !== 'object') return undefined;
    return this.read(factory?.class)?.[recipe.callee.isStatic ? 'statics' : 'members'].get(String(recipe.callee.name));
  }

  typeOf(bean: BeanDefinition): TsType | undefined {
    const { recipe } = bean;
    if (recipe.kind === 'link') return this.typeOf(recipe.target);
    if (recipe.kind === 'construct') return this.read(recipe.class)?.instance;
    const returned = this.methodOf(bean)?.declared;
    return returned ? this.facts.exports.compiler.checker.getAwaitedType(returned) : this.callOf(bean)?.result;
  }

  #named(name: string): ReadClass | undefined {
    const [only, other] = this.classes.scanned.filter(({ found }) => found.name === name);
    return other ? undefined : this.read(only?.type);
  }
}
