// Builds dist/: the declarations with tsc, and the code as a few readable files, since Node pays for each one it loads.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// Node searches the whole text of an imported CommonJS file for its exports, which for this one takes longer than loading
// all the rest. It does not search a required file, and a bundler follows both.
const REFLECT = 'reflect-metadata/lite';
writeFileSync('dist/reflect.cjs', `require('${REFLECT}');\n`);

const bundle = (input) =>
  build({
    input,
    platform: 'node',
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    transform: { target: 'node20.19' },
    output: {
      dir: 'dist',
      format: 'esm',
      chunkFileNames: 'chunk-[name].js',
      paths: { [REFLECT]: './reflect.cjs' },
      minifyInternalExports: false,
      comments: false,
    },
  });
await bundle({ index: 'src/index.ts', cli: 'src/cli/main.ts' });
chmodSync('dist/cli.js', 0o755);
await bundle({ vite: 'src/vite/index.ts' });
await bundle({ web: 'web/index.ts' });
