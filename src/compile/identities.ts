import { placeOf, type Compiler, type TsNode, type TsSymbol, type TsType } from './compiler.js';
import { declaredName } from './exports.js';

/** A type as the container tells it from others: by its declaration and its type arguments. */
export interface Identity {
  /** Equal for the same type. */
  key: string;
  /** As people write it: `Repo<User>`. */
  text: string;
  /** Missing for a type without a declaration, such as `string`. */
  symbol: TsSymbol | undefined;
  args: Identity[];
  type?: TsType;
  /** For a type parameter that nothing binds: whether its constraint allows a type. */
  allows?: (other: Identity) => boolean;
  /** Among supertypes: reached by `extends` alone, so that a class is on the prototype chain. */
  isInherited?: boolean;
}

/** `any`, `unknown`, or a type parameter that nothing binds. */
const OPEN: Identity = { key: '?', text: 'any', symbol: undefined, args: [] };

type Bindings = ReadonlyMap<TsSymbol | undefined, Identity>;

export function isOpen(identity: Identity): boolean {
  return identity.key === OPEN.key || identity.args.some(isOpen);
}

/** Whether two identities could be the same type, if their open parts were chosen to suit. */
export function unifies(a: Identity, b: Identity): boolean {
  if (a.key === b.key) return true;
  if (a.key === OPEN.key || b.key === OPEN.key) return (a.allows?.(b) ?? true) && (b.allows?.(a) ?? true);
  return (
    a.symbol !== undefined && a.symbol === b.symbol && a.args.every((arg, index) => unifies(arg, b.args[index] ?? OPEN))
  );
}

export class Identities {
  constructor(readonly compiler: Compiler) {}

  of(type: TsType, bindings: Bindings = new Map(), depth = 0): Identity {
    const identity = this.#identify(type, bindings, depth);
    return identity.type || isOpen(identity) ? identity : { ...identity, type };
  }

  #identify(type: TsType, bindings: Bindings, depth: number): Identity {
    const { checker, TypeFlags, SymbolFlags } = this.compiler;
    if (type.flags & (TypeFlags.Any | TypeFlags.Unknown) || depth > 8) return OPEN;
    if (type.flags & TypeFlags.TypeParameter) {
      const constraint = checker.getBaseConstraintOfType(type);
      const allows = (other: Identity): boolean =>
        !constraint || !other.type || checker.isTypeAssignableTo(other.type, constraint);
      return bindings.get(type.getSymbol()) ?? { ...OPEN, allows };
    }
    const inner = (list: readonly TsType[]): Identity[] => list.map((it) => this.of(it, bindings, depth + 1));
    const own = type.getSymbol();
    // The class itself has the same symbol as its instances.
    if (own && own.flags & SymbolFlags.Class && checker.getTypeOfSymbol(own) === type) {
      const { key, text } = this.#declared(own, []);
      return { key: `typeof ${key}`, text: `typeof ${text}`, symbol: undefined, args: [] };
    }
    // `type Users = Repo<User>` is only another name for that. An alias counts where there is no interface behind it.
    if (own && own.flags & (SymbolFlags.Class | SymbolFlags.Interface)) {
      return this.#declared(own, inner(this.compiler.typeArguments(type).slice(0, this.#parametersOf(own).length)));
    }
    const alias = this.compiler.alias(type);
    if (alias) return this.#declared(alias.symbol, inner(alias.args));
    if (own && own.flags & SymbolFlags.Enum) return this.#declared(own, []);
    const parts = inner(this.compiler.parts(type)).sort((a, b) => (a.key < b.key ? -1 : 1));
    const text =
      parts.length > 0 && !(type.flags & TypeFlags.Boolean)
        ? parts.map((it) => it.text).join(type.flags & TypeFlags.Union ? ' | ' : ' & ')
        : checker.typeToString(type);
    return { key: `${text} ${parts.map((it) => it.key).join()}`, text, symbol: undefined, args: [] };
  }

  /** A type, and all that it says it extends or implements. A likeness of shape does not count. */
  withSupertypes(type: TsType): Identity[] {
    const { checker, SyntaxKind, TypeFlags } = this.compiler;
    const found = new Map<string, Identity>();
    const visit = (next: TsType, bindings: Bindings, isInherited: boolean): void => {
      if (next.flags & TypeFlags.Intersection)
        for (const part of this.compiler.parts(next)) visit(part, bindings, isInherited);
      const identity = this.of(next, bindings);
      if (!identity.symbol || found.has(identity.key)) return;
      found.set(identity.key, { ...identity, isInherited });
      for (const declaration of this.compiler.declarations(identity.symbol)) {
        const parameters = (declaration.typeParameters ?? []).map((node) => checker.getSymbolAtLocation(node.name!));
        const bound = new Map(parameters.map((symbol, index) => [symbol, identity.args[index] ?? OPEN]));
        for (const node of heritageOf(declaration)) {
          const isBase =
            declaration.kind === SyntaxKind.ClassDeclaration &&
            Reflect.get(node.parent, 'token') === SyntaxKind.ExtendsKeyword;
          visit(checker.getTypeAtLocation(node), bound, isInherited && isBase);
        }
      }
    };
    visit(type, new Map(), true);
    return [...found.values()];
  }

  /** Whether `Handler<Created>` is a `Handler<Msg>` for a list: each type argument is the wanted one, or says that it extends that. */
  isCovariant(given: Identity, wanted: Identity): boolean {
    if (given.symbol === undefined || given.symbol !== wanted.symbol) return false;
    return wanted.args.every((arg, index) => this.#extends(given.args[index] ?? OPEN, arg));
  }

  #extends(given: Identity, wanted: Identity): boolean {
    if (unifies(given, wanted)) return true;
    const [givenParts, wantedParts] = [this.#unionParts(given), this.#unionParts(wanted)];
    if (givenParts.length > 0) return givenParts.every((part) => this.#extends(part, wanted));
    if (wantedParts.length > 0) return wantedParts.some((part) => this.#extends(given, part));
    const supertypes = given.type ? this.withSupertypes(given.type) : [];
    return [given, ...supertypes].some((supertype) => this.isCovariant(supertype, wanted));
  }

  #unionParts({ type }: Identity): Identity[] {
    const isUnion = type !== undefined && type.flags & this.compiler.TypeFlags.Union;
    return isUnion ? this.compiler.parts(type).map((part) => this.of(part)) : [];
  }

  #parametersOf(symbol: TsSymbol): readonly TsNode[] {
    return this.compiler.declarations(symbol).find((node) => node.typeParameters)?.typeParameters ?? [];
  }

  #declared(symbol: TsSymbol, args: Identity[]): Identity {
    const name = declaredName(symbol, this.compiler);
    const [declaration] = this.compiler.declarations(symbol);
    const { file, line } = declaration ? placeOf(declaration) : { file: '', line: 0 };
    const list = (part: 'key' | 'text'): string =>
      args.length > 0 ? `<${args.map((arg) => arg[part]).join(', ')}>` : '';
    return { key: `${name} ${file}:${line}${list('key')}`, text: name + list('text'), symbol, args };
  }
}

export function heritageOf(declaration: TsNode): TsNode[] {
  return [...(declaration.heritageClauses ?? [])].flatMap((clause) => [...clause.types]);
}
