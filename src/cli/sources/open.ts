import { readFileSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { presentWiring } from '../../compile/compile.js';
import { scriptsOf, unbuiltFiles, type Script } from '../../compile/scripts.js';
import { SourceProject, type SourceFacts, type SourceOptions } from '../../compile/source-project.js';
import { HEADER } from '../../compile/writer.js';
import { loadError } from '../../discover/host/load-errors.js';
import { nearestManifest } from '../../discover/host/manifests.js';
import type { ClassResolver } from '../../discover/scan/class-resolver.js';
import { moduleFiles } from '../../discover/scan/module-files.js';
import { NONE } from '../../model/marks.js';
import { DinistiqError } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import type { Finding } from '../../problems/problem.js';
import { classesIn } from '../../source/class-heads.js';
import { TYPESCRIPT } from '../../source/lines.js';
import { tokensOf } from '../../source/tokens.js';
import { makesContainer } from '../../vite/virtual-modules.js';
import { loadFromMemory } from './hooks.js';
import Module from 'node:module';

/** What the command knows of an application whose sources it has been given. */
export interface Sources {
  /** Fresh wiring, if the application starts from compiled wiring. */
  wiring: ClassResolver | undefined;
  facts: SourceFacts;
  /** The files that a start would not scan: its main module, and what the build leaves out. */
  unscanned: string[];
  /** The problem that a start from the present wiring would have. */
  stale: Finding | undefined;
}

/** The folders to scan, and the modules that the command line names. */
export interface SourcePaths extends Omit<SourceOptions, 'out'> {
  modules: string[];
}

const TEST_FILE = /\.(?:test|spec)\.\w+$|[\\/](?:tests?|__tests__)[\\/]/;

/** Whether some of these are TypeScript that nothing else has undertaken to load. */
export function needsCompiler({ dirs, modules, exclude }: SourcePaths): boolean {
  const hasLoader = /\b(?:tsx|ts-node|swc)\b/.test([...process.execArgv, process.env['NODE_OPTIONS']].join());
  if (hasLoader || 'Bun' in globalThis || 'Deno' in globalThis) return false;
  const files = [...modules, ...moduleFiles(dirs, exclude, () => {}).map(({ file }) => file)];
  return files.some((file) => TYPESCRIPT.test(file));
}

/** Compiles the sources in memory, as the project's build would, so that the very same container can be planned. */
export async function openSources(paths: SourcePaths): Promise<Sources> {
  const { dirs, modules, exclude } = paths;
  const findings = new Findings();
  const scanned = moduleFiles(dirs, exclude, findings.report, 'sources').map(({ file }) => file);
  const wanted = [...scanned, ...modules.filter((file) => TYPESCRIPT.test(file))];
  const project = await SourceProject.open({ ...paths, out: '' }, findings, wanted);
  const { compiler } = project;
  try {
    for (const problem of wanted.flatMap((file) => compiler.syntaxErrors(file).slice(0, 1))) findings.report(problem);
    refuseProblems(findings);
    const scripts = scriptsOf(compiler);
    const out = dirs.length > 0 ? wiringInUse([...scripts.keys()], compiler.folder) : undefined;
    // What dinistiq compile would refuse does not concern an application that is scanned.
    const facts = project.facts(new Findings());
    if (out === undefined) {
      await loadFromMemory(scripts, compiler);
      const unbuilt = unbuiltFiles(scripts, compiler).filter((file) => scanned.includes(file));
      const unscanned = [
        ...(unbuilt.length < scanned.length ? unbuilt : NONE),
        ...scanned.filter((file) => isMainModule(file, scripts)),
      ];
      return { wiring: undefined, facts, unscanned, stale: undefined };
    }

    const { text } = project.wiring(out, findings);
    refuseProblems(findings);
    const format = scripts.get(out)?.format ?? [...scripts.values()][0]?.format ?? 'module';
    scripts.set(out, { text: compiler.transpile(text, format), format, imports: {} });
    await loadFromMemory(scripts, compiler);
    return {
      wiring: await loadWiring(out, format),
      facts,
      unscanned: [],
      stale: staleness(out, text, compiler.folder),
    };
  } finally {
    compiler.close();
  }
}

/** A bean in the main module is a mistake, which the scan reports if it is left to look. */
function isMainModule(file: string, scripts: ReadonlyMap<string, Script>): boolean {
  const text = readFileSync(file, 'utf8');
  const decorators = classesIn(text).flatMap((head) => head.decorators);
  if (!makesContainer(text) || decorators.some((name) => /^(?:Singleton|Prototype|RequestScoped|Factory)$/.test(name)))
    return false;
  return ![...scripts.values()].some(({ imports }) => Object.values(imports).includes(file));
}

function refuseProblems(findings: Findings): void {
  if (findings.problemCount > 0) throw new DinistiqError(findings.problems);
}

/** The generated module that the application imports. It may be one that git ignores, and that is not there yet. */
function wiringInUse(files: readonly string[], folder: string): string | undefined {
  const outOfScript = /--out[ =]["']?([^\s"']+)/.exec(compileScript(folder) ?? '')?.[1];
  const isWiring = (path: string): boolean =>
    presentWiring(path)?.startsWith(HEADER) ??
    (basename(path) === 'wiring.gen.ts' || (outOfScript !== undefined && path === resolve(folder, outOfScript)));
  for (const file of files.filter((it) => !TEST_FILE.test(sep + relative(folder, it)))) {
    const tokens = [...tokensOf(readFileSync(file, 'utf8'))].filter(({ text }) => text !== '(');
    for (const [at, { text }] of tokens.entries()) {
      if (!/^["']\./.test(text) || !/^(?:from|import|require)$/.test(tokens[at - 1]?.text ?? '')) continue;
      const specifier = text.slice(1, -1);
      const path = resolve(dirname(file), specifier.replace(/(?:\.([cm]?)[jt]s)?$/, '.$1ts'));
      if (isWiring(path)) return path;
    }
  }
  return undefined;
}

/** The script of package.json that writes the wiring anew, if there is one. */
function compileScript(folder: string): string | undefined {
  const scripts = Object.entries(nearestManifest(folder)?.scripts ?? {});
  const isPartOfBuild = (name: string): boolean =>
    /build|start/.test(name) ||
    scripts.some(([other, text]) => /build|start/.test(other) && text.includes(`run ${name}`));
  return scripts.find(([name, text]) => isPartOfBuild(name) && /\bdinistiq compile\b(?![^&;]*--check)/.test(text))?.[1];
}

/** A class that has only moved changes nothing for a start. */
function staleness(out: string, fresh: string, folder: string): Finding | undefined {
  const essence = (text = ''): string => text.replace(/\bline: \d+|[\s,]/g, '');
  if (compileScript(folder) !== undefined || essence(presentWiring(out)) === essence(fresh)) return undefined;
  const message =
    'The application starts from this wiring, which does not match the sources. Run dinistiq compile, or make that a part of the build script.';
  return { code: 'stale-wiring', message, file: out };
}

async function loadWiring(out: string, format: Script['format']): Promise<ClassResolver> {
  try {
    const exports = format === 'module' ? await import(pathToFileURL(out).href) : requireScript(out);
    return exports.default;
  } catch (error) {
    throw loadError(out, error);
  }
}

/** `require` would look for the file, which need not be on the disk. */
function requireScript(file: string): { default: ClassResolver } {
  const module = new Module(file) as Module & { load(file: string): void };
  module.load(file);
  return module.exports;
}
