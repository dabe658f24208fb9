import type { Hover } from 'vscode-languageserver';
import { SettingList } from '../cli/settings/list.js';
import { plainTextOf } from '../cli/settings/plain-text.js';
import { originOf } from '../model/blueprint.js';
import { describeOrigin } from '../model/definitions.js';
import { publicName, settingsOf } from '../model/wrapping.js';
import { MASK } from '../problems/masking.js';
import { showPlace } from '../problems/places.js';
import { looksSecret } from '../problems/secrets.js';
import type { Mention } from './configuration.js';
import { DIRECTIVE_HELP } from './directive-help.js';
import { Keys } from './keys.js';
import type { Spot } from './messages.js';
import {
  classesNamed,
  declaredNode,
  mentionAt,
  nodeOfBean,
  nodeOfClass,
  type BeanMention,
  type KeyMention,
} from './navigation.js';
import type { Snapshot } from './open-project.js';
import { docCommentOf } from './source-nodes.js';

/** A paragraph of Markdown, or none. */
type Paragraph = string | false | undefined;

/** Shows no value from the environment or a flat source, and no secret. */
export async function hover(snapshot: Snapshot, spot: Spot): Promise<Hover | null> {
  const mention = mentionAt(snapshot, spot);
  const paragraphs = mention ? (await paragraphsFor(snapshot, mention)).filter(Boolean) : [];
  if (!mention || paragraphs.length === 0) return null;
  return { contents: { kind: 'markdown', value: paragraphs.join('\n\n') }, range: mention.range };
}

async function paragraphsFor(snapshot: Snapshot, mention: Mention): Promise<Paragraph[]> {
  if (mention.kind === 'key') return ofKey(snapshot, mention);
  if (mention.kind === 'bean') return ofBean(snapshot, mention);
  if (mention.kind === 'variable') {
    const value = snapshot.prepared.discovery.flat.find(mention.name);
    return [
      value ? `${code(mention.name)} comes from ${code(originOf(value))}.` : `${code(mention.name)} is not set here.`,
    ];
  }
  const [only, other] = classesNamed(snapshot, mention.reference);
  const node = declaredNode(snapshot, mention) ?? (other ? undefined : nodeOfClass(snapshot, only?.type));
  return node?.name ? [code(node.name.getText()), docCommentOf(node)] : [];
}

async function ofBean(snapshot: Snapshot, { name, profile }: BeanMention): Promise<Paragraph[]> {
  if (DIRECTIVE_HELP[name]) return [DIRECTIVE_HELP[name]];
  const found = await snapshot.beanNamed(name, profile);
  if (!found) return [];
  const { bean } = found;
  const node = nodeOfBean(snapshot, bean) ?? nodeOfClass(snapshot, bean.class);
  return [`${code(name)} is ${code(describeOrigin(bean))}.`, node && docCommentOf(node)];
}

async function ofKey(snapshot: Snapshot, { bean: name, key, profile }: KeyMention): Promise<Paragraph[]> {
  const found = await snapshot.beanNamed(name, profile);
  if (!found) return [DIRECTIVE_HELP[key]];
  const { bean, prepared } = found;
  const { planner, reporter } = prepared;
  const { node, typeText, initial, isSecret: isStatedSecret } = new Keys(found, snapshot).of(key);
  const planned = planner.beans.find(({ definition }) => definition === bean);
  const listed = planned && new SettingList(prepared).ofBean(planned).find((it) => it.key === key);
  const entry = settingsOf(bean, planner.blueprint.settings)?.get(key)?.entry;
  const isSecret =
    isStatedSecret ??
    (Boolean(listed?.secret) || looksSecret(key) || (entry !== undefined && reporter.secrets.isSecret(entry)));

  const own = initial === undefined ? undefined : plainTextOf(initial);
  const fallback = listed?.default ?? (own && (isSecret ? MASK : reporter.value(own)));
  const line = entry && (isSecret ? `${key}=${MASK}` : reporter.line(entry));
  return [
    DIRECTIVE_HELP[key] ?? code(`${publicName(bean)}.${key}${typeText ? `: ${typeText}` : ''}`),
    node && docCommentOf(node),
    fallback && `Default: ${code(fallback)}`,
    listed?.live && 'A reload can change it.',
    entry?.variable
      ? `The variable ${code(entry.variable)} wins.`
      : line && `The line at ${code(showPlace(entry))} wins: ${code(line)}`,
  ];
}

/** Text that Markdown shows as it is. */
function code(text: string): string {
  const fence = '`'.repeat(1 + Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length)));
  const blank = fence.length > 1 ? ' ' : '';
  return fence + blank + text.replace(/[\r\n]+/g, ' ') + blank + fence;
}
