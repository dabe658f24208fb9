// Where the TypeScript sources use a member, or the name of a bean.
import { resolve } from 'node:path';
import type { Location } from 'vscode-languageserver';
import type { TsNode, TsSymbol, TsType } from '../compile/compiler.js';
import type { SourceFacts } from '../compile/source-project.js';
import { NONE } from '../model/marks.js';
import { locationOf, wordsInSources } from './source-nodes.js';

/** A place in code, and what stands there after a rename. */
export interface CodeUse extends Location {
  renamed(name: string): string;
}

/** The uses of a member, with those of the members that it overrides or implements, and that override it. */
export interface MemberUses {
  uses: CodeUse[];
  /** The declarations among them all, as `identityOf` gives them. */
  declarations: ReadonlySet<string>;
  /** A file outside the project that declares it too. */
  foreignFile: string | undefined;
}

/** A word, and the members that it may mean. */
interface Candidate {
  node: TsNode;
  symbols: (TsSymbol | undefined)[];
  renamed(name: string): string;
}

/** Equal for the same node, however it was reached. */
export function identityOf(node: TsNode): string {
  return `${resolve(node.getSourceFile().fileName)}:${node.pos}`;
}

export function memberUses(declaration: TsNode, facts: SourceFacts): MemberUses {
  const { compiler, files } = facts.exports;
  const candidates = wordsInSources(declaration.name?.text ?? '', facts.exports).flatMap((node) =>
    candidatesAt(node, facts),
  );
  const declared = candidates.map(({ symbols }) =>
    symbols.flatMap((symbol) => (symbol ? compiler.declarations(symbol) : [])),
  );
  const family = new Map([[identityOf(declaration), declaration]]);
  const isKin = (nodes: readonly TsNode[] = NONE): boolean => nodes.some((node) => family.has(identityOf(node)));
  for (let size = 0; size < family.size;) {
    ({ size } = family);
    for (const node of declared.filter(isKin).flat()) family.set(identityOf(node), node);
  }
  const uses = new Map<string, CodeUse>();
  for (const { node, renamed } of candidates.filter((_, index) => isKin(declared[index]))) {
    // In `{ host }` both the key and the value may be meant.
    uses.set(identityOf(node), { ...locationOf(node), renamed: uses.has(identityOf(node)) ? asItIs : renamed });
  }
  const homes = [...family.values()].map((node) => resolve(node.getSourceFile().fileName));
  return {
    uses: [...uses.values()],
    declarations: new Set(family.keys()),
    foreignFile: homes.find((file) => !files.includes(file)),
  };
}

function asItIs(name: string): string {
  return name;
}

function candidatesAt(node: TsNode, { exports, identities }: SourceFacts): Candidate[] {
  const { checker, SyntaxKind } = exports.compiler;
  const { text: word = '' } = node;
  const parent = node.parent as TsNode & { propertyName?: TsNode };
  const owner = parent.parent as TsNode;
  const memberOf = (type: TsType | undefined): TsSymbol | undefined =>
    type && checker.getPropertyOfType(checker.getNonNullableType(type), word);
  const keepingValue = (name: string): string => `${name}: ${word}`;
  if (parent.name !== node) return [{ node, symbols: [checker.getSymbolAtLocation(node)], renamed: asItIs }];

  if (owner.kind === SyntaxKind.ObjectLiteralExpression) {
    const expected = memberOf(checker.getContextualType(owner as never));
    if (parent.kind !== SyntaxKind.ShorthandPropertyAssignment)
      return [{ node, symbols: [expected, checker.getSymbolAtLocation(node)], renamed: asItIs }];
    return [
      { node, symbols: [expected], renamed: keepingValue },
      { node, symbols: [checker.getShorthandAssignmentValueSymbol(parent)], renamed: (name) => `${word}: ${name}` },
    ];
  }
  if (owner.kind === SyntaxKind.ObjectBindingPattern)
    return parent.propertyName
      ? []
      : [{ node, symbols: [memberOf(checker.getTypeAtLocation(owner))], renamed: keepingValue }];

  const holder = parent.kind === SyntaxKind.Parameter && parent.modifiers?.length ? (owner.parent as TsNode) : owner;
  const isStatic = parent.modifiers?.some(({ kind }) => kind === SyntaxKind.StaticKeyword);
  const isType = holder?.kind === SyntaxKind.ClassDeclaration || holder?.kind === SyntaxKind.InterfaceDeclaration;
  const supertypes = isType && !isStatic ? identities.withSupertypes(checker.getTypeAtLocation(holder)) : NONE;
  const inherited = supertypes.map(({ symbol }) => symbol && memberOf(checker.getDeclaredTypeOfSymbol(symbol)));
  return [{ node, symbols: [checker.getSymbolAtLocation(node), ...inherited], renamed: asItIs }];
}

/** The exports and methods of dinistiq that take the name of a bean. */
const TAKES_BEAN_NAME =
  /^(?:[nN]amed|Requires(?:Missing)?Bean|(?:get|find|contains|create|init|replace)Bean(?:Async)?|findTypedBean|getProvider)$/;

/** The strings that give a bean's name to dinistiq, and each `@Named` without an argument on a member of that name. */
export function beanUses(name: string, { exports }: SourceFacts): CodeUse[] {
  const { checker, SyntaxKind } = exports.compiler;
  const nameInDinistiq = (callee: TsNode | undefined): string =>
    (callee && exports.ofDinistiq(checker.getSymbolAtLocation(callee.name ?? callee))) ?? '';
  return wordsInSources(name, exports).flatMap((node): CodeUse[] => {
    const parent = node.parent as TsNode;
    if (node.kind === SyntaxKind.Identifier) {
      const bare =
        parent.name === node ? parent.modifiers?.find((it) => nameInDinistiq(it.expression) === 'Named') : undefined;
      const decorator = bare?.expression?.name ?? bare?.expression;
      return decorator ? [{ ...locationOf(decorator), renamed: (other) => `${decorator.text}('${other}')` }] : [];
    }
    const isArgument =
      parent.kind === SyntaxKind.CallExpression && TAKES_BEAN_NAME.test(nameInDinistiq(parent.expression));
    return isArgument ? [{ ...locationOf(node), renamed: asItIs }] : [];
  });
}
