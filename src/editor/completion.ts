import type { CompletionItem, CompletionItemKind, Range } from 'vscode-languageserver';
import { referencesIn } from '../cli/settings/plain-text.js';
import { SCOPE_KEYS } from '../discover/roots/config-files.js';
import { NONE } from '../model/marks.js';
import { DIRECTIVE_KEYS } from '../plan/evaluate/directives.js';
import { shortPath } from '../problems/places.js';
import { LITERALS, parseOrNothing } from '../properties/grammar.js';
import type { KnownFile } from './configuration.js';
import { DIRECTIVE_HELP } from './directive-help.js';
import { Keys } from './keys.js';
import type { Spot } from './messages.js';
import type { Snapshot } from './open-project.js';
import { PropertiesText, type Piece } from './properties-text.js';
import { docCommentOf } from './source-nodes.js';

/** The protocol's numbers for the kinds of items. */
const KINDS = {
  method: 2,
  literal: 3,
  variable: 6,
  class: 7,
  bean: 9,
  key: 10,
  value: 12,
  directive: 14,
} as const satisfies Record<string, CompletionItemKind>;

/** Items, and how much of the text before the cursor each replaces. */
interface Offer {
  items: CompletionItem[];
  typed: string;
}

/** The name of a reference that is still open, as in `${po`. */
const OPEN_REFERENCE = /(?<=(?<!\$)\$[{<]\s*)[^:{}<>$?\s]*$/;
const OPEN_BEAN_LIST = /\bBeans\([^()]*$/;
const LAST_WORD = /[^\s,()!:{}<>]*$/;

export async function complete(snapshot: Snapshot, { file, position }: Spot): Promise<CompletionItem[] | null> {
  const known = snapshot.configuration.files.get(file);
  if (!known) return null;
  const text = new PropertiesText(file);
  if (text.isComment(position)) return [];
  const line = text.lineAt(position);
  const isInValue = line !== undefined && text.document.offsetAt(position) > line.key.end;
  const piece = isInValue ? line.value : line?.key;
  const before = piece?.text.slice(0, piece.indexAt(position)) ?? '';
  const { items, typed } = isInValue
    ? await inValue(snapshot, known, line.key.text, before, text)
    : await inKey(snapshot, known, before);
  const range = { start: startOf(typed, before, piece) ?? position, end: position };
  const unique = new Map(items.toReversed().map((item) => [item.label, item]));
  return [...unique.values()].reverse().map((item) => ({ ...item, textEdit: { range, newText: item.label } }));
}

function startOf(typed: string, before: string, piece: Piece | undefined): Range['start'] | undefined {
  return typed === '' ? undefined : piece?.range(before.length - typed.length).start;
}

async function inKey(snapshot: Snapshot, file: KnownFile, before: string): Promise<Offer> {
  if (file.kind === 'declarations') return { items: directives(SCOPE_KEYS.keys()), typed: before };
  const { bean, key } = snapshot.configuration.settingOf(file, before);
  if (file.kind === 'shared' && !(before.includes('.') && snapshot.configuration.beans.has(bean)))
    return { items: named(snapshot.configuration.beans, 'bean'), typed: before };
  return { items: [...(await keyItems(snapshot, bean, file)), ...directives(DIRECTIVE_KEYS)], typed: key };
}

async function inValue(
  snapshot: Snapshot,
  file: KnownFile,
  written: string,
  before: string,
  text: PropertiesText,
): Promise<Offer> {
  const { configuration, prepared } = snapshot;
  const setting = file.kind === 'declarations' ? undefined : configuration.settingOf(file, written);
  // The last plan may not have what has just been typed.
  const inThisFile = text.lines.map(({ key }) => key.text).filter((key) => key !== written && !key.startsWith('@'));
  const beans = named(
    [...(await snapshot.under(file.profile)).planner.catalog.names(), ...(setting ? NONE : inThisFile)],
    'bean',
  );
  const reference = OPEN_REFERENCE.exec(before)?.[0];
  if (reference !== undefined) {
    const owner = configuration.ownerIn(reference);
    const members = owner === undefined ? NONE : await keyItems(snapshot, owner, file);
    const ownKeys = file.kind === 'settings' ? inThisFile : setting ? configuration.keysSetFor(setting.bean) : NONE;
    const items = [
      ...members.map((item) => ({ ...item, label: `${owner}.${item.label}` })),
      ...named(
        ownKeys.filter((key) => key !== setting?.key && !key.startsWith('@')),
        'key',
      ),
      ...beans,
      ...named([...referredVariables(snapshot), ...prepared.discovery.flat.names()], 'variable'),
    ];
    return { items, typed: reference };
  }
  const typed = LAST_WORD.exec(before)?.[0] ?? '';
  if (OPEN_BEAN_LIST.test(before)) return { items: beans, typed };
  if (setting) return { items: await valueItems(snapshot, setting, file), typed };
  const classes = prepared.classes.scanned.map(({ found }): CompletionItem => ({
    label: found.name,
    kind: KINDS.class,
    detail: shortPath(found.file ?? ''),
  }));
  if (SCOPE_KEYS.has(written)) return { items: classes, typed };
  const isHead = typed === before;
  return {
    items: [...(isHead ? classes : NONE), ...named([...LITERALS, 'Beans', ...(isHead ? ['Export'] : NONE)], 'literal')],
    typed,
  };
}

async function keyItems(snapshot: Snapshot, bean: string, { profile }: KnownFile): Promise<CompletionItem[]> {
  const found = await snapshot.beanNamed(bean, profile);
  const keys = found && new Keys(found, snapshot);
  return (keys?.offered() ?? NONE).map((label) => {
    const { typeText, node } = keys!.of(label);
    const value = node && docCommentOf(node);
    return { label, kind: KINDS.key, detail: typeText, documentation: value ? { kind: 'markdown', value } : undefined };
  });
}

async function valueItems(
  snapshot: Snapshot,
  { bean, key }: { bean: string; key: string },
  file: KnownFile,
): Promise<CompletionItem[]> {
  if (['@lazy', '@primary', '@reset'].includes(key)) return named(['true', 'false'], 'value');
  if (key === '@scope') return named(snapshot.prepared.defined.scopes, 'value');
  if (key === '@live') return keyItems(snapshot, bean, file);
  const found = await snapshot.beanNamed(bean, file.profile);
  if (!found) return [];
  const keys = new Keys(found, snapshot);
  if (key.startsWith('@')) return named(keys.methods(), 'method');
  const { choices, type } = keys.of(key);
  const fitting = type?.kind === 'bean' ? found.prepared.planner.catalog.ofType(type.type) : NONE;
  return [
    ...named(choices, 'value'),
    ...named(
      fitting.map(({ name }) => `\${${name}}`),
      'bean',
    ),
  ];
}

/** The variables that other lines refer to, whether or not they are set here. */
function referredVariables({ configuration }: Snapshot): string[] {
  const entries = [...configuration.files.values()].flatMap((file) => file.entries);
  const names = entries.flatMap(({ value }) => referencesIn(parseOrNothing(value)).map(({ name }) => name));
  return names.filter((name) => /^[A-Z][A-Z\d_]*$/.test(name));
}

function named(labels: Iterable<string>, kind: keyof typeof KINDS): CompletionItem[] {
  return Array.from(labels, (label) => ({ label, kind: KINDS[kind] }));
}

function directives(keys: Iterable<string>): CompletionItem[] {
  return Array.from(keys, (label) => ({
    label,
    kind: KINDS.directive,
    documentation: { kind: 'markdown', value: DIRECTIVE_HELP[label] ?? '' },
  }));
}
