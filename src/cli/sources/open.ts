import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isCut, presentWiring, withoutSpelling } from '../../compile/compile.js';
import { containerCalls, type ContainerCall } from '../../compile/container-calls.js';
import { scriptsOf, SourceFinder, unbuiltFiles, type Script } from '../../compile/scripts.js';
import { SourceProject, type SourceFacts, type SourceOptions } from '../../compile/source-project.js';
import { HEADER } from '../../compile/writer.js';
import { canonical } from '../../discover/host/host.js';
import { loadError } from '../../discover/host/load-errors.js';
import type { ClassResolver } from '../../discover/scan/class-resolver.js';
import { moduleFiles } from '../../discover/scan/module-files.js';
import { fixedPartOf } from '../../discover/scan/scan-roots.js';
import { NONE } from '../../model/marks.js';
import { DinistiqError, problemsOf } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import type { Finding } from '../../problems/problem.js';
import { classesIn } from '../../source/class-heads.js';
import { TYPESCRIPT } from '../../source/lines.js';
import type { ProjectKey } from '../project-key.js';
import type { Unchecked } from '../survey.js';
import { buildOf, importsBeyondTsc, USE_START, type Build } from './build.js';
import { loadFromMemory } from './hooks.js';

/** What the command knows of an application whose sources it has been given. The caller closes the compiler. */
export interface Sources {
  /** Fresh wiring, if the application starts from compiled wiring. */
  wiring: ClassResolver | undefined;
  facts: SourceFacts;
  scripts: ReadonlyMap<string, Script>;
  build: Build;
  /** Where the application creates a container. */
  calls: readonly ContainerCall[];
  /** The files that a start would not scan: its main module, and what the build leaves out. */
  unscanned: string[];
  /** The problem that a start from the present wiring would have. */
  stale: Finding | undefined;
  /** What the check had to take for granted. */
  unchecked: Unchecked[];
  /** Looks at the declarations again, which may have been edited since. */
  review(): Review;
}

/** What opened sources are worth under the present declarations. */
export interface Review {
  facts: SourceFacts;
  /** What `check` would stop at, before it plans. */
  refusal: readonly Finding[];
  /** They need another wiring than the one that is loaded. */
  isOutdated: boolean;
}

/** How sources are opened. */
export interface Opening {
  /** The wiring module to use. Default: the one that the application imports, if any. */
  out?: string | undefined;
  /** They are opened as far as they can be, and `review` gives what would have been thrown. */
  isLenient?: boolean;
}

/** The folders to scan, and the modules that the command line names. */
export interface SourcePaths extends Omit<SourceOptions, 'out'>, Opening {
  modules: string[];
}

const TEST_FILE = /\.(?:test|spec)\.\w+$|[\\/](?:tests?|__tests__)[\\/]/;
const DEFAULT_WIRING = 'wiring.gen.ts';

/** Whether some of these are TypeScript that nothing else has undertaken to load. */
export function needsCompiler({ dirs, modules, exclude }: SourcePaths): boolean {
  const hasLoader = /\b(?:tsx|ts-node|swc)\b/.test([...process.execArgv, process.env['NODE_OPTIONS']].join());
  if (hasLoader || 'Bun' in globalThis || 'Deno' in globalThis) return false;
  const files = [...modules, ...moduleFiles(dirs, exclude, () => {}).map(({ file }) => file)];
  return files.some((file) => TYPESCRIPT.test(file));
}

/** Compiles the sources in memory, as the project's build would, so that the very same container can be planned. */
export async function openSources(paths: SourcePaths, key: ProjectKey): Promise<Sources> {
  const { dirs, modules, exclude } = paths;
  const findings = new Findings();
  const scanned = moduleFiles(dirs, exclude, findings.report, 'sources').map(({ file }) => file);
  const wanted = new Set([...scanned, ...modules.filter((file) => TYPESCRIPT.test(file))]);
  const project = await SourceProject.open({ ...paths, out: '', emitsTypes: key.emitsTypes }, findings, [...wanted]);
  const { compiler } = project;
  try {
    // One error of a file is enough, since the others often follow from it.
    for (const problem of compiler.syntaxErrors())
      if (wanted.delete(canonical(problem.file ?? ''))) findings.report(problem);
    if (!paths.isLenient) refuseProblems(findings);
    const scripts = scriptsOf(compiler);
    const facts = project.facts();
    const build = buildOf(key, compiler);
    const unchecked = build.resolvesAliases ? [] : applyLimitsOfTsc(scripts, build);
    const application = [...scripts.keys()].filter((file) => !TEST_FILE.test(sep + relative(compiler.folder, file)));
    const calls = containerCalls(application, facts.exports, facts.identities);
    const review = (): Review => ({ facts: project.facts(), refusal: findings.problems, isOutdated: false });
    const sources = {
      facts,
      scripts,
      build,
      calls,
      unchecked,
      review,
      wiring: undefined,
      stale: undefined,
      unscanned: [],
    };

    const [first] = dirs.map(fixedPartOf);
    const out = paths.out ?? (first && wiringInUse(application, sources, key.wiring ?? join(first, DEFAULT_WIRING)));
    if (out) return { ...sources, ...(await withFreshWiring(out, project, sources, Boolean(paths.isLenient))) };
    await loadFromMemory(scripts, compiler);
    const unbuilt = build.resolvesAliases
      ? []
      : unbuiltFiles(scripts, compiler).filter((file) => scanned.includes(file));
    const mains = calls.map(({ file }) => canonical(file)).filter((file) => isMainModule(file, scripts));
    return { ...sources, unscanned: [...(unbuilt.length < scanned.length ? unbuilt : NONE), ...mains] };
  } catch (error) {
    compiler.close();
    throw error;
  }
}

