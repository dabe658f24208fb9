import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { nearest } from '../model/names.js';
import type { Findings } from '../problems/findings.js';
import { alphabetical, type Entry } from '../problems/places.js';
import { messageOf } from '../problems/problem.js';
import { readEntries } from './entries.js';

/** A configuration root, and the module or package that brought it. */
export interface Root {
  folder: string;
  module?: string | undefined;
  package?: string | undefined;
}

export interface ConfigFile {
  file: string;
  /** The file's name without its ending: for a settings file, the bean. */
  name: string;
  root: Root;
  entries: Entry[];
}

/** Every file of the configuration. In each list a later file wins. */
export interface Layers {
  declarations: ConfigFile[];
  defaults: ConfigFile[];
  beans: ConfigFile[];
  /** Files that lie directly in a root. They may well be flat properties. */
  loose: { file: string; name: string }[];
  /** The names of all profile folders, active or not. */
  profiles: Set<string>;
}

const FOLDERS = ['dinistiq', 'defaults', 'beans', 'profiles'];
const ENDING = /\.properties$/i;

export function readLayers(roots: readonly Root[], profiles: readonly string[], findings: Findings): Layers {
  const layers: Layers = { declarations: [], defaults: [], beans: [], loose: [], profiles: new Set() };

  const list = (folder: string): string[] => {
    try {
      // Hidden names are editors' lock files, and the bookkeeping of mounted volumes.
      return readdirSync(folder)
        .filter((name) => !name.startsWith('.'))
        .sort(alphabetical);
    } catch (error) {
      findings.report({ code: 'bad-file', message: `The folder cannot be read: ${messageOf(error)}`, file: folder });
      return [];
    }
  };
  const below = (folder: string, wanted: string): string[] =>
    list(folder)
      .filter((name) => name.toLowerCase() === wanted)
      .map((name) => join(folder, name));
  const stray = (file: string, advice: string): void =>
    findings.warn({ code: 'unused-file', message: `This is not read. ${advice}`, file });

  const readFolder = (folder: string, root: Root, into: ConfigFile[]): void => {
    for (const name of list(folder)) {
      const file = join(folder, name);
      if (ENDING.test(name))
        into.push({ file, name: name.replace(ENDING, ''), root, entries: readEntries(file, findings) });
      else if (/\.(properties\.txt|prop\w*)$/i.test(name)) stray(file, 'Its name must end in .properties.');
    }
  };
  const readRoot = (folder: string, root: Root): void => {
    for (const name of list(folder)) {
      const meant = FOLDERS.includes(name.toLowerCase()) ? undefined : nearest(name, FOLDERS);
      if (meant) stray(join(folder, name), `Did you mean ${meant}?`);
      else if (ENDING.test(name)) layers.loose.push({ file: join(folder, name), name: name.replace(ENDING, '') });
    }
    const declared = below(folder, 'dinistiq');
    for (const path of declared) readFolder(path, root, layers.declarations);
    for (const kind of ['defaults', 'beans'] as const) {
      for (const path of [...declared, folder].flatMap((parent) => below(parent, kind)))
        readFolder(path, root, layers[kind]);
    }
  };

  for (const root of roots) {
    if (!existsSync(root.folder) || !statSync(root.folder).isDirectory()) {
      const message =
        'There is no such configuration folder. Check the path; a relative one starts at the working directory.';
      findings.report({ code: 'bad-file', message, file: root.folder });
      continue;
    }
    readRoot(root.folder, root);
    for (const folder of below(root.folder, 'profiles')) {
      const names = list(folder);
      for (const name of names) layers.profiles.add(name);
      for (const profile of profiles.filter((name) => names.includes(name))) readRoot(join(folder, profile), root);
    }
  }
  return layers;
}
