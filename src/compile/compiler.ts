import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { requireFrom } from '../discover/host/host.js';
import { installedManifest, resolveModule } from '../discover/host/resolution.js';
import { DinistiqError, fail } from '../problems/error.js';
import { alphabetical } from '../problems/places.js';
import type { Place } from '../problems/positions.js';
import type { Problem } from '../problems/problem.js';
import { lineAt } from '../source/lines.js';
import { forEmitting, forTranspiling, mayEmitInIsolation } from './build-options.js';
import { projectFor } from './projects.js';
import type * as Ast from 'typescript/ast';
import type * as Api from 'typescript/sync';

export type TsType = Api.Type;
export type TsSymbol = Api.Symbol;

/** The parts of a syntax node that are read, whatever its kind. They are named alike in all versions. */
export interface TsNode extends Ast.Node {
  readonly name?: TsNode;
  readonly text?: string;
  readonly type?: TsNode;
  readonly expression?: TsNode;
  readonly initializer?: TsNode;
  readonly moduleSpecifier?: TsNode;
  readonly importClause?: TsNode;
  readonly dotDotDotToken?: TsNode;
  readonly questionToken?: TsNode;
  readonly modifiers?: readonly TsNode[];
  readonly members?: readonly TsNode[];
  readonly parameters?: readonly TsNode[];
  readonly arguments?: readonly TsNode[];
  readonly elements?: readonly TsNode[];
  readonly properties?: readonly TsNode[];
  readonly typeParameters?: readonly TsNode[];
  readonly heritageClauses?: readonly { readonly types: readonly TsNode[] }[];
}

/** The project's own TypeScript. 7.1 and the earlier versions have much the same checker; this hides the rest. */
export interface Compiler {
  /** Where its tsconfig.json is. */
  folder: string;
  checker: Api.Checker;
  program: Api.Program;
  options: {
    outDir?: string | undefined;
    rootDir?: string | undefined;
    module?: number | undefined;
    noEmit?: boolean | undefined;
    emitDeclarationOnly?: boolean | undefined;
    allowImportingTsExtensions?: boolean | undefined;
    rewriteRelativeImportExtensions?: boolean | undefined;
  };
  TypeFlags: typeof Api.TypeFlags;
  SymbolFlags: typeof Api.SymbolFlags;
  SignatureKind: typeof Api.SignatureKind;
  SyntaxKind: typeof Ast.SyntaxKind;
  files(): string[];
  /** The files that its tsconfig.json names. */
  configuredFiles: readonly string[];
  declarations(symbol: TsSymbol): TsNode[];
  alias(type: TsType): { symbol: TsSymbol; args: readonly TsType[] } | undefined;
  /** The members of a union or intersection. */
  parts(type: TsType): readonly TsType[];
  typeArguments(type: TsType): readonly TsType[];
  /** Those of one file, or of all. */
  syntaxErrors(file?: string): Problem[];
  /** The JavaScript that a build would write for files of the program, by their paths. Nothing is written. */
  emit(files: readonly string[]): Map<string, string>;
  /** The JavaScript for a text that the program does not emit. */
  transpile(text: string, format: 'module' | 'commonjs'): string;
  close(): void;
}

export function placeOf(node: TsNode): Required<Place> {
  const source = node.getSourceFile();
  return {
    file: resolve(source.fileName),
    line: source.getLineAndCharacterOfPosition((node.name ?? node).getStart()).line + 1,
  };
}

export function nearestConfig(from: string): string {
  for (let folder = from; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'tsconfig.json'))) return join(folder, 'tsconfig.json');
  }
  return fail('load-failed', 'There is no tsconfig.json in or above this folder. Add one, or name it with --project.', {
    file: from,
  });
}

