import type { TsType } from '../../compile/compiler.js';
import { isOpen } from '../../compile/identities.js';
import type { SourceFacts } from '../../compile/source-project.js';
import { collectionOf } from '../../compile/value-types.js';
import { describeOrigin, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { Step } from '../../model/steps.js';

/** The types that each type is known to fit. Asking the checker is slow, and an editor asks the same after each edit. */
const fitting = new WeakMap<TsType, Set<TsType>>();

/** Asks the type checker whether the beans that a plan has chosen fit where they go. It never chooses another. */
export class FitCheck {
  constructor(
    readonly facts: SourceFacts,
    /** The type that the source gives a bean, if it gives one. */
    readonly typeOfBean: (bean: BeanDefinition) => TsType | undefined,
  ) {}

  /** What is wrong with the beans that an input gives to a member or parameter of a type. */
  misfits(step: Step, declared: TsType | undefined): string[] {
    if (!declared) return [];
    if (step.kind === 'bean') return this.#misfit(step.definition, declared);
    const { exports } = this.facts;
    const { compiler } = exports;
    const type = compiler.checker.getNonNullableType(declared);

    const wrapper = exports.ofDinistiq(type.getSymbol());
    const [inner] = wrapper === 'Provider' || wrapper === 'Locator' ? compiler.typeArguments(type) : [type];
    if (step.kind === 'provider') return this.misfits(step.target, inner);
    if (step.kind === 'locator') return step.inputs.flatMap(({ target }) => this.misfits(target, inner));
    if (step.kind !== 'computed') return [];
    const { operation, inputs } = step;
    if (operation.kind === 'convert' && !operation.schema) return inputs.flatMap((input) => this.misfits(input, type));
    const item = operation.kind === 'collect' && !operation.spreads ? collectionOf(type, compiler)?.item : undefined;
    return inputs.flatMap((input) => this.misfits(input, item));
  }

  #misfit(bean: BeanDefinition, declared: TsType): string[] {
    const { identities, exports } = this.facts;
    const given = this.typeOfBean(bean);
    if (!given || given === declared || fitting.get(given)?.has(declared)) return [];
    const type = exports.compiler.checker.getNonNullableType(declared);
    if (isOpen(identities.of(given)) || isOpen(identities.of(type)) || !this.#refuses(given, type)) {
      remembered(fitting, given, () => new Set()).add(declared);
      return [];
    }
    const wanted = identities.of(type);
    const near = identities.withSupertypes(given).find(({ symbol }) => symbol === wanted.symbol);
    const text = exports.compiler.checker.typeToString(type);
    return [`the bean ${bean.name}, ${describeOrigin(bean)}, is ${near ? `a ${near.text}, and ` : ''}no ${text}.`];
  }

  /** Anything can be assigned to a class without members, or where a type argument is unused. There the declarations decide. */
  #refuses(given: TsType, type: TsType): boolean {
    const { identities, exports } = this.facts;
    const { checker, SymbolFlags } = exports.compiler;
    if (!checker.isTypeAssignableTo(given, type)) return true;
    const wanted = identities.of(type);
    if (!wanted.symbol) return false;
    const kin = identities.withSupertypes(given).find(({ symbol }) => symbol === wanted.symbol);
    if (!kin) return Boolean(wanted.symbol.flags & SymbolFlags.Class) && checker.getPropertiesOfType(type).length === 0;
    return wanted.args.some(({ type: one }, index) => {
      const other = kin.args[index]?.type;
      return one !== undefined && other !== undefined && this.#refuses(one, other) && this.#refuses(other, one);
    });
  }
}
