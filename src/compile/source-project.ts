import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { canonical } from '../discover/host/host.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { moduleFiles, type ModuleFile } from '../discover/scan/module-files.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { takesClass } from '../discover/scan/scope-patterns.js';
import { remembered } from '../model/maps.js';
import { Findings } from '../problems/findings.js';
import type { Place } from '../problems/positions.js';
import { classesIn } from '../source/class-heads.js';
import { nearestConfig, openCompiler, type Compiler } from './compiler.js';
import type { Cut } from './cutting.js';
import { declaredCall, type ReadCall } from './declared-calls.js';
import { declaredModules, readDeclarations } from './declared-modules.js';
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

/** What `check` holds a plan against. Each answer is read when it is asked for, since most beans need none. */
export interface SourceFacts {
  readonly exports: ExportIndex;
  readonly identities: Identities;
  /** The exported classes of a file. */
  classesIn(file: string): readonly ReadClass[];
  /** The function that the declaration in a line calls. `classNamed` finds the one scanned class of a name. */
  callAt(line: Place, classNamed: (name: string) => ReadClass | undefined): ReadCall | undefined;
}

/** The TypeScript sources under some folders, opened with the project's own compiler. The caller closes that. */
export class SourceProject {
  readonly #identities: Identities;

  private constructor(
    readonly options: SourceOptions,
    /** Its tsconfig.json. */
    readonly config: string,
    readonly compiler: Compiler,
    /** The scanned files. */
    readonly files: readonly ModuleFile[],
  ) {
    this.#identities = new Identities(compiler);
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
    const { out, dirs } = this.options;
    // What dinistiq compile would refuse does not concern an application that is scanned.
    const { exports, declarations, classesOfFile } = this.#read(out, new Findings());
    const files = new Map(this.files.map((module) => [module.file, module]));
    const known = new Map<string, readonly ReadClass[]>();
    return {
      exports,
      identities: this.#identities,
      classesIn: (file) => remembered(known, file, () => (files.has(file) ? classesOfFile(files.get(file)!) : [])),
      callAt({ file, line }, classNamed) {
        const reference = declarations.references.find(({ entry }) => entry.file === file && entry.line === line);
        return reference && declaredCall(reference, dirs, classNamed, exports);
      },
    };
  }

  /** The classes, and the text of the module at `out` that tells it to a container. */
  wiring(out: string, findings: Findings): Written & { cut(cut: Cut): Written } {
    const { compiler, config, options } = this;
    const { classesOfFile, exports, declarations } = this.#read(out, findings);
    const classes = this.files.filter(({ file }) => file !== out).flatMap(classesOfFile);
    const classNames = new Set(classes.map((it) => it.importable.local));
    const modules = declaredModules(declarations, options.dirs, classNames, compiler, findings);
    const linker = new Linker(classes, compiler, exports, this.#identities, findings.report);
    const root = nearestManifest(dirname(config))?.folder ?? dirname(config);
    const text = new Writer(out, root, compiler, exports, linker).write(classes, modules);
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
    return { classes, text, cut };
  }

  #read(out: string, findings: Findings) {
    const { compiler } = this;
    const exports = new ExportIndex(compiler, out, dirname(this.config));
    const declarations = readDeclarations(this.options.config, findings);
    const declared = new Set(declarations.references.map(({ specifier, name }) => name ?? specifier.split('.').at(-1)));
    const useOf: UseOfClass = (name, folders) => {
      if (declarations.patterns.some((pattern) => takesClass(pattern, { name, folders }))) return 'matched';
      return declared.has(name) ? 'declared' : undefined;
    };
    const reader = new SourceReader(compiler, exports, this.#identities, findings.report);
    const classesOfFile = (module: ModuleFile): ReadClass[] =>
      classesIn(readFileSync(module.file, 'utf8')).length > 0 ? classesOf(module, out, reader, useOf, findings) : [];
    return { classesOfFile, exports, declarations };
  }
}
