// Compiles src/ into a fresh dist/. tsc leaves the output of a deleted source in place, and the scan would still find its beans.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// A deployment has no compiler, and starts the build that it was given.
const npmFolders = process.env.PATH.split(delimiter).filter((folder) => folder.includes('node_modules'));
const canBuild = existsSync('src') && npmFolders.some((folder) => existsSync(join(folder, 'tsc')));
if (canBuild || !process.argv.includes('--if-possible')) {
  rmSync('dist', { recursive: true, force: true });
  process.exitCode = spawnSync('tsc', { shell: true, stdio: 'inherit' }).status ?? 1;
}
