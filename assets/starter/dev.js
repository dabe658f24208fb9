// npm run dev: builds and starts the service, and does so again when a source or the configuration changes.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const WATCHED = ['src', 'config'];
let service;
let isStopping = false;

/** Looking twice a second works alike with every editor, system and container. */
function snapshot() {
  const paths = WATCHED.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
  return [...paths, 'tsconfig.json']
    .map((path) => `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`)
    .join();
}

async function stopService() {
  if (service?.kill()) await once(service, 'exit');
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (isStopping = true));

let seen;
while (!isStopping) {
  const now = snapshot();
  if (now !== seen) {
    seen = now;
    await stopService();
    const build = spawnSync(process.execPath, ['build.js'], { stdio: 'inherit' });
    if (build.status === 0)
      service = spawn(process.execPath, ['--enable-source-maps', 'dist/main.js'], { stdio: 'inherit' });
  }
  await sleep(500);
}
await stopService();
