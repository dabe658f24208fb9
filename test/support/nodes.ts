import { join } from 'node:path';
import { succeed } from './project.ts';

/** Installs conda-forge's build of another Node into a folder, and gives the path of the program. */
export function otherNode(root, version, platform) {
  const prefix = join(root, 'other-node');
  const foreign = platform ? ['--platform', platform] : [];
  succeed(root, 'micromamba', [
    'create',
    '-y',
    '-q',
    '-p',
    prefix,
    '-c',
    'conda-forge',
    ...foreign,
    `nodejs=${version}`,
  ]);
  return join(prefix, platform === 'win-64' ? 'node.exe' : 'bin/node');
}
