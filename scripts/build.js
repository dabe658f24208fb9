// Builds dist/: the declarations with tsc, and the code as a few readable files, since Node pays for each one it loads.
// An install from a git URL runs this as the script postprepare. npm would warn users of a script named prepare.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const LEAN = ['lean', 'lean-yaml', 'lean-ini'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// The declarations count as CommonJS, which both kinds of module can import. So there is one Dinistiq for the compiler too.
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
for (const name of readdirSync('dist/types/web')) {
  const file = `dist/types/web/${name}`;
  const text = readFileSync(file, 'utf8')
    .replace(/(?<=from |import\()['"]dinistiq['"]/g, "'../src/index.js'")
    .replace(
      /^(?=import .* from 'express';)/m,
      '// @ts-ignore: other servers use this entry without Express and its types\n',
    );
  writeFileSync(file, text);
}
writeFileSync('dist/index.d.ts', "export * from './types/src/index.js';\n");
writeFileSync('dist/web.d.ts', "export * from './types/web/index.js';\n");
for (const name of LEAN) writeFileSync(`dist/${name}.d.ts`, `export * from './types/src/entries/${name}.js';\n`);
copyFileSync('dist/types/src/vite/index.d.ts', 'dist/vite.d.ts');

// Node searches the whole text of an imported CommonJS file for its exports, which for this one takes longer than loading
// all the rest. It does not search a required file, and a bundler follows both.
const REFLECT = 'reflect-metadata/lite';
writeFileSync('dist/reflect.cjs', `require('${REFLECT}');\n`);
const ON_DEMAND = readdirSync('src/on-demand').filter((name) => name.endsWith('.cjs'));
for (const name of ON_DEMAND) copyFileSync(`src/on-demand/${name}`, `dist/${name}`);

// The language server brings these in its own files, so that a service installs none of them.
const BUILT_IN_PACKAGES = /^vscode-/;
const licences = readdirSync('node_modules')
  .filter((name) => BUILT_IN_PACKAGES.test(name))
  .map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/License.txt`, 'utf8')}`);
writeFileSync('dist/third-party-licences.txt', licences.join('\n\n'));

/** Two chunks hold all that `import 'dinistiq'` loads. A bundler can leave the second out whole. */
const CHUNKS = [
  { name: 'decorators', test: /src[\\/]entries[\\/]decorators\.ts$/, priority: 1 },
  { name: 'dinistiq', test: /src[\\/](?:dinistiq|all-parts|discover.+)\.ts$/ },
];

const BUILT_IN_IMPORT = /^import (\{[^}]*\}) from "(node:(?:fs|util|buffer|os|async_hooks))";$/gm;

/** What makes a cold process load the library sooner. */
const quickLoading = {
  name: 'quick-loading',
  renderChunk(code, { fileName }) {
    // One sign beyond ASCII makes Node decode the file slowly, and keep it in twice the memory.
    const ascii = code.replace(/[^\0-\x7f]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
    // Under Jest, require() gives a test's mock of the file system.
    if (fileName === 'index.cjs')
      return ascii.replace('require("node:fs")', '(process.getBuiltinModule ?? require)("node:fs")');
    if (fileName !== 'chunk-dinistiq.js') return ascii;
    // Importing one of Node's modules reads all of its exports, and so loads its lazy parts, such as the streams.
    const builtIn = '(process.getBuiltinModule ?? Module.createRequire(process.execPath))';
    return ascii.replace(
      BUILT_IN_IMPORT,
      (_, names, id) => `const ${names.replaceAll(' as ', ': ')} = ${builtIn}("${id}");`,
    );
  },
};

/** Node gets the ES modules, also for require(). The CommonJS copy is for hosts that cannot do that, such as Jest. */
function bundle(input, format, groups = []) {
  const ending = format === 'cjs' ? 'cjs' : 'js';
  return build({
    input,
    platform: 'node',
    plugins: [quickLoading],
    external: (id) => !BUILT_IN_PACKAGES.test(id) && (id.endsWith('.cjs') || (!id.startsWith('.') && !isAbsolute(id))),
    makeAbsoluteExternalsRelative: false,
    transform: { target: 'node20.19', define: { IS_COMMONJS_BUILD: String(format === 'cjs') } },
    output: {
      dir: 'dist',
      format,
      exports: 'named',
      entryFileNames: `[name].${ending}`,
      chunkFileNames: `chunk-[name].${ending}`,
      paths: (id) => (id === REFLECT ? './reflect.cjs' : id.endsWith('.cjs') ? `./${basename(id)}` : id),
      ...(groups.length > 0 && { codeSplitting: { groups } }),
      minifyInternalExports: false,
      comments: { legal: false, jsdoc: false, annotation: true },
    },
  });
}

const entries = Object.fromEntries(['decorators', ...LEAN].map((name) => [name, `src/entries/${name}.ts`]));
await bundle({ index: 'src/entries/whole.ts', ...entries, cli: 'src/cli/main.ts' }, 'esm', CHUNKS);
chmodSync('dist/cli.js', 0o755);
await bundle({ index: 'src/entries/whole.ts' }, 'cjs');
// The process of an application requires this, whatever kind of modules it has.
await bundle({ inspector: 'src/cli/real-start/inspector.ts' }, 'cjs');
for (const format of ['cjs', 'esm']) {
  await bundle({ vite: 'src/vite/index.ts' }, format);
  await bundle({ web: 'web/index.ts' }, format);
}
