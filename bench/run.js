// npm run bench [-- start handler sizes lookup create configured intercepted init scope web beans conditions keys check editor] [--rounds 5]
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { check } from './check.js';
import { configured, init, intercepted } from './configured.js';
import { editor } from './editor.js';
import { handler, sizes } from './handler.js';
import { here, resetWork } from './harness.js';
import { beans, conditions, keys } from './scale.js';
import { scope } from './scope.js';
import { start } from './start.js';
import { web } from './web.js';
import { create, lookup } from './wiring.js';

const WORKS = {
  start,
  handler,
  sizes,
  lookup,
  create,
  configured,
  intercepted,
  init,
  scope,
  web,
  beans,
  conditions,
  keys,
  check,
  editor,
};
const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '7' } },
  allowPositionals: true,
});
if (positionals.some((name) => !Object.hasOwn(WORKS, name)) || !(values.rounds > 0)) {
  console.error(`Usage: npm run bench -- [${Object.keys(WORKS).join(' ')}] [--rounds 7]`);
  process.exit(2);
}

if (!existsSync(join(here, 'node_modules'))) execSync('npm ci --ignore-scripts', { cwd: here, stdio: 'inherit' });
const manifest = (...path) => JSON.parse(readFileSync(join(here, ...path, 'package.json'), 'utf8'));
const peers = Object.keys(manifest().dependencies).map((name) => `${name} ${manifest('node_modules', name).version}`);
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}\n${peers.join(', ')}`);
resetWork();
for (const name of positionals.length > 0 ? positionals : Object.keys(WORKS)) await WORKS[name](Number(values.rounds));
