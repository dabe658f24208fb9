// Writes docs/reference/ from the doc comments. With --check it writes nothing, and fails if those pages are stale.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Application, ReflectionKind } from 'typedoc';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

const TARGET = 'docs/reference';
/** The entries of the package, by the name that TypeDoc gives their declarations. */
const ENTRIES = { src: 'dinistiq', web: 'dinistiq/web', 'src/vite': 'dinistiq/vite' };
const NOTICE = '<!-- `npm run reference` writes this page from the doc comments. -->\n\n';

const app = await Application.bootstrapWithPlugins({
  entryPoints: Object.keys(ENTRIES).map((folder) => `dist/types/${folder}/index.d.ts`),
  tsconfig: 'scripts/reference/tsconfig.json',
  plugin: [fileURLToPath(import.meta.resolve('typedoc-plugin-markdown'))],
  logLevel: 'Warn',
  readme: 'none',
  disableSources: true,
  excludeExternals: true,
  groupOrder: ['Classes', 'Variables', 'Functions', 'Constructors', 'Properties', 'Accessors', 'Methods', '*'],
  sort: ['static-first', 'alphabetical'],
  expandParameters: true,
  useHTMLAnchors: true,
  anchorPrefix: 'api-',
  router: 'module',
  flattenOutputFiles: true,
  hidePageHeader: true,
  hideBreadcrumbs: true,
  useCodeBlocks: true,
  interfacePropertiesFormat: 'table',
  classPropertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  tableColumnSettings: { hideInherited: true, hideOverrides: true, hideSources: true, leftAlignHeaders: true },
});

// A signature says all that these would repeat, each under a heading of its own.
const REPEATED = ['typeParametersList', 'parametersList', 'signatureReturns', 'inheritance'];
app.renderer.markdownHooks.on('page.begin', ({ partials }) => {
  for (const name of REPEATED) partials[name] = () => '';
  return '';
});

function hasComment(it) {
  return [it, it.getSignature, ...(it.signatures ?? [])].some((part) => part?.comment?.summary.length > 0);
}

/** The exports, and the members of exported classes and interfaces, that have no doc comment. */
function uncommented(project) {
  const isOwn = (it) => !it.inheritedFrom && !it.kindOf(ReflectionKind.Constructor);
  return project.children
    .flatMap((entry) => entry.children)
    .flatMap((it) => [it, ...(it.kindOf(ReflectionKind.ClassOrInterface) ? (it.children ?? []).filter(isOwn) : [])])
    .filter((it) => !hasComment(it))
    .map((it) => it.getFriendlyFullName());
}

function pagesIn(folder) {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name !== 'README.md') : [];
  return new Map(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

async function render(project) {
  const folder = mkdtempSync(join(tmpdir(), 'dinistiq-reference-'));
  try {
    await app.outputs.writeOutput({ name: 'markdown', path: folder }, project);
    const tidy = (text) => text.replace(/^#+ (?:Type Parameters|Parameters|Call Signature|Get Signature)\n+/gm, '');
    return new Map([...pagesIn(folder)].map(([name, text]) => [name, NOTICE + tidy(text)]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

const project = (await app.convert()) ?? fail('TypeDoc could not read the declarations.');
for (const entry of project.children) entry.name = ENTRIES[entry.name];
const missing = uncommented(project);
if (missing.length > 0) fail(`These have no doc comment:\n${missing.join('\n')}`);
const pages = await render(project);
if (app.logger.hasErrors() || app.logger.hasWarnings()) fail('Mend what TypeDoc has reported.');

const present = pagesIn(TARGET);
if (process.argv.includes('--check')) {
  const stale = [...new Set([...pages.keys(), ...present.keys()])].filter((it) => pages.get(it) !== present.get(it));
  if (stale.length > 0) fail(`${stale.join(', ')} in ${TARGET} no longer fit the doc comments. Run npm run reference.`);
} else {
  mkdirSync(TARGET, { recursive: true });
  for (const name of present.keys()) rmSync(join(TARGET, name));
  for (const [name, text] of pages) writeFileSync(join(TARGET, name), text);
}
