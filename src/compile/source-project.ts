import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { canonical } from '../discover/host/host.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { moduleFiles, type ModuleFile } from '../discover/scan/module-files.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { takesClass } from '../discover/scan/scope-patterns.js';
import { Findings } from '../problems/findings.js';
import type { Place } from '../problems/positions.js';
import { classesIn } from '../source/class-heads.js';
import { nearestConfig, openCompiler, type Compiler, type TsSymbol } from './compiler.js';
import type { Cut } from './cutting.js';
import { declaredCall, declaredSymbol, type ReadCall } from './declared-calls.js';
import { declaredModules, readDeclarations, type Declarations } from './declared-modules.js';
import { ExportIndex } from './exports.js';
import { classesOf, type UseOfClass } from './file-classes.js';
import { Identities } from './identities.js';
import { Linker } from './linker.js';
import { SourceReader, type ReadClass } from './reader.js';
import { Writer } from './writer.js';

/** Where the sources are. All paths are absolute. */
export interface SourceOptions {
  dirs: string[];
  /** The generated module, which is no source. */
  out: string;
  project: string | undefined;
  config: string[];
  exclude: string[];
  /** Whether what runs has emitted types. Default: what tsconfig.json says. */
  emitsTypes?: boolean | undefined;
}

/** A wiring module. */
export interface Written {
  classes: ReadClass[];
  text: string;
}

/** The wiring of a whole application. */
export interface WholeWiring extends Written {
  /** The same, for one entry point. */
  cut(cut: Cut): Written;
  /** Reads the declarations again, and tells whether they would give this very text. It reports all problems again. */
  fitsDeclarations(findings: Findings): boolean;
}

/** The classes of a file, and how the configuration spoke of each when they were read. */
interface ReadFile {
  classes: readonly ReadClass[];
  uses: string;
}

/** What `check` holds a plan against. Each answer is read when it is asked for, since most beans need none. */
export interface SourceFacts {
  readonly exports: ExportIndex;
  readonly identities: Identities;
  /** The exported classes of a file. */
  classesIn(file: string): readonly ReadClass[];
  /** What the declaration in a line names, unless that is just a scanned class. */
  symbolAt(line: Place, classNamed: (name: string) => ReadClass | undefined): TsSymbol | undefined;
  /** The function that the declaration in a line calls. `classNamed` finds the one scanned class of a name. */
  callAt(line: Place, classNamed: (name: string) => ReadClass | undefined): ReadCall | undefined;
}

/** The TypeScript sources under some folders, opened with the project's own compiler. The caller closes that. */
export class SourceProject {
  readonly #identities: Identities;
  readonly #exports: ExportIndex;
  readonly #readFiles = new Map<string, ReadFile>();

  private constructor(
    readonly options: SourceOptions,
    /** Its tsconfig.json. */
    readonly config: string,
    readonly compiler: Compiler,
    /** The scanned files. */
    readonly files: readonly ModuleFile[],
  ) {
    this.#identities = new Identities(compiler);
    this.#exports = new ExportIndex(compiler, options.out, dirname(config));
  }

  /** `further` are the files to have in the program whatever tsconfig.json says. Default: the scanned files with classes. */
  static async open(
    options: SourceOptions,
    { report }: Findings,
    further: readonly string[] = [],
  ): Promise<SourceProject> {
    const { dirs, exclude, out, project } = options;
    const files = moduleFiles(dirs, exclude, report, 'sources').filter(({ file }) => file !== out);
    const hasClasses = ({ file }: ModuleFile): boolean => classesIn(readFileSync(file, 'utf8')).length > 0;
    const roots = further.length > 0 ? further : files.filter(hasClasses).map(({ file }) => file);
    const [start = process.cwd()] = [...dirs.map(fixedPartOf), ...further.map(dirname)];
    const config = canonical(project ?? nearestConfig(start));
    const compiler = await openCompiler(config, [...roots], options.emitsTypes);
    return new SourceProject(options, config, compiler, files);
  }

