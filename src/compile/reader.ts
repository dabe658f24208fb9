import { setterKey } from '../model/names.js';
import type { SourceType } from '../model/source-types.js';
import type { Report } from '../problems/problem.js';
import { placeOf, type Compiler, type TsNode, type TsSymbol, type TsType } from './compiler.js';
import { declaredName, type ExportIndex, type Importable } from './exports.js';
import { heritageOf, type Identities, type Identity } from './identities.js';
import { collectionOf, globalName, presentParts, valueTypeOf } from './value-types.js';

/** A type that a point, a member or a result has, before it is decided what stands for it at run time. */
export interface Use {
  identity: Identity;
  node: TsNode;
  /** `required`: the wiring needs it. `wanted`: of use if it can be imported. `own`: of use if it is a class of the project. */
  need: 'required' | 'wanted' | 'own';
}

/** A `SourceType` whose types are still those of the compiler. */
export interface ReadType extends Omit<SourceType, 'type' | 'implements' | 'subtypes' | 'parameters'> {
  /** The whole type, as it is written. */
  declared?: TsType;
  use?: Use;
  /** A global class, such as `Date`. */
  global?: string;
  supertypes?: Identity[];
  parameters?: ReadType[];
}

export interface ReadClass {
  importable: Importable;
  /** Its own name, which may differ from that of its export. */
  className: string;
  symbol: TsSymbol;
  /** The type of its instances. */
  instance: TsType;
  file: string;
  line: number;
  folders: string[];
  isAbstract: boolean;
  isBean: boolean;
  hasScope: boolean;
  hasBase: boolean;
  /** It has a class decorator that is not dinistiq's. */
  hasOtherDecorators: boolean;
  supertypes: Identity[];
  parameters: ReadType[] | undefined;
  members: Map<string, ReadType>;
  statics: Map<string, ReadType>;
}

interface Decoration {
  /** Its name, if it is one of dinistiq's. */
  name: string | undefined;
  args: number;
}

const GLOBAL_CLASSES = new Set(['Date', 'RegExp', 'Promise', 'Function']);
const WRAPPERS: Record<string, string> = {
  String: 'String',
  Number: 'Number',
  Boolean: 'Boolean',
  BigInt: 'BigInt',
  URL: 'URL',
};

/** Reads what the source says of a class. What it cannot understand, and the wiring needs, it reports. */
export class SourceReader {
  constructor(
    readonly compiler: Compiler,
    readonly exports: ExportIndex,
    readonly identities: Identities,
    readonly report: Report,
  ) {}

