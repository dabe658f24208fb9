import { resolve } from 'node:path';
import { alphabetical } from '../model/names.js';
import type { Compiler, TsNode, TsSymbol } from './compiler.js';

/** A way to import something: from a file of the project, or from a package as the project names it. */
export interface Importable {
  from: { file: string } | { specifier: string };
  /** The export's name. */
  name: string;
  /** What to call it. */
  local: string;
}

/** Knows how the generated module can import a symbol. */
export class ExportIndex {
  readonly #ofPackages = new Map<TsSymbol, Importable>();
  readonly #ofFiles = new Map<string, Map<TsSymbol, Importable>>();
  /** The project's own source files. */
  readonly files: string[];

  constructor(
    readonly compiler: Compiler,
    out: string,
  ) {
    const { checker, program } = compiler;
    this.files = compiler
      .files()
      .map((file) => resolve(file))
      .filter((file) => file !== out && !/node_modules|\.d\.[cm]?ts$/.test(file))
      .sort(alphabetical);
    const seen = new Set<string>();
    for (const file of this.files) {
      for (const { moduleSpecifier } of program.getSourceFile(file)!.statements as readonly TsNode[]) {
        const specifier = moduleSpecifier?.text;
        if (specifier === undefined || specifier.startsWith('.') || seen.has(specifier)) continue;
        seen.add(specifier);
        const module = checker.getSymbolAtLocation(moduleSpecifier!);
        if (!module || this.#fileOf(module)) continue;
        for (const [symbol, found] of this.#exportsOf(module, { specifier }))
          if (!this.#ofPackages.has(symbol)) this.#ofPackages.set(symbol, found);
      }
    }
  }

  /** The symbol behind renames and re-exports. */
  resolved(symbol: TsSymbol): TsSymbol {
    return symbol.flags & this.compiler.SymbolFlags.Alias ? this.compiler.checker.getAliasedSymbol(symbol) : symbol;
  }

  find(symbol: TsSymbol): Importable | undefined {
    const file = this.#fileOf(symbol);
    return file === undefined ? this.#ofPackages.get(symbol) : this.ofFile(file).get(symbol);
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
      ...this.#ofPackages,
    ];
  }

  /** The name under which dinistiq exports a symbol, if it does. */
  ofDinistiq(symbol: TsSymbol | undefined): string | undefined {
    const found = symbol && this.#ofPackages.get(this.resolved(symbol));
    return found && 'specifier' in found.from && found.from.specifier === 'dinistiq' ? found.name : undefined;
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
        exports.set(symbol, { from, name, local: name === 'default' ? declaredName(symbol, this.compiler) : name });
    }
    return exports;
  }
}

/** The name in the source; a default export's symbol is only called `default`. */
export function declaredName(symbol: TsSymbol, compiler: Compiler): string {
  return symbol.name === 'default' ? (compiler.declarations(symbol)[0]?.name?.text ?? 'default') : symbol.name;
}
