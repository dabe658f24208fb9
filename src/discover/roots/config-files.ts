import { basename, join, sep } from 'node:path';
import { Findings } from '../../problems/findings.js';
import type { Entry } from '../../problems/places.js';
import { messageOf } from '../../problems/words.js';
import { readEntries } from './entries.js';
import { isFolder, visibleNames } from '../folders.js';

/** A configuration root, and the module or package that brought it. */
export interface Root {
  folder: string;
  module?: string | undefined;
  package?: string | undefined;
  /** The environment has added it, so compiled wiring does not know its files. */
  isOutside?: boolean;
}

/** A `.properties` file under a root. */
export interface ConfigFile {
  file: string;
  /** The file's name without its ending: for a settings file, the bean. */
  name: string;
  /** It has lines like `bean.key=value`, for any number of beans. */
  isShared?: boolean;
  root: Root;
  entries: Entry[];
}

/** A file or folder under a root that is not read. */
export interface UnreadPath {
  path: string;
  /** What the folder that holds it is for. */
  within: 'root' | 'profiles' | 'dinistiq' | 'defaults' | 'beans';
}

/** Every file of the configuration. In each list a later file wins. */
export interface ConfigFiles {
  declarations: ConfigFile[];
  defaults: ConfigFile[];
  beans: ConfigFile[];
  /** All else that is in the folders that were read. */
  unread: UnreadPath[];
  /** The names of all profile folders, active or not. */
  profiles: Set<string>;
}

/** The folders of a root that are read. */
export const CONFIG_FOLDERS = ['dinistiq', 'defaults', 'beans', 'profiles'];

/** The keys of a declarations file that give plain classes a scope. Unlike a declaration, such a line adds to earlier ones. */
export const SCOPE_KEYS = new Map<string, 'singleton' | 'prototype'>([
  ['@singletons', 'singleton'],
  ['@prototypes', 'prototype'],
]);

const ENDING = /\.properties$/i;

/** Whether this is the name of a folder that is read, in any case. */
export function isConfigFolder(name: string): boolean {
  return CONFIG_FOLDERS.includes(name.toLowerCase());
}

/** Whether this is the name of a file with settings for many beans, in any case. */
export function isSharedFile(name: string): boolean {
  return /^(?:beans|defaults)\.properties$/i.test(name);
}

/** Reads each root, and after it those of its profiles that are active. `isFlat` says that a file is read for flat values. */
export function readConfigFiles(
  roots: readonly Root[],
  profiles: readonly string[],
  findings: Findings,
  isFlat: (file: string) => boolean = () => false,
): ConfigFiles {
  const reader = new ConfigReader(findings, isFlat);
  for (const root of roots) reader.readRoot(root, profiles);
  const { configFiles } = reader;
  // One root may lie inside another.
  configFiles.unread = configFiles.unread.filter(
    ({ path }) => !roots.some(({ folder }) => (folder + sep).startsWith(path + sep)),
  );
  return configFiles;
}

class ConfigReader {
  readonly configFiles: ConfigFiles = { declarations: [], defaults: [], beans: [], unread: [], profiles: new Set() };

  constructor(
    readonly findings: Findings,
    readonly isFlat: (file: string) => boolean,
    readonly read: typeof readEntries = readEntries,
  ) {}

  readRoot(root: Root, active: readonly string[]): void {
    if (!isFolder(root.folder)) {
      const message =
        'There is no such configuration folder. Check the path; a relative one starts at the working directory.';
      this.findings.report({ code: 'bad-file', message, file: root.folder });
      return;
    }
    for (const folder of this.#readFolders(root.folder, root)) {
      const names = new Set<string>();
      for (const name of this.#list(folder)) {
        if (isFolder(join(folder, name))) names.add(name);
        else this.configFiles.unread.push({ path: join(folder, name), within: 'profiles' });
      }
      for (const name of names) {
        this.configFiles.profiles.add(name);
        // A file in the wrong place should show before its profile is turned on.
        if (!active.includes(name)) this.#survey(join(folder, name), root);
      }
      for (const profile of active.filter((name) => names.has(name))) {
        const nested = this.#readFolders(join(folder, profile), root);
        for (const path of nested) this.configFiles.unread.push({ path, within: 'profiles' });
      }
    }
  }

  #survey(folder: string, root: Root): void {
    const surveyor = new ConfigReader(new Findings(), this.isFlat, () => []);
    surveyor.#readFolders(folder, root);
    this.configFiles.unread.push(...surveyor.configFiles.unread);
  }

  /** Reads the three folders of a root or a profile. Gives its folders of profiles. */
  #readFolders(folder: string, root: Root): string[] {
    const paths = this.#list(folder).map((name) => join(folder, name));
    const named = (list: string[], wanted: string): string[] =>
      list.filter((path) => basename(path).toLowerCase() === wanted);
    for (const path of paths) {
      if (isSharedFile(basename(path)) && !this.isFlat(path)) this.#readShared(path, root);
      else if (!isConfigFolder(basename(path))) this.configFiles.unread.push({ path, within: 'root' });
    }
    const inner = named(paths, 'dinistiq').flatMap((path) => this.#readFiles(path, 'dinistiq', root));
    for (const kind of ['defaults', 'beans'] as const) {
      for (const path of named([...inner, ...paths], kind)) this.#readFiles(path, kind, root);
    }
    return named(paths, 'profiles');
  }

  /** It comes before the files of single beans, which therefore win. */
  #readShared(file: string, root: Root): void {
    const name = basename(file).toLowerCase().startsWith('beans') ? 'beans' : 'defaults';
    this.configFiles[name].push({ file, name, root, entries: this.read(file, this.findings), isShared: true });
  }

  /** Gives the folders of settings that the Java library's layout has inside `dinistiq/`. */
  #readFiles(folder: string, within: 'dinistiq' | 'defaults' | 'beans', root: Root): string[] {
    const files = this.configFiles[within === 'dinistiq' ? 'declarations' : within];
    const addsUp = (key: string): boolean => within === 'dinistiq' && SCOPE_KEYS.has(key);
    const inner: string[] = [];
    for (const name of this.#list(folder)) {
      const file = join(folder, name);
      if (ENDING.test(name))
        files.push({ file, name: name.replace(ENDING, ''), root, entries: this.read(file, this.findings, addsUp) });
      else if (within === 'dinistiq' && /^(?:defaults|beans)$/i.test(name)) inner.push(file);
      else this.configFiles.unread.push({ path: file, within });
    }
    return inner;
  }

  #list(folder: string): string[] {
    try {
      return visibleNames(folder);
    } catch (error) {
      this.findings.report({
        code: 'bad-file',
        message: `The folder cannot be read: ${messageOf(error)}`,
        file: folder,
      });
      return [];
    }
  }
}
