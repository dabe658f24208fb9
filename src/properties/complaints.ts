import { knownKeys, showsAllMembers } from '../describe/keys.js';
import { classNameOf, isReadOnly, keysOf, methodsOf } from '../describe/live-members.js';
import type { NamedMethod } from '../model/actions.js';
import type { BeanDefinition } from '../model/definitions.js';
import { capitalised, didYouMean, nearest } from '../model/names.js';
import type { PlannedValue } from '../model/steps.js';
import { classOf, isObject } from '../model/types.js';
import type { ValueSource } from '../model/values.js';
import { nearestInAnySpelling, variableName } from '../model/variables.js';
import type { ProblemCode } from '../problems/codes.js';
import { MASK, printable } from '../problems/masking.js';
import { QUOTE, type Finding } from '../problems/problem.js';
import { looksSecret } from '../problems/secrets.js';
import { messageOf } from '../problems/words.js';
import { BadValue } from './bad-value.js';
import { apparentType, COMMENT } from './scalars.js';

/** A problem with a value, at the line or point that it comes from. */
export function complaint(source: ValueSource, code: ProblemCode, text: string): Finding {
  const { bean, place } = source;
  const entry = 'key' in place ? place : undefined;
  const label = source.label ?? entry?.variable;
  // A name such as `db.url` or `setMode()` keeps its spelling.
  const sentence = /^[a-z']+[ ,]/.test(text) && !text.startsWith(`${entry?.key ?? bean} `) ? capitalised(text) : text;
  const message = label === undefined ? sentence : `${label}: ${text}`;
  return {
    code,
    message,
    bean,
    file: place.file,
    line: place.line,
    within: 'within' in place ? place.within : undefined,
    entry,
  };
}

/** Words a refused value, or the failure of someone's `toString` or schema. */
export function refusal(source: ValueSource, error: unknown, isSecret: boolean): Finding {
  const secret = isSecret ? 'value' : undefined;
  if (!(error instanceof BadValue)) {
    const text = isSecret ? 'reading the value failed.' : `reading the value failed: ${messageOf(error)}`;
    return { ...complaint(source, 'bad-value', text), cause: error, secret };
  }
  if (!error.subject) return complaint(source, error.code, error.message);

  const { value, words } = error.subject;
  const text = isObject(value) ? '' : String(value);
  let subject = isSecret ? 'the value' : `the value "${QUOTE}"`;
  if (isObject(value)) subject = `the value, of the class ${classOf(value).name},`;
  const sentence = [subject, error.message];
  if (typeof value === 'string' && value.trim() === '') sentence.push(...adviceForBlank(source));
  if (words !== undefined) sentence.splice(2, 0, isSecret && text ? words.replaceAll(text, MASK) : words);
  return { ...complaint(source, error.code, sentence.join(' ')), quotes: [text], cause: error.cause, secret };
}

function adviceForBlank({ place }: ValueSource): string[] {
  if (!('key' in place)) return [];
  if (place.variable !== undefined)
    return [
      `If a blank means "not set", write \${NAME?} in a settings file, and set that variable in place of this one.`,
    ];
  const [, name, sign] = /\$[{<]\s*([^:{}<>$?]+)([:}>])/.exec(place.value) ?? [];
  return name ? [`If a blank means "not set", write \${${name}?${sign === ':' ? ':...' : ''}}.`] : [];
}

/** The warning for text that stays text although it looks like more, if it does. */
export function doubtAbout(
  { form, untypedAs, known }: PlannedValue,
  source: ValueSource,
  isEntry = false,
): Finding | undefined {
  const text = known?.value;
  if (untypedAs !== 'doubtful' || typeof text !== 'string') return undefined;
  const kind = apparentType(text);
  if (kind === 'String') return undefined;

  const literal = kind === 'Number' && /^-?\d{1,9}$/.test(text) ? 'Integer' : kind;
  let advice = `Write ${literal}(...) around the ${form === 'text' ? 'value' : 'reference'}, or String(...)`;
  if (COMMENT.test(text)) advice = 'Put the comment on a line of its own, or write String(...) around the value';
  if ('variable' in source.place)
    advice = isEntry
      ? `Give the key a value like ${literal}(...) in a file, whose type the variable then takes, or String()`
      : `State it with @Property({ type: ${kind} }), or with @Property({ type: String })`;
  if (source.label !== undefined) advice = `Ask with named(name, ${kind}), or with named(name, String)`;
  const message = `the value looks like a ${kind.toLowerCase()}, but stays text, since nothing states its type. ${advice} to keep it as it is.`;
  return complaint(source, 'doubtful-value', message);
}

/** A key that has no target. `object` is the bean, or its class's prototype. */
export function unknownKey(key: string, source: ValueSource, object: object, bean: BeanDefinition): Finding {
  const owner = `the class ${classNameOf(object)}`;
  const shown = printable(key.slice(0, 100));
  if (isObject(object) && isReadOnly(object, key)) {
    return complaint(
      source,
      'unknown-property',
      `${owner} lets ${shown} be read only. Add a setter, or remove the line.`,
    );
  }
  const keys = [...(isObject(object) ? keysOf(object) : []), ...knownKeys(bean)];
  if ('variable' in source.place) return unknownVariableKey(key, source, keys);
  const otherwise =
    bean.shape?.sourceMembers && showsAllMembers(bean)
      ? ' Remove the line.'
      : ' A field with no initial value needs @Property to be seen.';
  const isOtherFormat = /^(?:[;[]|\/\/)/.test(key);
  const advice = isOtherFormat
    ? ' Comments start with #, and there are no sections.'
    : didYouMean(key, keys) || otherwise;
  const finding = complaint(
    source,
    'unknown-property',
    `${owner} has no setter, field or point named ${shown}.${advice}`,
  );
  // A slip for a secret's key has a secret as its value.
  return looksSecret(nearest(key, keys) ?? '') ? { ...finding, secret: 'line' } : finding;
}

/** A `DINISTIQ__` variable whose key is none of its bean's. */
export function unknownVariableKey(key: string, source: ValueSource, keys: readonly string[]): Finding {
  const meant = nearestInAnySpelling(key, keys);
  const known = keys.length > 0 ? ` Its keys are ${[...new Set(keys)].slice(0, 12).join(', ')}.` : '';
  const advice = meant === undefined ? known : ` Did you mean ${meant}, which is ${variableName(source.bean, meant)}?`;
  const finding = complaint(
    source,
    'unknown-property',
    `the bean ${source.bean} has no key ${printable(key)}.${advice}`,
  );
  return looksSecret(meant ?? '') ? { ...finding, secret: 'line' } : finding;
}

/** A `DINISTIQ__` variable that may mean several keys. */
export function ambiguousVariableKey(keys: readonly string[], source: ValueSource): Finding {
  const text = `it fits the keys ${keys.join(' and ')}. Set the one that you mean in a file.`;
  return complaint(source, 'duplicate-name', text);
}

/** A key such as `@destroy` names a method that has parameters, and does not say whether it calls back. */
export function unstatedCallback({ name, source }: NamedMethod): Finding {
  const text = `nothing states how ${name}() tells that it is done. Write ${name}(callback) if it calls back, and else ${name}().`;
  return complaint(source, 'doubtful-value', text);
}

/** `@init` or `@destroy` names a method that is not there. */
export function unknownMethod(name: string, source: ValueSource, object: object): Finding {
  const message = `the bean ${source.bean} has no method ${name}.${didYouMean(name, methodsOf(object))}`;
  return complaint(source, 'unknown-property', message);
}
