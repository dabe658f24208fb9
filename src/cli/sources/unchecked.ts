import type { ContainerCall } from '../../compile/container-calls.js';
import { knownProfiles } from '../../define/unused.js';
import { IMPORT_CYCLE_ADVICE } from '../../describe/points.js';
import type { Options } from '../../discover/options.js';
import { at, pointsOf } from '../../model/definitions.js';
import type { Extension } from '../../model/extensions.js';
import { components, cycleIn, showChain } from '../../model/graph.js';
import { NONE } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import { isBuiltIn, isClass, isType, type Type } from '../../model/types.js';
import type { Prepared } from '../../prepare.js';
import type { ProblemCode } from '../../problems/codes.js';
import { byPlace, shortPath, showPlace } from '../../problems/places.js';
import { inSource, type Place } from '../../problems/positions.js';
import type { Problem } from '../../problems/problem.js';
import type { Unchecked } from '../survey.js';
import { USE_START } from './build.js';
import type { Sources } from './open.js';

// What `check` of sources cannot know about the real start. It says so, and reports nothing that may be false.

/** Plans the application again, with further external beans and other options. A bean without a value fits any point. */
export type Replan = (
  externals: readonly string[],
  options: Options,
  values?: readonly [string, unknown][],
) => Promise<Prepared>;

const CHOOSING: ProblemCode[] = ['missing-bean', 'ambiguous-bean', 'unknown-class'];
const VALUES: ProblemCode[] = ['missing-bean', 'unresolved-reference', 'missing-setting'];

/** For each argument that only running code can tell, the problems that it may settle. */
const MAY_SETTLE: Record<string, ProblemCode[]> = {
  externals: [...CHOOSING, ...VALUES],
  modules: [...CHOOSING, ...VALUES],
  packages: [...CHOOSING, ...VALUES],
  config: [...CHOOSING, ...VALUES],
  classes: CHOOSING,
  overrides: CHOOSING,
  only: [...CHOOSING, ...VALUES],
  exclude: [...CHOOSING, 'duplicate-name', 'load-failed'],
  properties: VALUES,
  env: VALUES,
  envFiles: VALUES,
};

/** The options that the application's one call spells out as texts, where the command has not been told otherwise. */
export function optionsInCode([call, other]: readonly ContainerCall[], stated: Options): Options {
  const textsOf = (name: string): string[] | undefined => (other ? undefined : call?.options?.get(name));
  return {
    profiles: stated.profiles ?? textsOf('profiles'),
    envFiles: stated.envFiles ?? textsOf('envFiles'),
    exclude: [stated.exclude ?? [], textsOf('exclude') ?? []].flat(),
  };
}

/** The plan with the external beans that the code gives, and those of its problems that other arguments may settle. */
export async function withArgumentsInCode(
  first: Prepared,
  calls: readonly ContainerCall[],
  stated: Options,
  replan: Replan,
): Promise<{ prepared: Prepared; doubtful: Problem[] }> {
  const isSound = ({ problems, reporter }: Prepared): boolean => problems.length + reporter.warnings.length === 0;
  if (isSound(first)) return { prepared: first, doubtful: [] };
  const externals = new Map(calls.flatMap((call) => [...(call.externals ?? [])]));
  const names = [...externals.keys()];
  // A plain value does not serve the type that it is named after.
  const wanted = new Set(lackingTypes(first).map(({ name }) => defaultName(name)));
  const values = calls.flatMap((call) => call.plainExternals).filter(([name]) => wanted.has(name));
  const prepared = names.length === 0 ? first : await replan(names, {}, values);
  if (prepared.problems.length === 0) return { prepared, doubtful: [] };

  const isUnknown = (name: string): boolean =>
    name === 'externals'
      ? calls.some((call) => !call.externals)
      : !isStated(name, stated, prepared) &&
        calls.some(
          ({ options }) => !options || (options.has(name) && (calls.length > 1 || !isSpeltOut(name, options))),
        );
  const externalTypes = new Set([...externals.values()].flat());
  const lacking = lackingTypes(prepared);
  const supplied = calls.some((call) => call.maySupplyTypes) ? lacking : NONE;
  const others: Options[] = [
    {
      overrides: lacking.filter(({ name }) => externalTypes.has(name)).map((type) => [type, {}]),
      ...(isUnknown('extensions') && { extensions: standInExtensions(prepared, supplied, lacking) }),
    },
  ];
  if (isUnknown('profiles'))
    for (const profile of knownProfiles(prepared.discovery, prepared.defined.definitions))
      others.push({ ...others[0], profiles: [profile] });
  const plans: Prepared[] = [];
  for (const options of calls.length > 0 ? others : NONE) plans.push(await replan(names, options, values));
  const codes = Object.entries(MAY_SETTLE).flatMap(([name, settled]) => (isUnknown(name) ? settled : []));
  const isGoneIn =
    (problem: Problem) =>
    ({ problems }: Prepared) =>
      !problems.some(
        (other) => other.code === problem.code && other.bean === problem.bean && byPlace(other, problem) === 0,
      );
  return { prepared, doubtful: prepared.problems.filter((it) => codes.includes(it.code) || plans.some(isGoneIn(it))) };
}