  /** What the source says of each exported class, and of the functions that declarations call. */
  facts(): SourceFacts {
    const { out, dirs, config } = this.options;
    const exports = this.#exports;
    // What dinistiq compile would refuse does not concern an application that is scanned.
    const ignored = new Findings();
    const declarations = readDeclarations(config, ignored);
    const useOf = usesIn(declarations);
    const read = this.#reader(out, exports, useOf, ignored);
    const files = new Map(this.files.map((module) => [module.file, module]));
    const referenceAt = ({ file, line }: Place) =>
      declarations.references.find(({ entry }) => entry.file === file && entry.line === line);
    const classesOfFile = (file: string): readonly ReadClass[] => {
      const known = this.#readFiles.get(file);
      if (known && known.uses === usesOf(known.classes, useOf)) return known.classes;
      const classes = files.has(file) ? read(files.get(file)!) : [];
      this.#readFiles.set(file, { classes, uses: usesOf(classes, useOf) });
      return classes;
    };
    return {
      exports,
      identities: this.#identities,
      classesIn: classesOfFile,
      symbolAt(line, classNamed) {
        const reference = referenceAt(line);
        return reference && declaredSymbol(reference, dirs, classNamed, exports);
      },
      callAt(line, classNamed) {
        const reference = referenceAt(line);
        return reference && declaredCall(reference, dirs, classNamed, exports);
      },
    };
  }

  /** The classes, and the text of the module at `out` that tells it to a container. */
  wiring(out: string, findings: Findings): WholeWiring {
    const { compiler, config, options } = this;
    const exports = new ExportIndex(compiler, out, dirname(config));
    const declarations = readDeclarations(options.config, findings);
    const ofClasses = new Findings();
    const read = this.#reader(out, exports, usesIn(declarations), ofClasses);
    const classes = this.files.filter(({ file }) => file !== out).flatMap(read);
    const classNames = new Set(classes.map((it) => it.importable.local));
    const modules = declaredModules(declarations, options.dirs, classNames, compiler, findings);
    const linker = new Linker(classes, compiler, exports, this.#identities, ofClasses.report);
    const root = nearestManifest(dirname(config))?.folder ?? dirname(config);
    const text = new Writer(out, root, compiler, exports, linker).write(classes, modules);
    findings.include(ofClasses);
    if (classes.length + modules.size === 0 && findings.problemCount === 0) {
      const message =
        'There is no exported class in these folders, so the wiring would be empty. Name the folders of the TypeScript sources.';
      findings.report({ code: 'no-beans', message, file: options.dirs[0] });
    }
    const cut = ({ classes: wanted, omitted }: Cut): Written => {
      const keys = new Set(wanted.map(({ file, name }) => `${canonical(file)}#${name}`));
      const kept = classes.filter(({ file, importable }) => keys.has(`${canonical(file)}#${importable.local}`));
      const dropped = new Set(omitted.beans);
      const references = declarations.references.filter(({ entry }) => !dropped.has(entry.key));
      const named = declaredModules({ ...declarations, references }, options.dirs, classNames, compiler, findings);
      const absent = new Set(classes.filter((it) => !kept.includes(it)).map(({ importable }) => importable));
      return {
        classes: kept,
        text: new Writer(out, root, compiler, exports, linker, absent).write(kept, named, omitted),
      };
    };
    const fitsDeclarations = (present: Findings): boolean => {
      const now = readDeclarations(options.config, present);
      const named = declaredModules(now, options.dirs, classNames, compiler, present);
      present.include(ofClasses);
      return (
        isDeepStrictEqual(named, modules) && usesOf(classes, usesIn(now)) === usesOf(classes, usesIn(declarations))
      );
    };
    return { classes, text, cut, fitsDeclarations };
  }

  #reader(
    out: string,
    exports: ExportIndex,
    useOf: UseOfClass,
    findings: Findings,
  ): (module: ModuleFile) => ReadClass[] {
    const reader = new SourceReader(this.compiler, exports, this.#identities, findings.report);
    return (module) =>
      classesIn(readFileSync(module.file, 'utf8')).length > 0 ? classesOf(module, out, reader, useOf, findings) : [];
  }
}

function usesIn({ references, patterns }: Declarations): UseOfClass {
  const declared = new Set(references.map(({ specifier, name }) => name ?? specifier.split('.').at(-1)));
  return (name, folders) => {
    if (patterns.some((pattern) => takesClass(pattern, { name, folders }))) return 'matched';
    return declared.has(name) ? 'declared' : undefined;
  };
}

function usesOf(classes: readonly ReadClass[], useOf: UseOfClass): string {
  return classes.map(({ importable, folders }) => useOf(importable.local, folders)).join();
}
