import { existsSync, readdirSync, realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { isFolder } from '../discover/folders.js';
import { upwards } from '../discover/host/manifests.js';

/** What to watch until the next round. */
export interface Watched {
  /** Folders, with all that is below them. */
  trees: readonly string[];
  /** Folders, for their own files. */
  folders: readonly string[];
  /** A file that the round itself writes. */
  own?: string;
}

const QUIET_TIME = 100;
const FILE_THAT_MATTERS = /\.(?:[cm]?[jt]sx?|json|properties|ya?ml|ini|env)$|^\.env/i;

/** Tells of each change to a file that matters. A change may have no path. The set of folders is that of the last `follow`. */
export class Watcher {
  #watchers: FSWatcher[] = [];

  constructor(
    readonly watched: () => Watched,
    readonly onChange: (path: string | undefined) => void,
  ) {}

  /** Node's recursive watcher loses a file on Linux when an editor saves it by renaming, so each folder has its own. */
  follow(): void {
    const { trees, folders } = this.watched();
    const earlier = this.#watchers;
    const all = new Set([...trees.flatMap(foldersIn), ...folders.filter(isFolder)]);
    const tell = (path: string | undefined): void => {
      if (path === undefined || matters(path, this.watched())) this.onChange(path);
    };
    this.#watchers = [...all].flatMap((folder) =>
      unlessGone(() => [
        watch(folder, (_, name) => tell(name === null ? undefined : join(folder, name))).on('error', () =>
          tell(undefined),
        ),
      ]),
    );
    for (const watcher of earlier) watcher.close();
  }

  close(): void {
    for (const watcher of this.#watchers.splice(0)) watcher.close();
  }
}

/** Does a round at once and after each change, until a signal comes. */
export async function repeatOnChange(watched: () => Watched, round: () => Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();
  let isQueued = false;

  const watcher = new Watcher(watched, () => {
    if (isQueued) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      isQueued = true;
      running = running.then(again);
    }, QUIET_TIME);
  });
  const again = async (): Promise<void> => {
    isQueued = false;
    watcher.follow();
    await round();
    watcher.follow();
  };

  const signalled = new Promise((done) => process.on('SIGTERM', done).on('SIGINT', done));
  running = again();
  await running;
  await signalled;
}

/** Of a folder that is not there, such as a build that has been cleaned, the nearest above it that is. */
function foldersIn(tree: string): string[] {
  if (!isFolder(tree)) return [...upwards(tree)].filter(isFolder).slice(0, 1);
  // By their real paths, so that a loop of links ends. A linked file is watched through the folder that it is really in.
  const found = new Map<string, string>();
  const visit = (path: string): string[] =>
    unlessGone(() => {
      const real = realpathSync(path);
      if (!statSync(real).isDirectory()) return [dirname(real)];
      if (found.has(real)) return [];
      found.set(real, path);
      const inner = readdirSync(path, { withFileTypes: true }).filter(
        (entry) => !entry.isFile() && entry.name !== 'node_modules' && !entry.name.startsWith('.'),
      );
      return [path, ...inner.flatMap(({ name }) => visit(join(path, name)))];
    });
  return visit(tree);
}

/** A build or a checkout may remove a folder at any moment. The watcher of its parent sees that. */
function unlessGone<T>(look: () => T[]): T[] {
  try {
    return look();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw error;
  }
}

/** A name without an ending is most likely a folder. Beside the trees, that would be the build's. */
function matters(path: string, { trees, own }: Watched): boolean {
  if (path === own) return !existsSync(path);
  const isOnTree = trees.some((tree) => (path + sep).startsWith(tree + sep) || tree.startsWith(path + sep));
  return FILE_THAT_MATTERS.test(basename(path)) || (isOnTree && !basename(path).includes('.'));
}
