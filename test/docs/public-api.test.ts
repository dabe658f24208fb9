import { join } from 'node:path';
import { API, SymbolFlags } from 'typescript/sync';
import { expect, onTestFinished, test } from 'vitest';
import { checkout, dinistiq } from '../support/project.ts';

const ENTRIES = {
  dinistiq: 'src/index.d.ts',
  'dinistiq/web': 'web/index.d.ts',
  'dinistiq/vite': 'src/vite/index.d.ts',
};

/** The names that each entry exports, and the declarations of those and of all that they mention. */
function declarations() {
  const api = new API({ cwd: checkout });
  onTestFinished(() => api.close());
  const types = join(checkout, 'dist/types');
  const { options } = api.parseConfigFile(join(checkout, 'example/tsconfig.json'));
  const program = api.createProgram(
    Object.values(ENTRIES).map((path) => join(types, path)),
    options,
  );
  const { checker } = program.getProject();
  const symbols = new Set();
  const add = (symbol) => symbols.add(symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const lists = Object.entries(ENTRIES).map(([name, path]) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(types, path))));
    exported.forEach(add);
    return `${name} exports:\n${exported
      .map((it) => `  ${it.name}`)
      .sort()
      .join('\n')}`;
  });
  const texts = new Set();
  const visit = (node) => {
    const reference = node.typeName ?? node.expression ?? node.qualifier;
    const symbol = reference && checker.getSymbolAtLocation(reference);
    if (symbol && !(symbol.flags & SymbolFlags.TypeParameter)) add(symbol);
    node.forEachChild(visit);
  };
  for (const symbol of symbols) {
    for (const node of symbol.declarations.filter((it) => it.path.includes('/dist/types/')).map((it) => it.resolve())) {
      texts.add(
        node
          .getText()
          .replace(/^\s*\/\*\*[^]*?\*\/\n/gm, '')
          .replace(/^(?:export |declare )+/, ''),
      );
      visit(node);
    }
  }
  return [...lists, ...[...texts].sort()];
}

test('the public API, the problem codes and the options of the command are as released', async () => {
  const commands = ['check', 'explain', 'graph', 'settings', 'run', 'init', 'compile', 'lsp'].map(
    (name) =>
      `dinistiq ${name}: ${dinistiq(checkout, name, '--help')
        .stdout.match(/(?<=^ +|, )-[\w-]+/gm)
        .join(' ')}`,
  );
  await expect(`${[...declarations(), commands.join('\n')].join('\n\n')}\n`).toMatchFileSnapshot('public-api.txt');
});
