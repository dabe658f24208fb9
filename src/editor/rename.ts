import { dirname, extname, join } from 'node:path';
import type { Location, RenameFile, TextEdit, WorkspaceEdit } from 'vscode-languageserver';
import { placeOf, type TsNode } from '../compile/compiler.js';
import { pointsOf, type BeanDefinition } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { markOf, NONE } from '../model/marks.js';
import { fitsPattern } from '../model/name-patterns.js';
import { defaultName, setterKey } from '../model/names.js';
import { keyNames } from '../model/settings.js';
import { isDirective } from '../plan/evaluate/directives.js';
import { shortPath, showPlace } from '../problems/places.js';
import { inSource } from '../problems/positions.js';
import type { CodeUse } from './code-uses.js';
import type { Mention } from './configuration.js';
import { Refusal, type Spot } from './messages.js';
import {
  beanPlaces,
  keyOf,
  keyPlaces,
  locationOfMention,
  mentionAt,
  nodeOfBean,
  type BeanMention,
  type KeyMention,
} from './navigation.js';
import type { Snapshot } from './open-project.js';
import { uriOf } from './properties-text.js';
import { positionIn } from './source-nodes.js';

type Edit = Location & TextEdit;

const IDENTIFIER = /^[\p{ID_Start}_][\p{ID_Continue}]*$/u;
const BEAN_NAME = /^[\p{ID_Start}_][\p{ID_Continue}.-]*$/u;

/** A mention, if it is of a kind that can be renamed. */
export function renameable(mention: Mention | undefined): BeanMention | KeyMention | undefined {
  return mention?.kind === 'bean' || (mention?.kind === 'key' && !isDirective(mention.key)) ? mention : undefined;
}

/** Renames a bean or a key everywhere. Where that might change the wiring, it refuses and says why. */
export async function rename(snapshot: Snapshot, spot: Spot & { newName: string }): Promise<WorkspaceEdit | null> {
  const mention = renameable(mentionAt(snapshot, spot));
  if (!mention) return null;
  if (!snapshot.source) throw new Refusal('Renaming needs the TypeScript sources of the project.');
  if (spot.newName === (mention.kind === 'bean' ? mention.name : mention.key)) return { changes: {} };
  return mention.kind === 'bean'
    ? renameBean(snapshot, mention, spot.newName)
    : renameKey(snapshot, mention, spot.newName);
}