/** Opens a project, with `sources` in it even if its tsconfig.json leaves them out. */
export async function openCompiler(config: string, sources: string[], emitsTypes?: boolean): Promise<Compiler> {
  if (!existsSync(config)) fail('load-failed', 'There is no such tsconfig.json.', { file: config });
  const folder = dirname(config);
  const manifest = installedManifest('typescript', folder);
  const version = Number.parseFloat(manifest?.version ?? '0');
  if (version < 5 || version === 7) {
    fail(
      'load-failed',
      'Reading the sources needs TypeScript 5, 6, or 7.1 and later in the project: npm install --save-dev typescript',
      { file: config },
    );
  }
  return version < 7
    ? openClassic(requireFrom(config)('typescript'), config, sources, emitsTypes)
    : openNative(folder, config, sources, emitsTypes);
}

/** 18002 and 18003 say that the file's own list of sources is empty, which ours makes up for. */
function refuseConfig(config: string, errors: readonly { code: number; text: string }[]): void {
  const problems = errors
    .filter(({ code }) => code !== 18_002 && code !== 18_003)
    .map(({ text }): Problem => ({ code: 'bad-file', message: text, file: config }));
  if (problems.length > 0) throw new DinistiqError(problems);
}

function syntaxError(file: string, position: number, text: string): Problem {
  return {
    code: 'load-failed',
    message: `The source does not parse: ${text}`,
    file,
    line: lineAt(readFileSync(file, 'utf8'), position),
  };
}

async function openNative(
  folder: string,
  config: string,
  sources: string[],
  emitsTypes: boolean | undefined,
): Promise<Compiler> {
  const load = (name: string) => import(pathToFileURL(resolveModule(name, folder, 'import')!).href);
  const { API, TypeFlags, SymbolFlags, SignatureKind }: typeof Api = await load('typescript/sync');
  const { SyntaxKind }: typeof Ast = await load('typescript/ast');
  const api = new API({ cwd: folder });
  try {
    const { options, fileNames, projectReferences } = projectFor(config, sources, (file) => {
      const parsed = api.parseConfigFile(file);
      refuseConfig(file, parsed.errors);
      return parsed;
    });
    const program = api.createProgram(
      [...new Set([...fileNames, ...sources])],
      forEmitting(options, emitsTypes, '7') as never,
      {
        projectReferences,
      },
    );
    const project = program.getProject();
    const { checker } = project;
    return {
      folder,
      checker,
      program,
      options,
      TypeFlags,
      SymbolFlags,
      SignatureKind,
      SyntaxKind,
      files: () => [...program.getSourceFileNames()],
      configuredFiles: fileNames,
      declarations: (symbol) =>
        symbol.declarations.flatMap((handle) => (handle.resolve(project) as TsNode | undefined) ?? []),
      alias(type) {
        const symbol = type.getAliasSymbol();
        return symbol && { symbol, args: type.getAliasTypeArguments() };
      },
      parts: (type) => (type.isUnionType() || type.isIntersectionType() ? type.getTypes() : []),
      typeArguments: (type) => (type.isTypeReference() ? checker.getTypeArguments(type) : []),
      syntaxErrors: (file) =>
        program
          .getSyntacticDiagnostics(file)
          .map(({ fileName = '', pos, text }) => syntaxError(resolve(fileName), pos, text)),
      emit(files) {
        const outputs = [...program.getJavaScriptEmit(files).outputFiles.values()];
        return new Map(outputs.map(({ sourceFileName = '', text }) => [resolve(sourceFileName), text]));
      },
      transpile: (text, format) =>
        api.transpileModule(text, { compilerOptions: forTranspiling(options, format) as never }).outputText,
      close: () => api.close(),
    };
  } catch (error) {
    api.close();
    throw error;
  }
}

interface Diagnostic {
  code: number;
  file: { fileName: string };
  start: number;
  messageText: unknown;
}

