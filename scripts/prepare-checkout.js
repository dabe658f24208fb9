// Makes a checkout ready to run: installs what is missing, and builds what is older than its sources.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function changedAt(path) {
  const stats = statSync(path);
  return Math.max(
    stats.mtimeMs,
    ...(stats.isDirectory() ? readdirSync(path).map((name) => changedAt(join(path, name))) : []),
  );
}

function isStale(product, sources) {
  return !existsSync(product) || sources.some((source) => changedAt(source) > changedAt(product));
}

function node(...args) {
  execFileSync(process.execPath, args, { stdio: 'inherit' });
}

if (isStale('node_modules/.package-lock.json', ['package-lock.json'])) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
if (isStale('dist/web.js', ['src', 'web', 'scripts/build.js', 'package-lock.json'])) node('scripts/build.js');
if (isStale('example/dist/main.js', ['example/src', 'example/tsconfig.json', 'dist/web.js'])) {
  rmSync('example/dist', { recursive: true, force: true });
  node('node_modules/typescript/bin/tsc', '--project', 'example');
}
