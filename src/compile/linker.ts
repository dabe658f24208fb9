import type { Report } from '../problems/problem.js';
import { placeOf, type Compiler, type TsSymbol } from './compiler.js';
import { declaredName, type ExportIndex, type Importable } from './exports.js';
import { isOpen, unifies, type Identities, type Identity } from './identities.js';
import type { ReadClass, ReadType, Use } from './reader.js';

/** What stands for a type at run time: something to import, or a token that the generated module makes. */
export type Standin = { imported: Importable; className?: string } | { token: Identity };

/** Decides the run-time stand-in of each type, now that all classes have been read. */
export class Linker {
  /** The tokens that the project or a package has written by hand, under the name of their interface. */
  readonly #handWritten = new Map<string, Importable>();
  /** Every type that some class or `@Bean` method provides. */
  readonly #provided: Identity[];
  /** The same, of those that are beans without a declaration. */
  readonly #served: Set<string>;
  /** Every type that something asks for. */
  readonly #asked: Identity[];

  constructor(
    classes: readonly ReadClass[],
    readonly compiler: Compiler,
    readonly exports: ExportIndex,
    readonly identities: Identities,
    readonly report: Report,
  ) {
    const { checker, SymbolFlags } = compiler;
    for (const [symbol, importable] of exports.all()) {
      if (!(symbol.flags & SymbolFlags.Variable) || !(symbol.flags & (SymbolFlags.Interface | SymbolFlags.TypeAlias)))
        continue;
      const type = checker.getTypeOfSymbol(symbol);
      if (exports.ofDinistiq(type.getSymbol()) === 'Token')
        this.#handWritten.set(identities.of(compiler.typeArguments(type)[0]!).key, importable);
    }
    const flat = (types: Iterable<ReadType>): ReadType[] =>
      [...types].flatMap((type) => [type, ...flat(type.parameters ?? [])]);
    const types = classes.flatMap((it) =>
      flat([...(it.parameters ?? []), ...it.members.values(), ...it.statics.values()]),
    );
    this.#provided = [...classes.filter((it) => !it.isAbstract), ...types].flatMap((it) => it.supertypes ?? []);
    this.#served = new Set(
      [...classes.filter((it) => it.isBean), ...types].flatMap((it) => it.supertypes ?? []).map((it) => it.key),
    );
    this.#asked = types.flatMap((type) =>
      type.use && !type.supertypes ? [type.use.identity, ...this.#narrower(type)] : [],
    );
  }

  /** The stand-ins whose beans a collection takes besides those of its own type. */
  subtypesOf(point: Pick<ReadType, 'use' | 'form'>): Standin[] {
    return this.#narrower(point).map((identity) => this.#token(identity));
  }

  #narrower({ use, form }: Pick<ReadType, 'use' | 'form'>): Identity[] {
    if (!use || !form || use.identity.args.length === 0) return [];
    const wanted = use.identity;
    const fitting = this.#provided.filter(
      (it) => !isOpen(it) && !unifies(it, wanted) && this.identities.isCovariant(it, wanted),
    );
    return [...new Map(fitting.map((it) => [it.key, it])).values()];
  }

  /** The stand-in for the type of a point, member or result. */
  of({ identity, node, need }: Use, isResult = false): Standin | undefined {
    const { symbol } = identity;
    if (!this.#isClass(symbol!) || (!isResult && this.#needsToken(identity))) return this.#token(identity);
    const imported = this.exports.find(symbol!);
    if (imported && !imported.isTypeOnly && (need !== 'own' || 'file' in imported.from))
      return { imported, className: declaredName(symbol!, this.compiler) };
    if (need === 'required') {
      const message = `The class ${identity.text} cannot be imported by the wiring. Export it as a value, or say what is meant with @Inject(...) or @Bean(...).`;
      this.report({ code: 'unknown-type', message, ...placeOf(node) });
    }
    return undefined;
  }

  /** The stand-ins that a class or result is found by, besides its own classes. */
  implementedBy(supertypes: readonly Identity[], isBean: boolean): Standin[] {
    const result = new Map<string, Standin>();
    for (const identity of supertypes) {
      const symbol = identity.symbol!;
      // `Repo<any>` takes any `Repo`, and a generic bean serves what no bean with stated arguments does.
      const served = this.#asked.filter(
        (asked) =>
          unifies(asked, identity) && (!isOpen(identity) || isOpen(asked) || (isBean && !this.#served.has(asked.key))),
      );
      const imported = this.exports.find(symbol);
      const isOwn = imported
        ? 'file' in imported.from
        : !this.compiler.declarations(symbol)[0]!.getSourceFile().isDeclarationFile;
      const isOffered = !isOpen(identity) && (isOwn || this.#handWritten.has(identity.key));
      for (const it of [...served, ...(isOffered ? [identity] : [])]) {
        if (!this.#isClass(symbol) || this.#needsToken(it)) result.set(it.key, this.#token(it));
      }
      if (
        this.#isClass(symbol) &&
        !identity.isInherited &&
        imported &&
        !imported.isTypeOnly &&
        (isOwn || served.length > 0)
      ) {
        result.set(`class ${identity.key}`, { imported, className: declaredName(symbol, this.compiler) });
      }
    }
    return [...result.values()];
  }

  #isClass(symbol: TsSymbol): boolean {
    return Boolean(symbol.flags & this.compiler.SymbolFlags.Class);
  }

  /** A generic class stands for itself, until some class gives it type arguments that have to be told apart. */
  #needsToken(identity: Identity): boolean {
    return identity.args.length > 0 && this.#provided.some((it) => it.symbol === identity.symbol && !isOpen(it));
  }

  #token(identity: Identity): Standin {
    const imported = this.#handWritten.get(identity.key);
    return imported ? { imported } : { token: identity };
  }
}