/** What is used of TypeScript 5 and 6, whose own declarations are not at hand when this is built. */
interface Classic extends Pick<Compiler, 'TypeFlags' | 'SymbolFlags' | 'SignatureKind' | 'SyntaxKind'> {
  version: string;
  sys: object;
  JSDocParsingMode?: { ParseForTypeErrors: number };
  getParsedCommandLineOfConfigFile(
    file: string,
    options: object,
    host: object,
  ): { options: object; fileNames: string[]; errors: Diagnostic[]; projectReferences?: { path: string }[] | undefined };
  flattenDiagnosticMessageText(text: unknown, newLine: string): string;
  createCompilerHost(options: object): object;
  transpileModule(text: string, options: object): { outputText: string };
  createProgram(options: object): Omit<Api.Program, 'getSyntacticDiagnostics' | 'emit'> & {
    emit(file: unknown, write: (name: string, text: string) => void): void;
    getTypeChecker(): Api.Checker;
    getSourceFiles(): { fileName: string; text: string }[];
    getSyntacticDiagnostics(file: unknown): Diagnostic[];
  };
}

function openClassic(ts: Classic, config: string, sources: string[], emitsTypes: boolean | undefined): Compiler {
  const textOf = ({ messageText }: Diagnostic): string => ts.flattenDiagnosticMessageText(messageText, '\n');
  const { options, fileNames, projectReferences } = projectFor(config, sources, (file) => {
    const refuse = (errors: Diagnostic[]): void =>
      refuseConfig(
        file,
        errors.map((it) => ({ code: it.code, text: textOf(it) })),
      );
    const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: (error: Diagnostic) => refuse([error]) };
    const parsed = ts.getParsedCommandLineOfConfigFile(file, {}, host);
    refuse(parsed.errors);
    return parsed;
  });
  // Like an editor, and like TypeScript 7, read the sources of a project that is referred to. It may not have been built.
  const host = Object.assign(ts.createCompilerHost(options), {
    useSourceOfProjectReferenceRedirect: () => true,
    // As tsc does: comments in TypeScript hold no types, and parsing them is slow.
    jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
  });
  const emitting = forEmitting(options, emitsTypes, ts.version);
  const rootNames = [...fileNames, ...sources];
  const program = ts.createProgram({ rootNames, options: emitting, projectReferences, host });
  if (emitting['noCheck'] && mayEmitInIsolation(program.getSourceFiles())) emitting['isolatedModules'] = true;
  const checker = program.getTypeChecker();
  const raw = (type: TsType) =>
    type as unknown as { aliasSymbol?: TsSymbol; aliasTypeArguments?: TsType[]; types?: TsType[]; target?: unknown };
  const { TypeFlags, SymbolFlags, SignatureKind, SyntaxKind } = ts;
  return {
    folder: dirname(config),
    checker,
    program: program as unknown as Api.Program,
    options,
    TypeFlags,
    SymbolFlags,
    SignatureKind,
    SyntaxKind,
    files: () => program.getSourceFiles().map((source) => source.fileName),
    configuredFiles: fileNames,
    declarations: (symbol) => (symbol.declarations ?? []) as unknown as TsNode[],
    alias: (type) =>
      raw(type).aliasSymbol && { symbol: raw(type).aliasSymbol!, args: raw(type).aliasTypeArguments ?? [] },
    parts: (type) => raw(type).types ?? [],
    typeArguments: (type) =>
      raw(type).target && type.flags & TypeFlags.Object ? checker.getTypeArguments(type as Api.TypeReference) : [],
    syntaxErrors: (file) =>
      program
        .getSyntacticDiagnostics(file && program.getSourceFile(file))
        .map((it) => syntaxError(resolve(it.file.fileName), it.start, textOf(it))),
    emit(files) {
      const scripts = new Map<string, string>();
      for (const file of files) {
        program.emit(program.getSourceFile(file), (name, text) => {
          if (/\.[cm]?jsx?$/.test(name)) scripts.set(file, text);
        });
      }
      return scripts;
    },
    transpile: (text, format) =>
      ts.transpileModule(text, { compilerOptions: { ...forTranspiling(options, format), esModuleInterop: true } })
        .outputText,
    close() {},
  };
}

/** The project's own source files. */
export function ownFiles(compiler: Compiler): string[] {
  const files = compiler.files().map((file) => resolve(file));
  return files.filter((file) => !/node_modules|\.d\.[cm]?ts$/.test(file)).sort(alphabetical);
}