function isSpeltOut(name: string, options: ReadonlyMap<string, string[] | undefined>): boolean {
  return ['profiles', 'envFiles', 'exclude'].includes(name) && options.get(name) !== undefined;
}

/** A root that the command has found is taken for the one that the code names. */
function isStated(name: string, stated: Options, { discovery: { configFiles } }: Prepared): boolean {
  if (name === 'config')
    return configFiles.declarations.length + configFiles.defaults.length + configFiles.beans.length > 0;
  return name !== 'properties' && name !== 'exclude' && stated[name as keyof Options] !== undefined;
}

/** The types that points and settings ask for, and that no bean has. */
function lackingTypes({ planner }: Prepared): Type[] {
  const points = planner.beans.flatMap(({ definition }) => pointsOf(definition));
  const settings = planner.beans.flatMap((bean) => bean.settings);
  const types = new Set([...points.map(({ type }) => type), ...settings.map(({ type }) => type?.value)].filter(isType));
  return [...types].filter((type) => planner.catalog.ofType(type).length === 0 && !isBuiltIn(type));
}

/** Extensions that serve every annotation, supply some types and convert to others. */
function standInExtensions(
  { planner, classes }: Prepared,
  supplied: readonly Type[],
  converted: readonly Type[],
): Extension[] {
  const points = planner.beans.flatMap(({ definition }) => pointsOf(definition));
  const annotations = planner.beans
    .flatMap(({ definition }) => [definition, ...(definition.class ? classes.of(definition.class).markedPlaces : NONE)])
    .flatMap(({ marks }) => marks.filter(({ role }) => role === 'annotation'));
  const keys = [...annotations, ...points.flatMap((point) => point.annotations)].map((mark) => ({ marks: [mark] }));
  const wanted = new Set(annotations.flatMap(({ needsExtension: name }) => (typeof name === 'string' ? name : [])));
  const general: Extension = {
    name: 'any',
    supply: [...keys, ...supplied].map((key) => [key, () => ({})]),
    convert: converted.map((type) => [type, () => ({})]),
  };
  return [general, ...[...wanted].map((name) => ({ name }))];
}

/** A problem that the application's own arguments may settle. */
export function asUnchecked({ message, bean, file, line }: Problem, [call]: readonly ContainerCall[]): Unchecked {
  const [sentence] = message.split('\n');
  const advice = `The arguments at ${showPlace(call ?? {})} may settle that. Check the start itself: dinistiq check -- <start command>`;
  return { bean, file, line, message: `${sentence} ${advice}` };
}

/** Where the plan rests on emitted types that the build may lack, or on an order of loading that the start may not have. */
export function doubtsAboutLoading({ planner, classes }: Prepared, { build, scripts }: Sources): Unchecked[] {
  const importsOf = (file: string): string[] => Object.values(scripts.get(file)?.imports ?? {});
  const circles = components(scripts.keys(), importsOf).filter((group) => group.length > 1);
  const doubts = new Map<unknown, Unchecked>();
  for (const { definition } of planner.beans) {
    for (const point of pointsOf(definition)) {
      const { type, typeSource, owner } = point;
      if (!isClass(type) || typeSource === 'compiled' || point.isDeferred) continue;
      const place = (): Place => inSource(at(definition, point));
      if (typeSource === 'emitted' && !build.areTypesCertain && !doubts.has('types')) {
        const message = `Whether the build emits types, which points like this one rest on. tsc and SWC do; tsx and esbuild do not. State "emitsTypes" in the "dinistiq" key of package.json. ${USE_START}`;
        doubts.set('types', { ...place(), message });
      }
      const [user = '', home] = [owner?.file, classes.found(type)?.file];
      const circle = circles.find((group) => group.includes(user));
      if (!circle || doubts.has(circle) || home === undefined || home === user) continue;
      // A class from outside the circle may still come through it, as through an index file.
      if (!circle.includes(home) && importsOf(user).includes(home)) continue;
      const cycle = cycleIn([user, ...circle.filter((file) => file !== user)], importsOf).map(shortPath);
      const message = `Whether ${type.name} is there when this class loads, which depends on the order of the start's imports: ${showChain(cycle)}. ${IMPORT_CYCLE_ADVICE} ${USE_START}`;
      doubts.set(circle, { ...place(), message });
    }
  }
  return [...doubts.values()];
}
