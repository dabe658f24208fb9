// Runs the tests outside test/system, or those named as arguments, and reports what they reach of the core.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const CORE = 'dist/chunk-dinistiq.js';
const records = mkdtempSync(join(tmpdir(), 'dinistiq-coverage-'));

function node(args, env) {
  return spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, ...env } }).status ?? 1;
}

/** A loader such as tsx runs a rewritten core under the same URL. Its offsets fit no line, and would spoil the rest. */
function keepCoreAsBuilt() {
  const { href } = pathToFileURL(CORE);
  const { length } = readFileSync(CORE, 'utf8');
  for (const name of readdirSync(records)) {
    const file = join(records, name);
    const result = JSON.parse(readFileSync(file, 'utf8')).result.filter(
      ({ url, functions }) => url === href && functions[0].ranges[0].endOffset === length,
    );
    writeFileSync(file, JSON.stringify({ result }));
  }
}

const named = process.argv.slice(2);
const folders = readdirSync('test').filter((name) => name !== 'system');
const filters = named.length > 0 ? named : folders.map((name) => `test/${name}/`);
try {
  const tested = node(['node_modules/vitest/vitest.mjs', 'run', ...filters], { NODE_V8_COVERAGE: records });
  keepCoreAsBuilt();
  const reported = node(['node_modules/c8/bin/c8.js', 'report', '--temp-directory', records]);
  process.exitCode = tested || reported;
} finally {
  rmSync(records, { recursive: true, force: true });
}
