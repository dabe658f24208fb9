import { dirname, resolve } from 'node:path';
import { isPath } from '../discover/scan/class-references.js';
import { filesUnderRoots, isUnderRoots } from '../discover/scan/rooted-paths.js';
import type { Compiler, TsSymbol, TsType } from './compiler.js';
import { sourceOf, type Declarations } from './declared-modules.js';
import { ExportIndex } from './exports.js';
import type { ReadClass, ReadType } from './reader.js';
import { valueTypeOf } from './value-types.js';

/** What the source says of a function that a declaration calls. */
export interface ReadCall {
  name: string;
  parameters: ReadType[];
  /** What it returns, awaited. */
  result: TsType | undefined;
}

/** The function or static method of the project that a declaration calls, if it has one signature. */
export function declaredCall(
  reference: Declarations['references'][number],
  dirs: readonly string[],
  classNamed: (name: string) => ReadClass | undefined,
  exports: ExportIndex,
): ReadCall | undefined {
  const { checker, SignatureKind } = exports.compiler;
  const symbol = declaredSymbol(reference, dirs, classNamed, exports);
  const [signature, overload] = symbol
    ? checker.getSignaturesOfType(checker.getTypeOfSymbol(symbol), SignatureKind.Call)
    : [];
  if (!symbol || !signature || overload) return undefined;
  const returned = checker.getReturnTypeOfSignature(signature);
  return {
    name: symbol.name,
    parameters: signature.getParameters().flatMap((parameter) => readParameter(parameter, exports.compiler)),
    result: returned && (checker.getAwaitedType(returned) ?? returned),
  };
}

/** The class, function or value of the project that a declaration names by its path, or as a member of a scanned class. */
export function declaredSymbol(
  reference: Declarations['references'][number],
  dirs: readonly string[],
  classNamed: (name: string) => ReadClass | undefined,
  exports: ExportIndex,
): TsSymbol | undefined {
  const { checker } = exports.compiler;
  const [start, members] = startOf(reference, dirs, classNamed, exports);
  let symbol = start;
  for (const name of members) {
    symbol =
      symbol && checker.getPropertiesOfType(checker.getTypeOfSymbol(symbol)).find((member) => member.name === name);
  }
  return symbol;
}

/** The export or scanned class that a reference starts with, and the members that follow. */
function startOf(
  { specifier, name, entry }: Declarations['references'][number],
  dirs: readonly string[],
  classNamed: (name: string) => ReadClass | undefined,
  exports: ExportIndex,
): [TsSymbol | undefined, string[]] {
  if (!isPath(specifier)) {
    const [className = '', method = ''] = name === undefined ? specifier.split('.').slice(-2) : [];
    return [classNamed(className)?.symbol, [method]];
  }
  const [exported = 'default', ...members] = name?.split('.') ?? [];
  const file = isUnderRoots(specifier)
    ? filesUnderRoots(specifier, dirs, 'sources')[0]
    : sourceOf(resolve(dirname(entry.file ?? ''), specifier), exports.compiler.options);
  const symbols = file !== undefined && exports.files.includes(file) ? [...exports.ofFile(file)] : [];
  return [symbols.find(([, importable]) => importable.name === exported)?.[0], members];
}

function readParameter(symbol: TsSymbol, compiler: Compiler): ReadType[] {
  const [node] = compiler.declarations(symbol);
  if (!node || node.dotDotDotToken) return [];
  const declared = compiler.checker.getTypeOfSymbol(symbol);
  const value = valueTypeOf(declared, compiler);
  return [
    { name: symbol.name, declared, optional: Boolean(node.questionToken ?? node.initializer), ...(value && { value }) },
  ];
}
