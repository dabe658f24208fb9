import { relative, sep } from 'node:path';
import type { Range } from 'vscode-languageserver';
import { readConfigFiles, SCOPE_KEYS, type ConfigFile } from '../discover/roots/config-files.js';
import { splitDeclaration } from '../discover/scan/class-references.js';
import { NONE } from '../model/marks.js';
import { append } from '../model/maps.js';
import type { Prepared } from '../prepare.js';
import { Findings } from '../problems/findings.js';
import { literalName } from '../properties/grammar.js';
import { PropertiesText, type Line, type Piece } from './properties-text.js';

/** A file under a configuration root, of any profile. */
export interface KnownFile extends Pick<ConfigFile, 'file' | 'name' | 'entries'> {
  /** What its lines are: declarations, the settings of the bean that it is named after, or those of many beans. */
  kind: 'declarations' | 'settings' | 'shared';
  profile: string | undefined;
}

/** What a word in a file stands for. */
export type Meaning =
  | { kind: 'bean'; name: string; isDeclaration?: boolean }
  | { kind: 'key'; bean: string; key: string }
  | { kind: 'class'; reference: string }
  | { kind: 'variable'; name: string };

/** A word in a file. */
export type Mention = Meaning & { at: Line; range: Range; profile: string | undefined };

/** The name in `${name}`, `$<name?>` or `${name:...}`. A second dollar makes it text. */
const REFERENCE = /(?<=(?<!\$)\$[{<]\s*)[^:{}<>$?\s]+/g;
const IN_BEAN_LIST = /(?<=\bBeans\((?:[^()]*,)?\s*)[^\s,()]+/g;
const WORD = /[^\s,!]+/g;

/** The files of an application's configuration in all profiles, and what their words stand for. */
export class Configuration {
  readonly files = new Map<string, KnownFile>();
  /** The names of all beans, and of the classes that can have settings. */
  readonly beans: ReadonlySet<string>;
  /** By bean, the keys that some file sets. */
  readonly #keys = new Map<string, string[]>();

  constructor({ discovery, defined, classes }: Prepared) {
    const { roots, configFiles, flat, profiles } = discovery;
    const areAllActive = [...configFiles.profiles].every((profile) => profiles.includes(profile));
    const all = areAllActive
      ? configFiles
      : readConfigFiles(roots, [...configFiles.profiles], new Findings(), (file) => flat.reads(file));
    for (const file of all.declarations) this.#add(file, 'declarations');
    for (const file of [...all.defaults, ...all.beans]) this.#add(file, file.isShared ? 'shared' : 'settings');
    this.beans = new Set([
      ...defined.definitions.flatMap(({ name, origin }) => (origin.kind === 'built-in' ? [] : name)),
      ...all.declarations.flatMap(({ entries }) => entries.flatMap(({ key }) => (SCOPE_KEYS.has(key) ? [] : key))),
      ...classes.scanned.map(({ beanName }) => beanName),
    ]);
    for (const file of this.files.values()) {
      for (const entry of file.kind === 'declarations' ? NONE : file.entries) {
        const { bean, key } = this.settingOf(file, entry.key);
        append(this.#keys, bean, key);
      }
    }
  }

  /** The bean and the key that a line of settings is for. */
  settingOf({ kind, name }: KnownFile, written: string): { bean: string; key: string } {
    if (kind !== 'shared') return { bean: name, key: written };
    const bean = this.ownerIn(written) ?? written.split('.')[0] ?? '';
    return { bean, key: written.slice(bean.length + 1) };
  }

  /** The bean with the longest name that stands before a dot. */
  ownerIn(path: string): string | undefined {
    const words = path.split('.').slice(0, -1);
    return words.map((_, index) => words.slice(0, index + 1).join('.')).findLast((name) => this.beans.has(name));
  }

  keysSetFor(bean: string): readonly string[] {
    return this.#keys.get(bean) ?? NONE;
  }

  /** The mentions in all files that may hold a word. */
  mentionsOf(word: string): Mention[] {
    return [...this.files.values()]
      .filter(({ entries }) => entries.some(({ key, value }) => key.includes(word) || value.includes(word)))
      .flatMap((file) => new PropertiesText(file.file).lines.flatMap((line) => this.mentionsIn(file, line)));
  }

  mentionsIn(file: KnownFile, at: Line): Mention[] {
    const { key, value } = at;
    const mentions: Mention[] = [];
    const add = (meaning: Meaning, piece: Piece, from: number, text: string): void => {
      mentions.push({ ...meaning, at, range: piece.range(from, from + text.length), profile: file.profile });
    };
    const setting = file.kind === 'declarations' ? undefined : this.settingOf(file, key.text);
    const [head] = splitDeclaration(value.text.trimEnd());
    const isValue = literalName(head) !== undefined || /^(?:\$|Beans$)/.test(head);
    if (setting) {
      if (file.kind === 'shared') add({ kind: 'bean', name: setting.bean }, key, 0, setting.bean);
      add({ kind: 'key', ...setting }, key, key.text.length - setting.key.length, setting.key);
      for (const { 0: word, index } of setting.key === '@live' ? value.text.matchAll(WORD) : NONE)
        add({ kind: 'key', bean: setting.bean, key: word }, value, index, word);
    } else if (SCOPE_KEYS.has(key.text)) {
      for (const { 0: word, index } of value.text.matchAll(WORD))
        add({ kind: 'class', reference: word }, value, index, word);
    } else {
      add({ kind: 'bean', name: key.text, isDeclaration: true }, key, 0, key.text);
      if (!isValue) add({ kind: 'class', reference: head }, value, 0, head);
    }

    for (const { 0: name, index } of value.text.matchAll(IN_BEAN_LIST)) add({ kind: 'bean', name }, value, index, name);
    for (const { 0: name, index } of value.text.matchAll(REFERENCE)) {
      const owner = this.ownerIn(name);
      // A value that names itself means what is behind it: `port=Integer(${port})` reads a variable.
      const isBean = this.beans.has(name) && (setting !== undefined || !isValue || name !== key.text);
      if (setting && name !== setting.key && this.keysSetFor(setting.bean).includes(name))
        add({ kind: 'key', bean: setting.bean, key: name }, value, index, name);
      else if (isBean) add({ kind: 'bean', name }, value, index, name);
      else if (owner === undefined) add({ kind: 'variable', name }, value, index, name);
      else {
        const [member = ''] = name.slice(owner.length + 1).split('.');
        add({ kind: 'bean', name: owner }, value, index, owner);
        add({ kind: 'key', bean: owner, key: member }, value, index + owner.length + 1, member);
      }
    }
    return mentions;
  }

  #add({ file, name, entries, root }: ConfigFile, kind: KnownFile['kind']): void {
    const [first = '', second] = relative(root.folder, file).split(sep);
    this.files.set(file, {
      file,
      name,
      entries,
      kind,
      profile: first.toLowerCase() === 'profiles' ? second : undefined,
    });
  }
}
