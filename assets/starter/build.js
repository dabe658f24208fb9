// Compiles src/ into a fresh dist/. tsc leaves the output of a deleted source in place, and the scan would still find its beans.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';

// A deployment has no compiler, and starts the build that it was given.
const isDeployed =
  process.argv.includes('--if-possible') && !(existsSync('src') && existsSync('node_modules/typescript'));
if (!isDeployed) {
  rmSync('dist', { recursive: true, force: true });
  process.exitCode = spawnSync('tsc', { shell: true, stdio: 'inherit' }).status ?? 1;
}