/** Where only tsc builds, an import that Node cannot follow must fail here too. Where nobody knows, it is listed. */
function applyLimitsOfTsc(scripts: ReadonlyMap<string, Script>, { resolvesAliases }: Build): Unchecked[] {
  const beyond = importsBeyondTsc(scripts);
  if (resolvesAliases === false) for (const { file, specifier } of beyond) delete scripts.get(file)?.imports[specifier];
  const [first] = resolvesAliases === undefined ? beyond : NONE;
  if (!first) return [];
  const message = `Whether the build follows imports like ${first.specifier}, as tsc alone does not. State "resolvesAliases" in the "dinistiq" key of package.json. ${USE_START}`;
  return [{ file: first.file, message }];
}

/** A bean in the main module is a mistake, which the scan reports if it is left to look. */
function isMainModule(file: string, scripts: ReadonlyMap<string, Script>): boolean {
  const decorators = classesIn(readFileSync(file, 'utf8')).flatMap((head) => head.decorators);
  if (decorators.some((name) => /^(?:Singleton|Prototype|RequestScoped|Factory)$/.test(name))) return false;
  return ![...scripts.values()].some(({ imports }) => Object.values(imports).includes(file));
}

function refuseProblems(findings: Findings): void {
  if (findings.problemCount > 0) throw new DinistiqError(findings.problems);
}

/**
 * The generated module that the application imports. It may be one that git ignores, and that is not there yet: the
 * import is then made to lead to it. `expected` is where `dinistiq compile` would write it.
 */
function wiringInUse(files: readonly string[], { scripts, calls }: Sources, expected: string): string | undefined {
  const imported = new Set(files.flatMap((file) => Object.values(scripts.get(file)?.imports ?? {})));
  const present = [...imported].filter(
    (file) => scripts.get(file)?.text.includes('defineWiring') && presentWiring(file)?.startsWith(HEADER),
  );
  if (present.length > 0) return present.find((file) => !isCut(presentWiring(file))) ?? present[0];
  const asSource = (specifier: string): string => specifier.replace(/(?:\.([cm]?)[jt]s)?$/, '.$1ts');
  for (const file of files) {
    const { unresolved = NONE, imports = {} } = scripts.get(file) ?? {};
    const isWiring = (specifier: string): boolean =>
      [DEFAULT_WIRING, basename(expected)].includes(basename(asSource(specifier))) ||
      calls.some((call) => call.classesFrom === specifier && specifier.startsWith('.'));
    const specifier = unresolved.find(isWiring);
    if (specifier === undefined) continue;
    imports[specifier] = specifier.startsWith('.') ? resolve(dirname(file), asSource(specifier)) : expected;
    return imports[specifier];
  }
  return undefined;
}

async function withFreshWiring(
  out: string,
  project: SourceProject,
  sources: Sources,
  isLenient: boolean,
): Promise<Partial<Sources>> {
  const { compiler } = project;
  const findings = new Findings();
  const { text, fitsDeclarations } = project.wiring(out, findings);
  if (!isLenient) refuseProblems(findings);
  const scripts = new Map(sources.scripts);
  const format = scripts.get(out)?.format ?? [...scripts.values()][0]?.format ?? 'module';
  const script = compiler.transpile(text, format);
  scripts.set(out, { text: script, format, ...new SourceFinder([...scripts.keys()], compiler).importsIn(script, out) });
  await loadFromMemory(scripts, compiler);
  let unloaded: readonly Finding[] = NONE;
  // Without wiring, a scan still finds the classes of the other modules.
  const wiring = await loadWiring(out, format).catch((error: unknown) => {
    if (!isLenient) throw error;
    unloaded = problemsOf(error);
    return undefined;
  });
  const review = (): Review => {
    const present = new Findings();
    const isOutdated = !fitsDeclarations(present);
    const { facts, refusal } = sources.review();
    return { facts, isOutdated, refusal: [refusal, present.problems, unloaded].find((it) => it.length > 0) ?? NONE };
  };
  return { wiring, review, ...staleness(out, text, sources) };
}

/** What there is to say of the wiring module on the disk, given its fresh text. */
function staleness(out: string, text: string, { build, unchecked }: Sources): Partial<Sources> {
  if (isCut(presentWiring(out))) {
    const message = `This wiring was written with --only, and the whole application was checked in its place. To see whether it is fresh, add --check to the command that wrote it. ${USE_START}`;
    return { unchecked: [...unchecked, { file: out, message }] };
  }

  // A class that has only moved changes nothing for a start.
  const essence = (module: string | undefined): string => withoutSpelling(module).replace(/\bline: \d+|[\s,]/g, '');
  if (build.compilesWiring || essence(presentWiring(out)) === essence(text)) return {};
  const message =
    'The application starts from this wiring, which does not match the sources. Run dinistiq compile. If the build does that, name this file as "wiring" in the "dinistiq" key of package.json.';
  if (build.compilesWiring === false) return { stale: { code: 'stale-wiring', message, file: out } };
  return { unchecked: [...unchecked, { file: out, message: `${message} ${USE_START}` }] };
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
