import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { canonical } from '../discover/host/host.js';
import { isEsmFile } from '../discover/host/loader.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { TYPESCRIPT } from '../source/lines.js';
import { grouped, tokensOf } from '../source/tokens.js';
import { ownFiles, type Compiler, type TsNode } from './compiler.js';

/** A source file as Node can run it. */
export interface Script {
  text: string;
  format: 'module' | 'commonjs';
  /** The sources that its imports mean, by specifier. */
  imports: Record<string, string>;
}

const INLINE_MAP = /(?<=\n\/\/# sourceMappingURL=data:application\/json;base64,)\S+/;

/** The JavaScript of each of the project's own sources, by the path of the source. */
export function scriptsOf(compiler: Compiler): Map<string, Script> {
  const scripts = new Map<string, Script>();
  for (const file of ownFiles(compiler).filter((it) => TYPESCRIPT.test(it))) {
    const text = compiler.emit(file);
    if (text === undefined) continue;
    const format = isEsmFile(file) || hasModuleSyntax(text) ? 'module' : 'commonjs';
    scripts.set(canonical(file), { text: withOwnPath(text, file), format, imports: importsOf(file, compiler) });
  }
  return scripts;
}

function hasModuleSyntax(script: string): boolean {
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

/** The compiler knows the path aliases, and which source is behind a file of the build. */
function importsOf(file: string, compiler: Compiler): Record<string, string> {
  const statements = (compiler.program.getSourceFile(file)?.statements ?? []) as readonly TsNode[];
  const pairs = statements.flatMap(({ moduleSpecifier }) => {
    const module = moduleSpecifier && compiler.checker.getSymbolAtLocation(moduleSpecifier);
    const [declaration] = module ? compiler.declarations(module) : [];
    const isFileItself = declaration?.kind === compiler.SyntaxKind.SourceFile;
    return isFileItself && isKnownToBuild(moduleSpecifier?.text ?? '', file, compiler)
      ? [[moduleSpecifier?.text, canonical(resolve(declaration.getSourceFile().fileName))]]
      : [];
  });
  return Object.fromEntries(pairs);
}

/** tsc rewrites no path alias, and adds no ending. What Node could not follow in the build must not be followed here. */
function isKnownToBuild(specifier: string, file: string, { filesOfPlainBuild, folder }: Compiler): boolean {
  if (!filesOfPlainBuild) return true;
  if (specifier.startsWith('.')) return !isEsmFile(file) || /\.[cm]?[jt]s$/.test(specifier);
  const { name, imports } = nearestManifest(folder) ?? {};
  return specifier.startsWith('#') ? imports !== undefined : `${specifier}/`.startsWith(`${name}/`);
}

/** The sources that a build leaves out: tsconfig.json does not name them, and none that it names imports them. */
export function unbuiltFiles(scripts: ReadonlyMap<string, Script>, { filesOfPlainBuild }: Compiler): string[] {
  const built = new Set(filesOfPlainBuild?.map((file) => canonical(resolve(file))) ?? scripts.keys());
  for (const file of built) {
    for (const imported of Object.values(scripts.get(file)?.imports ?? {})) built.add(imported);
  }
  return [...scripts.keys()].filter((file) => !built.has(file));
}
