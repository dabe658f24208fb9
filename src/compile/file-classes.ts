import { dirname, resolve } from 'node:path';
import type { ModuleFile } from '../discover/scan/module-files.js';
import { Findings } from '../problems/findings.js';
import { placeOf, type Compiler, type TsNode } from './compiler.js';
import { SourceReader, type ReadClass } from './reader.js';

/** How the configuration speaks of a class, if it does. */
export type UseOfClass = (name: string, folders: string[]) => 'declared' | 'matched' | undefined;

/** The exported classes of a file. */
export function classesOf(
  { file, folders }: ModuleFile,
  out: string,
  reader: SourceReader,
  useOf: UseOfClass,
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
      classes.push(reader.read(symbol, importable!, folders, useOf(importable!.local, folders)));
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
