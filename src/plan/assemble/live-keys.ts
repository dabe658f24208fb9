import { describeKey } from '../../describe/keys.js';
import type { LiveSettings } from '../../model/actions.js';
import { at, type Member, type Point, type Shape } from '../../model/definitions.js';
import { markOf, NONE, type Role } from '../../model/marks.js';
import { restsOnReplaceable, type OpenBean } from '../../model/steps.js';
import { isBuiltIn } from '../../model/types.js';
import { splitAtCommas } from '../../properties/conversion.js';
import type { BeanSettings } from '../evaluate/bean-settings.js';
import { textDirective } from '../evaluate/directives.js';
import type { Evaluator } from '../evaluate/evaluator.js';

const ASKING = new Set<Role>(['inject', 'named', 'qualifier', 'optional']);

/** Whether a `@Live` field or setter is a setting, and asks for no bean. One that is set to an external bean follows that. */
export function isLiveSetting(
  { marks }: Member,
  point: Point,
  settings: BeanSettings | undefined,
  evaluator: Evaluator,
): boolean {
  if (marks.some(({ role }) => ASKING.has(role))) return false;
  const lines = settings?.byKey.get(point.key ?? '');
  if (settings && lines && restsOnReplaceable(evaluator.setting(settings, lines).step)) return false;
  return (
    markOf(marks, 'property') !== undefined || (point.fault === undefined && (!point.type || isBuiltIn(point.type)))
  );
}

/** The action for the keys that `@Live` or `@live` lets a reload change. Those that points have taken are followed there. */
export function liveKeysOf(
  bean: OpenBean,
  shape: Shape,
  settings: BeanSettings | undefined,
  evaluator: Evaluator,
): LiveSettings | undefined {
  const line = settings?.byKey.get('@live');
  if (!line && !shape.members.some(({ marks }) => markOf(marks, 'live'))) return undefined;
  const { definition, actions } = bean;
  const isPoint = (member: Member): boolean =>
    actions.some((action) =>
      action.kind === 'watch-field' ? action.name === member.name : 'member' in action && action.member === member,
    );
  const decorated = [...shape.properties].filter(([, { member }]) => markOf(member.marks, 'live') && !isPoint(member));
  const isIdle = (member: Member): boolean =>
    member.kind === 'method' &&
    markOf(member.marks, 'live') !== undefined &&
    !isPoint(member) &&
    !decorated.some(([, it]) => it.member === member);
  for (const { name } of shape.members.filter(isIdle)) {
    const message = `@Live has no effect on ${String(name)}() of ${definition.name}, which is neither injected nor a setter. Add @Inject or @Property.`;
    evaluator.values.findings.report({ code: 'bad-decorator', message, ...at(definition) });
  }
  const named = settings ? splitAtCommas(textDirective('@live', settings, evaluator) ?? '') : NONE;
  const source = line && settings?.sourceOf(line.entry);
  for (const key of source ? named.filter((it) => settings?.taken.has(it)) : NONE)
    evaluator.values.refuse(
      source!,
      'bad-value',
      `the key ${key} goes to a parameter or an injected member, which @live cannot change. Put @Live on a setter.`,
    );
  const keys = [...new Set([...decorated.map(([key]) => key), ...named])].map((key) => ({
    ...describeKey(definition, key),
    isLive: true,
  }));
  return keys.length > 0 ? { kind: 'live-settings', keys, source } : undefined;
}