async function renameKey(snapshot: Snapshot, mention: KeyMention, newName: string): Promise<WorkspaceEdit> {
  if (!IDENTIFIER.test(newName)) throw new Refusal(`${newName} is no name for a member.`);
  const found = await snapshot.beanNamed(mention.bean, mention.profile);
  const { key, mentions, member } = await keyPlaces(snapshot, mention);
  if (found?.bean.class && key?.location && !member)
    throw new Refusal(`The source of ${key.member} is not in this project.`);
  if (member?.foreignFile)
    throw new Refusal(`${mention.key} is declared in ${shortPath(member.foreignFile)}, outside this project.`);
  for (const other of [mention, ...mentions]) {
    const isTaken =
      snapshot.configuration.keysSetFor(other.bean).includes(newName) ||
      (await keyOf(snapshot, { ...other, key: newName }))?.location;
    if (isTaken) throw new Refusal(`The bean ${other.bean} has a key ${newName} already.`);
  }
  const isSetter = key !== undefined && setterKey(key.member) === mention.key;
  if (member && !isSetter && key?.member.replace(/^#/, '') !== mention.key)
    throw new Refusal(
      `The key ${mention.key} is the name in a @Named, which may mean a bean or a variable too. Change it by hand.`,
    );
  const newMember = isSetter ? keyNames(newName).setter : (key?.node?.name?.text?.startsWith('#') ? '#' : '') + newName;
  if (newMember === undefined) throw new Refusal('The key of a setter starts with a small letter.');
  return workspaceEdit([...inFiles(mentions, newName), ...inCode(member?.uses ?? NONE, newMember)], []);
}

async function renameBean(snapshot: Snapshot, { name }: BeanMention, newName: string): Promise<WorkspaceEdit> {
  const { configuration, prepared } = snapshot;
  if (!configuration.beans.has(name)) throw new Refusal(`No bean is named ${name}.`);
  if (!BEAN_NAME.test(newName))
    throw new Refusal(`${newName} is no name for a bean. Use letters, digits, dots and hyphens.`);
  const hasFile = [...configuration.files.values()].some((file) => file.kind === 'settings' && file.name === newName);
  if (configuration.beans.has(newName) || hasFile) throw new Refusal(`The name ${newName} is taken.`);
  const { mentions, files, uses } = beanPlaces(snapshot, name);
  const definitions = [...prepared.defined.definitions];
  for (const profile of prepared.discovery.configFiles.profiles)
    definitions.push(...(await snapshot.under(profile)).defined.definitions);
  refuseOtherWiring(
    snapshot,
    definitions,
    mentions.some((it) => it.isDeclaration),
    name,
    newName,
  );
  refuseUnseenUses(definitions, uses, name);

  const found = prepared.defined.definitions.filter((bean) => bean.name === name && bean.origin.kind !== 'declared');
  const plain =
    found.length + mentions.filter((it) => it.isDeclaration).length === 0
      ? await snapshot.beanNamed(name, undefined)
      : undefined;
  const named = [...found, ...(plain ? [plain.bean] : NONE)].flatMap((bean) =>
    nameInCode(snapshot, bean, uses, newName),
  );
  const renamed = files.map(({ file }): RenameFile => ({
    kind: 'rename',
    oldUri: uriOf(file),
    newUri: uriOf(join(dirname(file), newName + extname(file))),
  }));
  return workspaceEdit([...inFiles(mentions, newName), ...inCode(uses, newName), ...named], renamed);
}

/** A name may be why a bean is chosen: for a type or a field of that name, or by a pattern. */
function refuseOtherWiring(
  snapshot: Snapshot,
  definitions: readonly BeanDefinition[],
  isDeclared: boolean,
  name: string,
  newName: string,
): void {
  for (const bean of definitions) {
    for (const point of pointsOf(bean).filter((it) => it.name === undefined && it.type)) {
      const isByType = isDeclared && [name, newName].includes(defaultName(point.type!.name));
      const hasRivals = (): boolean => snapshot.prepared.planner.catalog.ofType(point.type!).length > 1;
      if (isByType || (point.isMember && [name, newName].includes(point.key ?? '') && hasRivals()))
        throw new Refusal(
          `The name decides which ${point.type!.name} the bean ${bean.name} gets, so renaming would change the wiring.`,
        );
    }
  }
  const list = snapshot.configuration
    .mentionsOf('*')
    .find(
      (it) =>
        it.kind === 'bean' && it.name.includes('*') && fitsPattern(name, it.name) !== fitsPattern(newName, it.name),
    );
  if (list)
    throw new Refusal(`Only one of the two names fits the list at ${showPlace(list.at)}, so renaming would change it.`);
}

/** A point may get the name from a constant, which an edit of strings would miss. */
function refuseUnseenUses(definitions: readonly BeanDefinition[], uses: readonly CodeUse[], name: string): void {
  const edited = new Set(uses.map(({ uri }) => uri));
  for (const point of definitions.flatMap(pointsOf)) {
    const { file } = point.name === name ? inSource(point.owner ?? {}) : {};
    if (file !== undefined && !edited.has(uriOf(file)))
      throw new Refusal(`${shortPath(file)} asks for ${name} without spelling it out. Rename it there by hand first.`);
  }
}

/** A bean that has its name from its class or method gets a `@Named`. */
function nameInCode(snapshot: Snapshot, bean: BeanDefinition, uses: readonly CodeUse[], newName: string): Edit[] {
  const node = nodeOfBean(snapshot, bean);
  const uri = node && uriOf(placeOf(node).file!);
  if (node && markOf(bean.marks, 'named') && uses.some((use) => use.uri === uri)) return [];
  if (!node || !uri || markOf(bean.marks, 'named'))
    throw new Refusal(
      `${bean.name} gets its name in code that cannot be edited from here${showPlace(bean.origin) && ` (${showPlace(bean.origin)})`}.`,
    );
  const insert = (at: TsNode, newText: string): Edit => {
    const start = positionIn(at, at.getStart());
    return { uri, range: { start, end: start }, newText };
  };
  // Decorators stand all before `export`, or all after it.
  const firstDecorator = node.modifiers?.find((it) => it.getText().startsWith('@'));
  const decorator = insert(firstDecorator ?? node, `@Named('${newName}') `);
  const statements = [...node.getSourceFile().statements] as TsNode[];
  const imports = statements.filter(
    (it) => it.moduleSpecifier?.text === 'dinistiq' && !/^import\s+type\b/.test(it.getText()),
  );
  const names = imports.flatMap((it) => [
    ...((it.importClause as { namedBindings?: TsNode } | undefined)?.namedBindings?.elements ?? NONE),
  ]);
  if (names.some((it) => it.getText() === 'Named')) return [decorator];
  const top = { line: 0, character: 0 };
  const lineEnd = node.getSourceFile().text.includes('\r\n') ? '\r\n' : '\n';
  const imported = names[0]
    ? insert(names[0], 'Named, ')
    : { uri, range: { start: top, end: top }, newText: `import { Named } from 'dinistiq';${lineEnd}` };
  return [imported, decorator];
}

function inFiles(mentions: readonly Mention[], newText: string): Edit[] {
  return mentions.map((mention) => ({ ...locationOfMention(mention), newText }));
}

function inCode(uses: readonly CodeUse[], name: string): Edit[] {
  return uses.map(({ uri, range, renamed }) => ({ uri, range, newText: renamed(name) }));
}

/** Files are renamed last, since the edits name them as they are now. */
function workspaceEdit(edits: readonly Edit[], renamed: readonly RenameFile[]): WorkspaceEdit {
  const byUri = new Map<string, TextEdit[]>();
  for (const { uri, range, newText } of edits) append(byUri, uri, { range, newText });
  if (renamed.length === 0) return { changes: Object.fromEntries(byUri) };
  return {
    documentChanges: [
      ...[...byUri].map(([uri, list]) => ({ textDocument: { uri, version: null }, edits: list })),
      ...renamed,
    ],
  };
}
