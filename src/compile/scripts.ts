import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { canonical } from '../discover/host/host.js';
import { isEsmFile } from '../discover/host/loader.js';
import { TYPESCRIPT } from '../source/lines.js';
import { grouped, tokensOf } from '../source/tokens.js';
import { ownFiles, type Compiler, type TsNode } from './compiler.js';

/** A source file as Node can run it. */
export interface Script {
  text: string;
  format: 'module' | 'commonjs';
  /** The sources that its imports mean, by specifier. */
  imports: Record<string, string>;
  /** The specifiers that the compiler finds no module for. */
  unresolved: readonly string[];
}

const INLINE_MAP = /(?<=\n\/\/# sourceMappingURL=data:application\/json;base64,)\S+/;
/** Finds at least the specifiers of a script. One too many costs a question to the compiler, which has the last word. */
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

/** The JavaScript of each of the project's own sources, by the path of the source. */
export function scriptsOf(compiler: Compiler): Map<string, Script> {
  const files = ownFiles(compiler).filter((file) => /\.[cm]?[jt]sx?$/.test(file));
  const emitted = compiler.emit(files);
  const folders = new Map<string, boolean>();
  const finder = new SourceFinder(files, compiler);
  const scripts = new Map<string, Script>();
  for (const file of files) {
    const isEsm = isEsmFile(file, folders);
    // The compiler emits nothing for the sources of a project that is referred to, nor for JavaScript that stays in place.
    const text = emitted.get(file) ?? ownScript(file, isEsm, compiler);
    const format = isEsm || hasModuleSyntax(text) ? 'module' : 'commonjs';
    scripts.set(canonical(file), { text: withOwnPath(text, file), format, ...finder.importsIn(text, file) });
  }
  return scripts;
}

function ownScript(file: string, isEsm: boolean, compiler: Compiler): string {
  const source = readFileSync(file, 'utf8');
  return TYPESCRIPT.test(file) ? compiler.transpile(source, isEsm ? 'module' : 'commonjs') : source;
}

function hasModuleSyntax(script: string): boolean {
  if (!/^(?:import|export)\b/m.test(script)) return false;
  const tokens = [...grouped(tokensOf(script))];
  return tokens.some(
    ({ text, startsLine }, at) =>
      startsLine && (text === 'export' || (text === 'import' && tokens[at + 1]?.text !== '(')),
  );
}

/** The script runs in the place of its source, and not in the build's folder, which is where its map starts from. */
function withOwnPath(text: string, file: string): string {
  return text.replace(INLINE_MAP, (encoded) => {
    const map = {
      ...JSON.parse(Buffer.from(encoded, 'base64').toString()),
      sourceRoot: '',
      sources: [pathToFileURL(file).href],
    };
    return Buffer.from(JSON.stringify(map)).toString('base64');
  });
}

/** The paths by which a script names a source: its own, with the ending of JavaScript, and that in the build's folder. */
export function spellingsOf(file: string, { outDir, rootDir }: Compiler['options']): string[] {
  const script = file.replace(/tsx?$/, 'js');
  return [
    file,
    script,
    ...(outDir !== undefined && rootDir !== undefined ? [join(outDir, relative(rootDir, script))] : []),
  ];
}

/** Finds the sources behind imports. The compiler is asked only where a path does not show it, since that is slow. */
export class SourceFinder {
  readonly #byPath: Map<string, string>;
  /** A package or an alias means the same in all files of a folder. `null` is a module that is no source. */
  readonly #byName = new Map<string, string | null | undefined>();

  constructor(
    files: readonly string[],
    readonly compiler: Compiler,
  ) {
    this.#byPath = new Map(
      files.flatMap((file) => spellingsOf(file, compiler.options).map((path) => [path, canonical(file)])),
    );
  }

  importsIn(script: string, file: string): Pick<Script, 'imports' | 'unresolved'> {
    const imports: [string, string][] = [];
    const unresolved: string[] = [];
    for (const [, specifier = ''] of script.matchAll(SPECIFIER)) {
      const source = this.#find(specifier, file);
      if (source) imports.push([specifier, source]);
      else if (source === undefined) unresolved.push(specifier);
    }
    return { imports: Object.fromEntries(imports), unresolved };
  }

  #find(specifier: string, file: string): string | null | undefined {
    const folder = dirname(file);
    if (specifier.startsWith('.')) {
      const path = resolve(folder, specifier);
      return this.#byPath.get(path) ?? this.#byPath.get(`${path}.js`) ?? this.#ask(specifier, file);
    }
    const key = `${folder} ${specifier}`;
    if (!this.#byName.has(key)) this.#byName.set(key, this.#ask(specifier, file));
    return this.#byName.get(key);
  }

  #ask(specifier: string, file: string): string | null | undefined {
    const { compiler } = this;
    const literals = (compiler.program.getSourceFile(file)?.imports ?? []) as readonly TsNode[];
    const literal = literals.find(({ text }) => text === specifier);
    if (!literal) return null;
    const module = compiler.checker.getSymbolAtLocation(literal);
    const [declaration] = module ? compiler.declarations(module) : [];
    return declaration && (this.#byPath.get(resolve(declaration.getSourceFile().fileName)) ?? null);
  }
}

/** The sources that tsc leaves out: tsconfig.json does not name them, and none that it names imports them. */
export function unbuiltFiles(scripts: ReadonlyMap<string, Script>, { configuredFiles }: Compiler): string[] {
  const built = new Set(configuredFiles.map((file) => canonical(resolve(file))));
  for (const file of built) {
    for (const imported of Object.values(scripts.get(file)?.imports ?? {})) built.add(imported);
  }
  return [...scripts.keys()].filter((file) => !built.has(file));
}
