import { dirname, resolve } from 'node:path';
import { isPath } from '../discover/scan/class-references.js';
import { filesUnderRoots, isUnderRoots } from '../discover/scan/rooted-paths.js';
import type { Compiler, TsSymbol } from './compiler.js';
import { sourceOf, type Declarations } from './declared-modules.js';
import { ExportIndex } from './exports.js';
import type { ReadClass, ReadType } from './reader.js';
import { valueTypeOf } from './value-types.js';

/** What the source says of a function that a declaration calls. */
export interface ReadCall {
  name: string;
  parameters: ReadType[];
  /** The class of the project that it returns, awaited. */
  result: ReadClass | undefined;
}

/** The calls of the project's own functions and static methods, by `file:line` of their declarations. */
export function declaredCalls(
  { references }: Declarations,
  dirs: readonly string[],
  classes: readonly ReadClass[],
  exports: ExportIndex,
): Map<string, ReadCall> {
  const { checker, SignatureKind } = exports.compiler;
  const calls = new Map<string, ReadCall>();
  for (const reference of references) {
    const [start, members] = startOf(reference, dirs, classes, exports);
    let symbol = start;
    for (const name of members) {
      symbol =
        symbol && checker.getPropertiesOfType(checker.getTypeOfSymbol(symbol)).find((member) => member.name === name);
    }
    const [signature, overload] = symbol
      ? checker.getSignaturesOfType(checker.getTypeOfSymbol(symbol), SignatureKind.Call)
      : [];
    if (!symbol || !signature || overload) continue;
    const returned = checker.getReturnTypeOfSignature(signature);
    const resultSymbol = returned && (checker.getAwaitedType(returned) ?? returned).getSymbol();
    calls.set(`${reference.entry.file}:${reference.entry.line}`, {
      name: symbol.name,
      parameters: signature.getParameters().flatMap((parameter) => readParameter(parameter, exports.compiler)),
      result: classes.find((read) => read.symbol === resultSymbol),
    });
  }
  return calls;
}

/** The export or scanned class that a reference starts with, and the members that follow. */
function startOf(
  { specifier, name, entry }: Declarations['references'][number],
  dirs: readonly string[],
  classes: readonly ReadClass[],
  exports: ExportIndex,
): [TsSymbol | undefined, string[]] {
  if (!isPath(specifier)) {
    const [className, method = ''] = name === undefined ? specifier.split('.').slice(-2) : [];
    const [only, other] = classes.filter(({ importable }) => importable.local === className);
    return [other ? undefined : only?.symbol, [method]];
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
  const value = valueTypeOf(compiler.checker.getTypeOfSymbol(symbol), compiler);
  return [{ name: symbol.name, optional: Boolean(node.questionToken ?? node.initializer), ...(value && { value }) }];
}
