import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { classesIn } from '../discover/class-text.js';
import { canonical } from '../discover/host.js';
import { nearestManifest } from '../discover/manifests.js';
import { moduleFiles, type ModuleFile } from '../discover/module-files.js';
import { fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { publish } from '../problems/masking.js';
import type { Problem } from '../problems/problem.js';
import { Secrets } from '../problems/secrets.js';
import { nearestConfig, openCompiler, placeOf, type Compiler, type TsNode } from './compiler.js';
import { declaredModules, readReferences } from './declared-modules.js';
import { ExportIndex } from './exports.js';
import { Identities } from './identities.js';
import { Linker } from './linker.js';
import { SourceReader, type ReadClass } from './reader.js';
import { HEADER, Writer } from './writer.js';

/** All paths are absolute. */
export interface CompileOptions {
  dirs: string[];
  out: string;
  project: string | undefined;
  config: string[];
  exclude: string[];
  /** Only compare. */
  isCheck: boolean;
}

export interface Compiled {
  problems: readonly Problem[];
  classes: number;
  isWritten: boolean;
  /** The folders of all that was read, for a watcher. */
  folders: string[];
}

/** Reads the sources with the project's compiler, and writes the wiring module unless there is a problem. */
export async function compileWiring(options: CompileOptions): Promise<Compiled> {
  const { dirs, isCheck } = options;
  const out = existsSync(dirname(options.out))
    ? join(canonical(dirname(options.out)), basename(options.out))
    : options.out;
  const present = existsSync(out)
    ? readFileSync(out, 'utf8')
        .replace(/^\ufeff/, '')
        .replaceAll('\r\n', '\n')
    : undefined;
  if (present?.trim() && !present.startsWith(HEADER)) {
    fail(
      'bad-file',
      'dinistiq compile did not write this file, and will not overwrite it. Choose another with --out.',
      { file: out },
    );
  }
  const findings = new Findings();
  const secrets = new Secrets();
  const files = moduleFiles(dirs, options.exclude, findings.report, 'sources').filter(
    ({ file }) => file !== out && classesIn(readFileSync(file, 'utf8')).size > 0,
  );
  const config = canonical(options.project ?? nearestConfig(dirs[0]!));
  const compiler = await openCompiler(
    config,
    files.map(({ file }) => file),
  );
  try {
    const exports = new ExportIndex(compiler, out, dirname(config));
    const identities = new Identities(compiler);
    const references = readReferences(options.config, findings);
    const declared = new Set(references.map(({ specifier, name }) => name ?? specifier.split('.').at(-1)!));
    const reader = new SourceReader(compiler, exports, identities, findings.report);
    const classes = files.flatMap((file) => classesOf(file, out, reader, declared, findings));
    const modules = declaredModules(references, new Set(classes.map((it) => it.importable.local)), compiler, findings);
    const linker = new Linker(classes, compiler, exports, identities, findings.report);
    const root = nearestManifest(dirname(config))?.folder ?? dirname(config);
    const text = new Writer(out, root, compiler, exports, linker).write(classes, modules);

    if (classes.length + modules.size === 0 && findings.problemCount === 0) {
      const message =
        'There is no exported class in these folders, so the wiring would be empty. Name the folders of the TypeScript sources.';
      findings.report({ code: 'no-beans', message, file: dirs[0] });
    }
    if (isCheck && text !== present && findings.problems.length === 0) {
      const message = `The wiring is ${present === undefined ? 'missing' : 'stale'}. Run dinistiq compile without --check.`;
      findings.report({ code: 'stale-wiring', message, file: out });
    }
    const isWritten = findings.problems.length === 0 && text !== present;
    if (isWritten) replaceFile(out, text);
    return {
      problems: findings.problems.map((finding) => publish(finding, secrets)),
      classes: classes.length,
      isWritten,
      folders: [...new Set([config, ...exports.files].map(dirname))],
    };
  } finally {
    compiler.close();
  }
}

/** The exported classes of a file. */
function classesOf(
  { file, folders }: ModuleFile,
  out: string,
  reader: SourceReader,
  declared: ReadonlySet<string>,
  { report }: Findings,
): ReadClass[] {
  const { compiler, exports } = reader;
  const [syntaxError] = compiler.syntaxErrors(file);
  if (syntaxError) {
    report(syntaxError);
    return [];
  }
  const statements = compiler.program.getSourceFile(file)!.statements as readonly TsNode[];
  const exported = new Map(
    [...exports.ofFile(file)].flatMap((pair) => compiler.declarations(pair[0]).map((node) => [node, pair] as const)),
  );
  const classes: ReadClass[] = [];
  for (const node of statements.filter((it) => it.kind === compiler.SyntaxKind.ClassDeclaration)) {
    const has = (kind: unknown): boolean => node.modifiers?.some((it) => it.kind === kind) ?? false;
    const [symbol, importable] = exported.get(node) ?? [];
    if (has(compiler.SyntaxKind.DeclareKeyword)) continue;
    if (symbol && !importable!.isTypeOnly)
      classes.push(reader.read(symbol, importable!, folders, declared.has(importable!.local)));
    else if (reader.hasScope(node))
      report({
        code: 'unknown-class',
        message: `${node.name?.text} has a scope, but is not exported. Export it.`,
        ...placeOf(node),
      });
  }
  const { ClassDeclaration, ClassExpression, Block } = compiler.SyntaxKind;
  const findNested = (node: TsNode): void => {
    if ((node.kind === ClassDeclaration || node.kind === ClassExpression) && reader.hasScope(node)) {
      const message =
        'This class has a scope, but stands in a namespace or an expression. Declare and export it at the top of its file.';
      report({ code: 'unknown-class', message, ...placeOf(node) });
    } else if (node.kind !== Block) node.forEachChild(findNested);
  };
  statements.filter((it) => it.kind !== ClassDeclaration).forEach(findNested);
  const cycle = classes.length > 0 && statements.find((it) => importsValueOf(it, out, compiler));
  if (cycle) {
    const message =
      'The wiring imports the classes of this file, so this file cannot import the wiring. Move the classes, or the use of the wiring.';
    report({ code: 'cycle', message, ...placeOf(cycle) });
  }
  return classes;
}

function importsValueOf(statement: TsNode, out: string, { SyntaxKind }: Compiler): boolean {
  const specifier = statement.kind === SyntaxKind.ImportDeclaration ? statement.moduleSpecifier?.text : undefined;
  if (specifier === undefined || /^import\s+type\b/.test(statement.getText())) return false;
  const bare = (path: string): string => path.replace(/\.[cm]?[jt]s$/, '');
  return bare(resolve(dirname(statement.getSourceFile().fileName), specifier)) === bare(out);
}

/** A watcher or a compiler never sees half a file. */
function replaceFile(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}.tmp`;
  writeFileSync(draft, text);
  renameSync(draft, file);
}
