import Module from 'node:module';
import type { Point } from '../model/definitions.js';
import { toNeed } from '../model/dependencies.js';
import { shortestPath, showChain } from '../model/graph.js';
import { markOf, marksOf, NONE, type Mark } from '../model/marks.js';
import type { SourceType } from '../model/source-types.js';
import { isType, type Type } from '../model/types.js';
import { shortPath } from '../problems/places.js';
import type { MemberPlace, Place } from '../problems/positions.js';
import { messageOf } from '../problems/words.js';
import { defaultedParameters } from './running-text.js';

export const IMPORT_CYCLE_ADVICE = 'Write the dependency as () => TheClass, and type the member as Ref<TheClass>.';

const UNDEFINED_TYPE = `Its type is undefined, which is what an import cycle leaves. ${IMPORT_CYCLE_ADVICE}`;

/** The circle of CommonJS modules that a file is in, as a line of a message. ES modules fail with a message of their own. */
function showImportCycle(file: string | undefined): string {
  const start = file === undefined ? undefined : Module.createRequire(file).cache[file];
  const cycle = start
    ? shortestPath(
        start,
        (module) => module === start,
        (module) => module.children ?? NONE,
      )
    : NONE;
  return cycle.length > 0 ? `\nThe cycle: ${showChain(cycle.map(({ filename }) => shortPath(filename)))}` : '';
}

/** The type that a dependency names, or else why it names none. */
export function typeFrom(stated: unknown): Type | string {
  if (isType(stated)) return stated;
  let type = stated;
  try {
    if (typeof stated === 'function') type = stated();
  } catch (error) {
    return `The function that gives its type threw: ${messageOf(error)}`;
  }
  if (isType(type)) return type;
  if (type === undefined) return UNDEFINED_TYPE;
  return typeof type === 'string'
    ? `A string is not a dependency. Write named('${type}').`
    : 'What it asks for is neither a class nor a token.';
}

/** All that is said about one point, from the most to the least explicit. */
export interface Evidence extends MemberPlace {
  label: string;
  /** The name of the field or setter. */
  member?: string | undefined;
  /** Holds the dependency if one is listed, even an undefined one. */
  listed: readonly unknown[];
  marks: readonly Mark[];
  source: SourceType | undefined;
  emitted: unknown;
  hasDefault?: boolean | undefined;
  isField?: boolean;
}

/** Settles what a point asks for. What is stated goes before what is compiled, and that before what is emitted. */
export function pointFrom(evidence: Evidence): Point {
  const { label, member, marks, source } = evidence;
  const need = evidence.listed.length > 0 ? toNeed(evidence.listed[0]) : undefined;
  const statesType = need !== undefined && 'type' in need;
  const compiled = statesType || need?.form === 'assisted' ? undefined : source;
  const inferredType = source ? (source.type ?? Object) : evidence.emitted;
  const inferredFrom = source ? 'compiled' : 'emitted';
  const type = typeFrom(statesType ? need.type : inferredType);

  const nameMark = markOf(marks, 'named');
  const markedName = nameMark && ((nameMark.value as string | undefined) ?? member ?? source?.name);
  const name = need?.name ?? markedName;
  let fault = typeof type === 'string' ? type : undefined;
  if (fault === UNDEFINED_TYPE) fault += showImportCycle(evidence.owner?.file);
  if (nameMark && name === undefined) fault = "A parameter's name is lost at run time. Write @Named('theName').";

  const qualifiers = marksOf(marks, 'qualifier');
  const optional = Boolean(need?.optional || markOf(marks, 'optional') || (source?.optional ?? evidence.hasDefault));
  let provider: Point['provider'] = evidence.isField && markOf(marks, 'live') ? 'always' : undefined;
  if (compiled?.provider) provider = optional ? 'if-found' : 'always';
  return {
    label,
    file: source?.line === undefined ? undefined : evidence.owner?.file,
    line: source?.line,
    owner: evidence.owner,
    memberName: evidence.memberName,
    parameter: evidence.parameter,
    key: member ?? source?.name,
    isMember: member !== undefined,
    type: fault !== undefined || type === Object ? undefined : (type as Type),
    typeSource: statesType ? 'stated' : inferredFrom,
    isDeferred: statesType && need.type !== type,
    subtypes: compiled?.subtypes ?? NONE,
    valueType: source?.value,
    name,
    qualifiers: need?.qualifiers.length ? [...need.qualifiers, ...qualifiers] : qualifiers,
    annotations: marksOf(marks, 'annotation'),
    form: (name === undefined ? compiled?.form : undefined) ?? need?.form ?? 'one',
    optional,
    isMarked: need !== undefined || marks.length > 0,
    provider: need?.provider ?? provider,
    fault,
  };
}

/** All that is said about the parameters of a constructor or method. */
export interface Signature {
  /** `constructor`, `factory`, or the method's name. */
  name: string;
  /** The same, as messages show it. */
  shown: string;
  /** The key that a setter method stands for. */
  member?: string | undefined;
  /** The class or function itself. */
  code: (object & { length: number }) | undefined;
  listed: readonly unknown[] | undefined;
  parameters: readonly (readonly Mark[] | undefined)[];
  /** Marks on the method that are meant for its parameters. */
  shared: readonly Mark[];
  source?: readonly SourceType[] | undefined;
  emitted?: readonly unknown[] | undefined;
  /** Where its class is written. */
  owner?: Place | undefined;
}

/** One point for each parameter that the container has to think about. */
export function parameterPoints(signature: Signature): readonly Point[] {
  const { listed = NONE, parameters, source, emitted, code, shared } = signature;
  const defaulted: readonly boolean[] =
    source?.map((parameter) => Boolean(parameter.optional)) ?? (code ? defaultedParameters(code) : NONE);
  const required = Math.max(defaulted.lastIndexOf(false) + 1, source ? 0 : (code?.length ?? 0));
  // With a list, parameters past it keep their defaults, so that emitted types cannot change the wiring.
  const inferred = listed.length > 0 ? 0 : (source ?? emitted ?? NONE).length;
  const count = Math.max(required, listed.length, parameters.length, inferred);
  if (count === 0) return NONE;
  const points = new Array<Point>(count);
  for (let index = 0; index < count; index++) {
    const own = parameters[index] ?? NONE;
    points[index] = pointFrom({
      label: label(signature.shown, index, source?.[index]?.name),
      member: count === 1 ? signature.member : undefined,
      listed: index < listed.length ? [listed[index]] : ((markOf(own, 'inject')?.value as unknown[]) ?? NONE),
      marks: shared.length > 0 ? [...own, ...shared.filter((mark) => mark.role !== 'inject')] : own,
      source: source?.[index],
      emitted: emitted && index < emitted.length ? emitted[index] : Object,
      hasDefault: defaulted[index],
      owner: signature.owner,
      memberName: signature.name,
      parameter: index,
    });
  }
  return points;
}

const constructorLabels: string[] = [];

/** Nearly every bean has constructor parameters, so their labels are made once. */
function label(owner: string, index: number, name: string | undefined): string {
  if (name !== undefined) return `${owner} parameter ${name}`;
  if (owner !== 'constructor') return `${owner} parameter ${index + 1}`;
  constructorLabels[index] ??= `constructor parameter ${index + 1}`;
  return constructorLabels[index];
}
