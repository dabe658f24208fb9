import { readdirSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { isFile, isFolder, isReadable } from '../discover/folders.js';
import { canonical } from '../discover/host/host.js';
import { upwards } from '../discover/host/manifests.js';
import { remembered } from '../model/maps.js';
import { documentOf } from './properties-text.js';
import { Project, type Host } from './project.js';

/** How deep below a workspace folder a project is looked for whose configuration lies outside its own folder. */
const DEEPEST = 3;

/** The projects of a workspace. Each is loaded when a file of it is opened. */
export class Projects {
  readonly started = new Map<string, Project>();
  /** The folders that the key `config` names, each with its project. */
  readonly #statedRoots: [root: string, project: string][] = [];

  constructor(readonly host: Host) {}

  /** A workspace folder that is itself a project is loaded at once. */
  addFolder(folder: string): void {
    if (keyIn(folder)) this.#start(folder);
    this.#search(folder, 0);
  }

  removeFolder(folder: string): void {
    for (const [path, project] of this.started) {
      if (!(path + sep).startsWith(folder + sep)) continue;
      project.close();
      this.started.delete(path);
    }
    this.host.publish();
  }

  /** The projects that a file may belong to, the nearest first. */
  of(file: string): Project[] {
    const stated = this.#statedRoots.flatMap(([root, folder]) => (file.startsWith(root + sep) ? folder : []));
    const reading = [...this.started.values()].flatMap((project) => (project.hasInRoots(file) ? project.folder : []));
    const nearest = file.includes(`${sep}node_modules${sep}`) ? undefined : [...upwards(dirname(file))].find(keyIn);
    const own =
      nearest !== undefined && (reading.includes(nearest) || stated.length + reading.length === 0) ? [nearest] : [];
    return [...new Set([...own, ...reading, ...stated])].map((folder) => this.#start(folder));
  }

  #start(folder: string): Project {
    return remembered(this.started, folder, () => new Project(folder, this.host));
  }

  #search(folder: string, depth: number): void {
    for (const root of [keyIn(folder)?.config ?? []].flat())
      this.#statedRoots.push([canonical(resolve(folder, String(root))), folder]);
    if (depth === DEEPEST || !isFolder(folder) || !isReadable(folder)) return;
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.'))
        this.#search(join(folder, entry.name), depth + 1);
    }
  }
}

/** The key `dinistiq` of a folder's package.json. A package that only depends on dinistiq has an empty one. */
function keyIn(folder: string): { config?: unknown } | undefined {
  const file = join(folder, 'package.json');
  if (!isFile(file)) return undefined;
  const text = documentOf(file).getText();
  try {
    const { dinistiq, dependencies, devDependencies } = JSON.parse(text) ?? {};
    return dinistiq ?? ((dependencies?.dinistiq ?? devDependencies?.dinistiq) === undefined ? undefined : {});
  } catch {
    // It may be half typed. The project's own process reports that.
    return text.includes('"dinistiq"') ? {} : undefined;
  }
}