  /** `use` says how the configuration speaks of the class: a declaration names it, or a pattern gives it a scope. */
  read(
    symbol: TsSymbol,
    importable: Importable,
    folders: string[],
    use: 'declared' | 'matched' | undefined,
  ): ReadClass {
    const { checker, SignatureKind, SyntaxKind } = this.compiler;
    const node = this.compiler.declarations(symbol).find((it) => it.kind === SyntaxKind.ClassDeclaration)!;
    const instance = checker.getDeclaredTypeOfSymbol(symbol);
    const statics = checker.getTypeOfSymbol(symbol);
    const decorations = this.#decorations(node);
    const className = declaredName(symbol, this.compiler);
    const isAbstract = node.modifiers?.some((it) => it.kind === SyntaxKind.AbstractKeyword) ?? false;
    // The type arguments of an abstract class are its subclasses' to give, and they are read with those.
    const isBean = decorations.length > 0 && !isAbstract;
    for (const base of decorations.length > 0 ? heritageOf(node) : [])
      this.#isResolved(checker.getTypeAtLocation(base), base, base.getText());

    const signatures = checker.getSignaturesOfType(statics, SignatureKind.Construct);
    const listed = decorations.find((it) => it.name === 'Inject')?.args ?? 0;
    if (
      signatures.length > 1 &&
      isBean &&
      listed === 0 &&
      node.members!.some((it) => it.kind === SyntaxKind.Constructor)
    ) {
      this.#complain(
        node,
        `${className} has several constructor signatures. Say which with @Inject(...) on the class.`,
      );
    }
    const symbols = signatures.length === 1 ? signatures[0]!.getParameters() : undefined;
    // The optional parameters of a package's class, such as those of EventEmitter, are not for the container to fill.
    const nodes = symbols?.map((it) => this.compiler.declarations(it)[0]!) ?? [];
    const isOwn = nodes.every((it) => !it.getSourceFile().isDeclarationFile);
    const filled = isOwn ? symbols : symbols!.filter((_, index) => !nodes[index]!.questionToken);
    const need = isBean && isOwn ? 'required' : isBean || use ? 'wanted' : 'own';
    return {
      importable,
      className,
      symbol,
      instance,
      ...placeOf(node),
      folders,
      isAbstract,
      isBean: isBean || (use === 'matched' && !isAbstract),
      hasScope: this.hasScope(node),
      hasBase: heritageOf(node).some((base) => Reflect.get(base.parent, 'token') === SyntaxKind.ExtendsKeyword),
      hasOtherDecorators: decorations.some(({ name }) => name === undefined),
      supertypes: this.identities.withSupertypes(instance),
      parameters: filled && this.#parameters(filled, listed, need, `the constructor of ${className}`),
      members: this.#members(instance, !isAbstract, false),
      statics: this.#members(statics, true, true),
    } as ReadClass;
  }

  hasScope(node: TsNode): boolean {
    return this.#decorations(node).some(({ name }) =>
      /^(?:Singleton|Prototype|RequestScoped|Factory)$/.test(name ?? ''),
    );
  }

  #members(owner: TsType, isStrict: boolean, isStatic: boolean): Map<string, ReadType> {
    const { checker, SymbolFlags, SignatureKind } = this.compiler;
    const members = new Map<string, ReadType>();
    for (const symbol of checker.getPropertiesOfType(owner)) {
      const nodes = this.compiler.declarations(symbol);
      const node = nodes.at(-1);
      const name = node?.name?.text;
      if (!node || name === undefined) continue;
      const decorations = nodes.flatMap((it) => this.#decorations(it));
      const has = (decorator: string): Decoration | undefined => decorations.find((it) => it.name === decorator);
      const hasDecoratedParameter = node.parameters?.some((it) => this.#decorations(it).length > 0) ?? false;
      const isDecorated = decorations.length > 0 || hasDecoratedParameter;
      if (!isDecorated && (isStatic || name.startsWith('#'))) continue;
      const isMethod = symbol.flags & SymbolFlags.Method;
      if (isMethod && !isDecorated && !setterKey(name)) continue;
      // A setter may take another type than its getter gives.
      const written = nodes.find((it) => it.kind === this.compiler.SyntaxKind.SetAccessor)?.parameters?.[0];
      const type = written?.type ? checker.getTypeAtLocation(written.type) : checker.getTypeOfSymbol(symbol);
      const line = node.getSourceFile().isDeclarationFile ? {} : { line: placeOf(node).line };
      const need = isStrict && (has('Inject') ?? has('Bean')) ? 'required' : isDecorated ? 'wanted' : 'own';
      if (isMethod) {
        const signatures = checker.getSignaturesOfType(type, SignatureKind.Call);
        const isCalled = hasDecoratedParameter || Boolean(has('Inject') ?? has('Bean') ?? has('Params'));
        const isHook = Boolean(has('PostConstruct') ?? has('PreDestroy') ?? has('PreStop'));
        const hookParameters = isHook && !isCalled ? (node.parameters ?? []).filter((it) => !it.dotDotDotToken) : [];
        if (hookParameters.length > 0) {
          members.set(name, {
            parameters: hookParameters.map((it) => ((it.questionToken ?? it.initializer) ? { optional: true } : {})),
          });
          continue;
        }
        if (!isCalled && !setterKey(name) && !has('Property')) continue;
        const listed = (has('Params') ?? has('Inject'))?.args ?? 0;
        const isNamed = Boolean(has('Named') && !has('Bean'));
        if (signatures.length !== 1 && need === 'required' && listed === 0)
          this.#complain(node, `${name}() has several signatures. List its dependencies with @Inject(...).`);
        const symbols = signatures.length === 1 ? signatures[0]!.getParameters() : [];
        const parameters = isCalled
          ? this.#parameters(symbols, listed, isNamed ? 'wanted' : need, `${name}()`)
          : symbols.flatMap((it, index) =>
              index === 0 ? this.#setting(checker.getTypeOfSymbol(it), node, need) : this.#further(it),
            );
        const returned = has('Bean') && signatures[0] && checker.getReturnTypeOfSignature(signatures[0]);
        const result = returned ? this.#result(returned, node, name, has('Bean')!.args > 0) : {};
        if (signatures.length === 1 || !isCalled)
          members.set(name, { ...line, parameters, ...result, declared: returned || undefined });
      } else if (decorations.some((it) => it.name !== 'Property') && node.kind !== this.compiler.SyntaxKind.Parameter) {
        const isOptional = Boolean(symbol.flags & SymbolFlags.Optional);
        members.set(name, { ...line, ...this.#point(type, node, decorations, isOptional, need, `the member ${name}`) });
      } else if (!(symbol.flags & SymbolFlags.GetAccessor) || symbol.flags & SymbolFlags.SetAccessor) {
        // `readonly port = 80` has the type 80, which nobody meant as the only choice.
        members.set(
          name,
          this.#setting(
            node.type || node.parameters || this.compiler.parts(type).length > 0
              ? type
              : checker.getBaseTypeOfLiteralType(type),
            node,
            need,
          ),
        );
      }
    }
    return members;
  }

  #parameters(symbols: readonly TsSymbol[], listed: number, need: Use['need'], owner: string): ReadType[] {
    return symbols.flatMap((symbol, index) => {
      const node = this.compiler.declarations(symbol)[0]!;
      if (node.dotDotDotToken) return [];
      const decorations = [...this.#decorations(node), ...(index < listed ? [{ name: 'Inject', args: 1 }] : [])];
      const type = this.compiler.checker.getTypeOfSymbol(symbol);
      const point = this.#point(
        type,
        node,
        decorations,
        Boolean(node.questionToken ?? node.initializer),
        need,
        `the parameter ${symbol.name} of ${owner}`,
      );
      const name = node.name?.text;
      return { ...(name !== undefined && { name }), line: placeOf(node).line, ...point };
    });
  }

  #point(
    full: TsType,
    node: TsNode,
    decorations: Decoration[],
    hasDefault: boolean,
    wanted: Use['need'],
    label: string,
  ): ReadType {
    const { compiler } = this;
    const { checker, TypeFlags } = compiler;
    const isOptional = (type: TsType): boolean => compiler.parts(type).some((part) => part.flags & TypeFlags.Undefined);
    const point: ReadType = hasDefault || isOptional(full) ? { declared: full, optional: true } : { declared: full };
    const isStated = decorations.some((it) => it.name === 'Inject' && it.args > 0);
    // A name, or an annotation that an extension may supply, can fill a point whose type says nothing.
    const isPlain = decorations.every((it) => it.name === 'Inject' || it.name === 'Optional' || it.name === 'Live');
    const need = wanted === 'required' && (!isPlain || (hasDefault && node.initializer)) ? 'wanted' : wanted;
    let type = presentParts(full, compiler).length > 0 ? checker.getNonNullableType(full) : full;
    const wrapper = this.exports.ofDinistiq(type.getSymbol());
    if (wrapper === 'Provider' || wrapper === 'Locator') {
      const inner = compiler.typeArguments(type)[0]!;
      Object.assign(point, wrapper === 'Provider' ? { provider: true } : { form: 'locator' });
      type = checker.getNonNullableType(inner);
    }
    const value = valueTypeOf(type, compiler);
    if (value) point.value = value;
    if (isStated || (wanted === 'required' && !this.#isResolved(full, node, label))) return point;
    const collection = point.form ? undefined : collectionOf(type, compiler);
    const item = collection?.item ?? type;
    if (collection ? valueTypeOf(item, compiler) : value)
      return { ...point, ...(!collection && typeof value === 'string' && { global: WRAPPERS[value] }) } as ReadType;
    const typed = this.#typed(item, node, need);
    if (typed) return { ...point, ...(collection && { form: collection.form }), ...typed };
    if (item.flags & TypeFlags.Object) return collection ? point : { ...point, value: 'Object' };
    if (need === 'required' && !hasDefault) {
      const text = checker.typeToString(full);
      this.#complain(
        node,
        `The type of ${label}, ${text}, is not one class or interface. Give it one, or say what it gets with @Inject(...) or @Named.`,
      );
    }
    return point;
  }

  /** A setter's parameter beyond the first, of which it only matters whether it needs an argument. */
  #further(symbol: TsSymbol): ReadType {
    const [node] = this.compiler.declarations(symbol);
    return (node?.questionToken ?? node?.initializer ?? node?.dotDotDotToken) ? { optional: true } : {};
  }

  /** A plain member, as the target of a setting. */
  #setting(declared: TsType, node: TsNode, need: Use['need']): ReadType {
    return { declared, ...this.#settingType(declared, node, need) };
  }

  #settingType(full: TsType, node: TsNode, need: Use['need']): ReadType {
    const value = valueTypeOf(full, this.compiler);
    if (value) return { value };
    const [type, other] = presentParts(full, this.compiler);
    if (!type || other || !(type.flags & this.compiler.TypeFlags.Object)) return {};
    const typed = this.#typed(type, node, need === 'required' ? 'wanted' : need);
    const isClass = typed?.global ?? (typed?.use?.identity.symbol?.flags ?? 0) & this.compiler.SymbolFlags.Class;
    return isClass ? typed! : { value: 'Object' };
  }

  #result(returned: TsType, node: TsNode, name: string, isStated: boolean): ReadType {
    const type = this.compiler.checker.getAwaitedType(returned) ?? returned;
    // `@Bean(Repo)` cannot state type arguments, so those are still taken from the source.
    if (isStated)
      return { supertypes: this.identities.of(type).args.length > 0 ? this.identities.withSupertypes(type) : [] };
    if (!this.#isResolved(type, node, `the result of ${name}()`)) return {};
    const value = valueTypeOf(this.compiler.checker.getBaseTypeOfLiteralType(type), this.compiler);
    if (typeof value === 'string') return { global: value === 'List' ? 'Array' : value };
    if (value && 'mapOf' in value) return { global: 'Map' };
    if (value) return { global: Array.isArray(value) ? 'Array' : 'setOf' in value ? 'Set' : 'String' };
    const typed = this.#typed(type, node, 'required');
    if (typed) return { ...typed, supertypes: this.identities.withSupertypes(type) };
    const text = this.compiler.checker.typeToString(type);
    this.#complain(
      node,
      `The result of ${name}(), ${text}, is not one class or interface. State its type, or write @Bean(Object) to find it by name only.`,
    );
    return {};
  }

  #typed(type: TsType, node: TsNode, need: Use['need']): Pick<ReadType, 'use' | 'global'> | undefined {
    const global = globalName(type, this.compiler);
    if (global !== undefined && GLOBAL_CLASSES.has(global)) return { global };
    const identity = this.identities.of(type);
    // `Record<string, string>` and its kin describe data, and name no service.
    const isData =
      identity.symbol &&
      this.compiler.alias(type) &&
      /\/lib\.[\w.]+\.d\.ts$/.test(this.compiler.declarations(identity.symbol)[0]!.getSourceFile().fileName);
    return identity.symbol && !isData ? { use: { identity, node, need } } : undefined;
  }

  #isResolved(type: TsType, node: TsNode, label: string): boolean {
    const isError = (it: TsType, depth: number): boolean =>
      Reflect.get(it, 'intrinsicName') === 'error' ||
      Reflect.get(it, 'intrinsicName') === 'unresolved' ||
      (depth < 4 &&
        [...this.compiler.typeArguments(it), ...this.compiler.parts(it)].some((inner) => isError(inner, depth + 1)));
    if (!isError(type, 0)) return true;
    this.#complain(node, `The compiler cannot resolve the type of ${label}. Mend what tsc reports there.`);
    return false;
  }

  #decorations(node: TsNode): Decoration[] {
    const { SyntaxKind, checker } = this.compiler;
    return [...(node.modifiers ?? [])]
      .filter((modifier) => modifier.kind === SyntaxKind.Decorator)
      .map(({ expression }) => {
        const isCall = expression!.kind === SyntaxKind.CallExpression;
        const name = this.exports.ofDinistiq(
          checker.getSymbolAtLocation(isCall ? expression!.expression! : expression!),
        );
        return { name, args: isCall ? expression!.arguments!.length : 0 };
      });
  }

  #complain(node: TsNode, message: string): void {
    this.report({ code: 'unknown-type', message, ...placeOf(node) });
  }
}
