// What the text of a running class or function shows. It is the same in every deployment, so wiring may rest on it.
import { remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import type { AbstractClass } from '../model/types.js';
import { classesIn } from '../source/class-heads.js';
import { membersAt, parametersIn, type WrittenMember, type WrittenParameter } from '../source/outline.js';
import { itemsOf, type TextToken } from '../source/tokens.js';

/** What a field starts with. A `plain` value is text, a number, a boolean, a list of those, or `undefined`. */
export type InitialValue =
  | { readonly kind: 'plain'; readonly value: unknown }
  | { readonly kind: 'arrow' | 'computed' };

const NO_VALUE: InitialValue = { kind: 'plain', value: undefined };

const outlines = new WeakMap<object, readonly WrittenMember[]>();

function textOf(code: object): string {
  return Function.prototype.toString.call(code);
}

/** False for a constructor function, and for a class of the engine. */
export function isWrittenAsClass(code: object): boolean {
  return /^class[\s{]/.test(textOf(code));
}

/** The name that follows the word `class`, which a decorator cannot change. */
export function writtenName(type: AbstractClass): string | undefined {
  return classesIn(textOf(type).slice(0, 300)).find(({ offset }) => offset === 0)?.name;
}

function membersOf(type: object): readonly WrittenMember[] {
  return remembered(outlines, type, () => (isWrittenAsClass(type) ? membersAt(textOf(type), 0) : NONE));
}

function constructorOf(type: object): WrittenMember | undefined {
  if (!textOf(type).includes('constructor')) return undefined;
  return membersOf(type).find(({ name, modifiers }) => name === 'constructor' && modifiers.length === 0);
}

/** The parameters of a function, or of a class's own constructor. */
export function writtenParameters(code: object): readonly WrittenParameter[] {
  return isWrittenAsClass(code) ? (constructorOf(code)?.parameters ?? NONE) : parametersIn(textOf(code));
}

/** Tells `constructor() { super(1) }` from no constructor, and from one that only passes all its arguments on to the base. */
export function hasOwnParameters(type: object): boolean {
  if (!isWrittenAsClass(type)) return true;
  const { parameters, code = NONE } = constructorOf(type) ?? {};
  if (!parameters) return false;
  const [first] = parameters;
  if (first && !first.isRest) return true;
  const passed = listsIn(code).flatMap((list) => list.filter((_, at) => list[at - 1]?.text === 'super'));
  return !passed.some(
    ({ inside = NONE }) => inside.map(({ text }) => text).join('') === `...${first?.name ?? 'arguments'}`,
  );
}

/** A list of bare names. Wherever this is the only match for a constructor or the start of a function, there is no default. */
const BARE_LIST = /^[\w$\s#*]*\([\w$,\s]*\)/;

/**
 * For each parameter but `...rest`, whether it has a default value; nothing if it is plain that none has one.
 * A function's `length` does not tell: it also stops at `...rest`, and says nothing of what follows the first default.
 */
export function defaultedParameters(code: object): readonly boolean[] {
  const text = textOf(code);
  const start = isWrittenAsClass(code) ? text.indexOf('constructor') : 0;
  const isPlain =
    start < 0 || (!text.includes('constructor', start + 1) && BARE_LIST.test(text.slice(start, start + 400)));
  if (isPlain || !text.includes('=')) return NONE;
  return writtenParameters(code).flatMap(({ isRest, isOptional }) => (isRest ? [] : isOptional));
}

/** The fields that a class itself declares, or sets in its constructor. */
export function writtenFields(type: AbstractClass): Map<string, InitialValue> {
  const fields = new Map<string, InitialValue>();
  const declared = membersOf(type).filter(
    ({ name, parameters, modifiers }) => !parameters && !modifiers.includes('static') && !name.startsWith('#'),
  );
  for (const { name, code } of [...declared, ...assignmentsIn(constructorOf(type)?.code ?? NONE)]) {
    const [earlier = NO_VALUE, next] = [fields.get(name), initialValueOf(code)];
    if (earlier === NO_VALUE || (earlier.kind === 'plain' && next.kind === 'plain' && next !== NO_VALUE))
      fields.set(name, next);
  }
  return fields;
}

/** Whether a class's code may give its objects a member that is no field of it. */
export function mayAssign(type: AbstractClass, name: string): boolean {
  const code = membersOf(type).flatMap((member) => member.code);
  const assignsAny = (list: readonly TextToken[]): boolean =>
    list.some(({ text }, at) => {
      const next = list[at + 1];
      return text === 'this' ? next?.text === '[' : text === 'assign' && next?.inside?.[0]?.text === 'this';
    });
  return (
    !isWrittenAsClass(type) || assignmentsIn(code).some((it) => it.name === name) || listsIn(code).some(assignsAny)
  );
}

/** Some tokens, and what stands inside each bracket among them. */
function listsIn(tokens: readonly TextToken[]): (readonly TextToken[])[] {
  return [tokens, ...tokens.flatMap(({ inside }) => (inside ? listsIn(inside) : []))];
}

/** `this.port = 80`, and what compilers write for a field where the target has none: `__publicField(this, "port", 80)`. */
function assignmentsIn(code: readonly TextToken[]): Pick<WrittenMember, 'name' | 'code'>[] {
  return listsIn(code).flatMap((list) =>
    list.flatMap(({ text }, at) => {
      if (text !== 'this') return [];
      const [, sign, name, equals] = list.slice(at, at + 4);
      const isAssigned = sign?.text === '.' && name?.type === 'IdentifierName' && equals?.text === '=';
      const isDefined = at === 0 && sign?.text === ',' && name?.type === 'StringLiteral';
      if (!name || !(isAssigned || isDefined)) return [];
      const rest = list.slice(at + 4);
      const startsStatement = (it: TextToken, index: number): boolean =>
        index > 0 &&
        it.startsLine &&
        it.type !== 'Punctuator' &&
        (rest[index - 1]?.type !== 'Punctuator' || Boolean(rest[index - 1]?.inside));
      const end = rest.findIndex((it, index) => it.text === ';' || it.text === ',' || startsStatement(it, index));
      return { name: isDefined ? name.text.slice(1, -1) : name.text, code: end < 0 ? rest : rest.slice(0, end) };
    }),
  );
}

function initialValueOf(code: readonly TextToken[]): InitialValue {
  const [first, second] = code;
  // esbuild puts a call around a function to keep its name.
  if (first?.text === '__name') return initialValueOf(second?.inside ?? NONE);
  if (code.slice(1, 3).some(({ text }) => text === '=>')) return { kind: 'arrow' };
  if (['', 'void 0', 'undefined', 'null'].includes(code.map(({ text }) => text).join(' '))) return NO_VALUE;
  const items = first?.text === '[' && !second ? itemsOf(first.inside ?? NONE).map(scalarOf) : undefined;
  const value = items ?? scalarOf(code);
  return [value].flat().includes(undefined) ? { kind: 'computed' } : { kind: 'plain', value };
}

const AS_IN_JSON: Record<string, string> = { '"': '\\"', "\\'": "'", '\n': '\\n' };

/** The value of a literal. Compilers write 1e3 and 10_000, and minifiers !0. Nothing is evaluated. */
function scalarOf(code: readonly TextToken[]): unknown {
  const text = code.map((token) => token.text).join('');
  const { type } = code.at(-1) ?? {};
  if (text === 'true' || text === '!0') return true;
  if (text === 'false' || text === '!1') return false;
  if (type === 'NumericLiteral') {
    const number = Number(text.replaceAll('_', ''));
    return Number.isNaN(number) ? undefined : number;
  }
  if (code.length > 1 || (type !== 'StringLiteral' && type !== 'NoSubstitutionTemplate')) return undefined;
  try {
    const inner = text.slice(1, -1).replace(/\\.|["\n]/g, (sign) => AS_IN_JSON[sign] ?? sign);
    return JSON.parse(`"${inner}"`);
  } catch {
    // It has an escape that JSON lacks.
    return undefined;
  }
}
