import { dirname, resolve } from 'node:path';
import { nearestManifest, owningManifest } from '../discover/host/manifests.js';
import { remembered } from '../model/maps.js';
import { alphabetical } from '../problems/places.js';
import { ownFiles, type Compiler, type TsNode, type TsSymbol } from './compiler.js';

/** A way to import something: from a file of the project, or from a package as the project names it. */
export interface Importable {
  from: { file: string } | { specifier: string };
  /** The export's name. */
  name: string;
  /** What to call it. */
  local: string;
  /** Exported by `export type`, so that it is not there at run time. */
  isTypeOnly?: boolean;
}

/** The exports of the packages that the project imports. */
type Imported = Record<'named' | 'defaults', Map<TsSymbol, Importable>>;

/** Knows how the generated module can import a symbol. */
export class ExportIndex {
  readonly #isOurs = new Map<string, boolean>();
  #imported: Imported | undefined;
  readonly #ofFiles = new Map<string, Map<TsSymbol, Importable>>();
  /** The project's own source files. */
  readonly files: string[];

  constructor(
    readonly compiler: Compiler,
    out: string,
    readonly project: string,
  ) {
    this.files = ownFiles(compiler).filter((file) => file !== out);
  }

  /** Looks at every file's imports, which only a generated module needs. */
  get #fromPackages(): Imported {
    if (this.#imported) return this.#imported;
    const { checker, program } = this.compiler;
    const imported: Imported = { named: new Map(), defaults: new Map() };
    const seen = new Set<string>();
    const home = nearestManifest(this.project)?.folder;
    for (const file of this.files) {
      for (const { moduleSpecifier, importClause } of program.getSourceFile(file)!.statements as readonly TsNode[]) {
        const specifier = moduleSpecifier?.text;
        if (specifier === undefined || specifier.startsWith('.')) continue;
        const module = checker.getSymbolAtLocation(moduleSpecifier!);
        const file = module && this.#fileOf(module);
        // A workspace package may offer its sources as its types, and is still imported by its name.
        if (!module || (file !== undefined && nearestManifest(dirname(file))?.folder === home)) continue;
        // The class of `export =` is not among a module's exports.
        const whole = importClause?.name && checker.getSymbolAtLocation(importClause.name);
        if (whole)
          imported.defaults.set(this.resolved(whole), { from: { specifier }, name: 'default', local: whole.name });
        if (seen.has(specifier)) continue;
        seen.add(specifier);
        for (const [symbol, found] of this.#exportsOf(module, { specifier }))
          if (!imported.named.has(symbol)) imported.named.set(symbol, found);
      }
    }
    this.#imported = imported;
    return imported;
  }

  /** The symbol behind renames and re-exports. */
  resolved(symbol: TsSymbol): TsSymbol {
    return symbol.flags & this.compiler.SymbolFlags.Alias ? this.compiler.checker.getAliasedSymbol(symbol) : symbol;
  }

  find(symbol: TsSymbol): Importable | undefined {
    const file = this.#fileOf(symbol);
    const { named, defaults } = this.#fromPackages;
    return named.get(symbol) ?? (file === undefined ? defaults : this.ofFile(file)).get(symbol);
  }

  ofFile(file: string): Map<TsSymbol, Importable> {
    let exports = this.#ofFiles.get(file);
    if (!exports) {
      const module = this.compiler.checker.getSymbolAtLocation(this.compiler.program.getSourceFile(file)!);
      this.#ofFiles.set(file, (exports = module ? this.#exportsOf(module, { file }) : new Map()));
    }
    return exports;
  }

  /** All that the project's files and the packages that they import export. */
  all(): [TsSymbol, Importable][] {
    return [
      ...this.files.flatMap((file) => [...this.ofFile(file)].filter(([symbol]) => this.#fileOf(symbol) === file)),
      ...this.#fromPackages.named,
    ];
  }

  /** The name under which dinistiq exports a symbol, if it does. */
  ofDinistiq(symbol: TsSymbol | undefined): string | undefined {
    const own = symbol && this.resolved(symbol);
    const file = own && this.compiler.declarations(own)[0]?.getSourceFile().fileName;
    if (!file?.includes('/dist/types/')) return undefined;
    return remembered(this.#isOurs, file, () => owningManifest(dirname(file))?.name === 'dinistiq')
      ? own!.name
      : undefined;
  }

  #fileOf(symbol: TsSymbol): string | undefined {
    const name = this.compiler.declarations(symbol)[0]?.getSourceFile().fileName;
    return name !== undefined && !/node_modules|\.d\.[cm]?ts$/.test(name) ? resolve(name) : undefined;
  }

  #exportsOf(module: TsSymbol, from: Importable['from']): Map<TsSymbol, Importable> {
    const exports = new Map<TsSymbol, Importable>();
    const { checker } = this.compiler;
    const sorted = [...checker.getExportsOfModule(module)].sort(
      (a, b) => Number(a.name === 'default') - Number(b.name === 'default') || alphabetical(a.name, b.name),
    );
    for (const exported of sorted) {
      const symbol = this.resolved(exported);
      const { name } = exported;
      if (!exports.has(symbol) || name === symbol.name)
        exports.set(symbol, {
          from,
          name,
          isTypeOnly: this.compiler
            .declarations(exported)
            .some((node) => [node, node.parent?.parent].some((it) => it && Reflect.get(it, 'isTypeOnly'))),
          local: name === 'default' ? declaredName(symbol, this.compiler) : name,
        });
    }
    return exports;
  }
}

/** The name in the source; a default export's symbol is only called `default`. */
export function declaredName(symbol: TsSymbol, compiler: Compiler): string {
  return symbol.name === 'default' ? (compiler.declarations(symbol)[0]?.name?.text ?? 'default') : symbol.name;
}
