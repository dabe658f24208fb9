import { readFileSync } from 'node:fs';
import type { Place } from '../problems/positions.js';
import { placeOf, type TsNode, type TsType } from './compiler.js';
import { ExportIndex } from './exports.js';
import { Identities } from './identities.js';
import { globalName } from './value-types.js';

/** A place in the sources that creates a container, and what the type checker knows of its arguments. */
export interface ContainerCall extends Required<Place> {
  /** The module that its first argument is the default export of, such as compiled wiring. */
  classesFrom: string | undefined;
  /** The names of the external beans, each with the names of its types. Missing if their type does not list them. */
  externals: Map<string, string[]> | undefined;
  /** The external beans that are strings, numbers or booleans, each with some value of that type. */
  plainExternals: [string, unknown][];
  /** The options that it gives, each with its texts if it is written as nothing else. Missing if their type is not known. */
  options: Map<string, string[] | undefined> | undefined;
  /** False if its extensions are written out in the call, and supply nothing but annotations. */
  maySupplyTypes: boolean;
}

/** Where the folders stand among the arguments. The external beans and the options follow. */
const FIRST_ARGUMENT = new Map([
  ['Dinistiq', 0],
  ['create', 0],
  ['shared', 0],
  ['mount', 1],
]);

/** The calls of `new Dinistiq`, `Dinistiq.create` and `mount` in some files, under whatever names. */
export function containerCalls(
  files: readonly string[],
  exports: ExportIndex,
  identities: Identities,
): ContainerCall[] {
  const { checker, program, SyntaxKind, TypeFlags, SymbolFlags } = exports.compiler;

  const plainValues = [
    [TypeFlags.StringLike, ''],
    [TypeFlags.NumberLike, 0],
    [TypeFlags.BooleanLike, false],
  ] as const;

  const membersOf = (node: TsNode | undefined): Map<string, TsType> | undefined => {
    const type = node && checker.getNonNullableType(checker.getTypeAtLocation(node));
    if (!type || type.flags & TypeFlags.Never) return new Map();
    const isOpen = type.flags & TypeFlags.Any || globalName(type, exports.compiler)?.endsWith('Map');
    if (isOpen || checker.getIndexInfosOfType(type).length > 0) return undefined;
    return new Map(checker.getPropertiesOfType(type).map((it) => [it.name, checker.getTypeOfSymbol(it)]));
  };
  const textsOf = (node: TsNode | undefined): string[] | undefined => {
    const items = node?.elements ?? (node ? [node] : undefined);
    return items?.every(({ kind }) => kind === SyntaxKind.StringLiteral)
      ? items.map(({ text = '' }) => text)
      : undefined;
  };
  const moduleOf = (node: TsNode | undefined): string | undefined => {
    const symbol = node?.kind === SyntaxKind.Identifier ? checker.getSymbolAtLocation(node) : undefined;
    const [clause] = symbol && symbol.flags & SymbolFlags.Alias ? exports.compiler.declarations(symbol) : [];
    return clause?.kind === SyntaxKind.ImportClause ? (clause.parent as TsNode).moduleSpecifier?.text : undefined;
  };
  const suppliesNoType = ({ properties }: TsNode): boolean => {
    const isForAnnotation = ({ elements }: TsNode): boolean => Boolean(membersOf(elements?.[0])?.has('marks'));
    const isHarmless = ({ name, initializer }: TsNode): boolean =>
      name?.text === 'supply' ? Boolean(initializer?.elements?.every(isForAnnotation)) : name !== undefined;
    return properties !== undefined && [...properties].every(isHarmless);
  };
  const read = (node: TsNode, first: number): ContainerCall => {
    const [classes, externals, options] = [...(node.arguments ?? [])].slice(first);
    const [beans, given] = [membersOf(externals), membersOf(options)];
    const written = new Map([...(options?.properties ?? [])].map((it) => [it.name?.text, it.initializer]));
    const typeNames = (type: TsType): string[] =>
      identities.withSupertypes(type).flatMap(({ symbol }) => symbol?.name ?? []);
    const plainExternals = [...(beans ?? [])].flatMap(([name, { flags }]) =>
      plainValues.flatMap(([kind, value]): [string, unknown][] => (flags & kind ? [[name, value]] : [])),
    );
    const ofMount: [string, string[]][] = first > 0 ? [['servletContext', []]] : [];
    return {
      ...placeOf(node),
      classesFrom: moduleOf(classes),
      plainExternals,
      externals: beans && new Map([...ofMount, ...[...beans].map(([name, type]) => [name, typeNames(type)] as const)]),
      options: given && new Map([...given.keys()].map((name) => [name, textsOf(written.get(name))])),
      maySupplyTypes: !written.get('extensions')?.elements?.every(suppliesNoType),
    };
  };

  const calls: ContainerCall[] = [];
  const visit = (node: TsNode): void => {
    const isCall = node.kind === SyntaxKind.CallExpression || node.kind === SyntaxKind.NewExpression;
    const callee = isCall ? exports.ofDinistiq(checker.getSymbolAtLocation(node.expression!)) : undefined;
    const first = FIRST_ARGUMENT.get(callee ?? '');
    if (first !== undefined) calls.push(read(node, first));
    node.forEachChild(visit);
  };
  // A file has to spell one of these names to import it.
  for (const file of files.filter((it) => /\b(?:Dinistiq|mount)\b/.test(readFileSync(it, 'utf8'))))
    program.getSourceFile(file)?.forEachChild(visit);
  return calls;
}
