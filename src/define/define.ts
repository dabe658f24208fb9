import { scopeNames } from '../decorators/decorators.js';
import { Descriptions } from '../describe/descriptions.js';
import { seemsNameless } from '../describe/guesses.js';
import { typeFrom } from '../describe/points.js';
import type { Discovery } from '../discover/discover.js';
import { externalPairs, looksLikeOption, type ExternalBeans, type Options } from '../discover/options.js';
import type { ConfigFile, ConfigFiles } from '../discover/roots/config-files.js';
import { ClassReferences, type LoadedModules } from '../discover/scan/class-references.js';
import type { Blueprint } from '../model/blueprint.js';
import { asksAboutBeans, at, definition, pointsOf, type BeanDefinition, type Origin } from '../model/definitions.js';
import { TYPED, type Override } from '../model/doubles.js';
import { markOf, NONE } from '../model/marks.js';
import { defaultName } from '../model/names.js';
import { Revision } from '../model/revisions.js';
import { shared } from '../model/shared.js';
import type { ScannedClass } from '../model/source-types.js';
import type { Task } from '../model/task.js';
import { isClass, isRealClass, isType, type Type } from '../model/types.js';
import { Findings } from '../problems/findings.js';
import { alphabetical } from '../problems/places.js';
import type { Report } from '../problems/problem.js';
import { boundBeans, type BoundBean } from './binder.js';
import { classBean, factoryBeans, isBeanMethod, objectBean } from './class-beans.js';
import { declaredBeans } from './declarations.js';
import { DecoratorChecks } from './decorator-checks.js';
import { applyModuleRules } from './module-rules.js';
import { withoutOmittedBeans, withoutOmittedLines } from './omitted-beans.js';
import { PlainClasses } from './plain-classes.js';
import { settingsByBean, withoutSharedFiles } from './settings.js';
import { chainBindings, shareBindings } from './shared-bindings.js';
import { transientBean } from './transient-beans.js';
import { settableNames, warnOfNoBeans, warnOfUnusedFiles, warnOfUnusedProfiles } from './unused.js';

/** As the value of an external bean: one that will be there at the start, of which nothing else is known. */
export const PLACEHOLDER = Symbol.for('dinistiq.placeholder');

/** The `Dinistiq` class of every installed copy, so that a package's bean gets the container by its own copy's class. */
export const containerTypes = shared<Type[]>('container-types', () => []);

/** What a container is defined from. */
export interface BeanSources {
  discovery: Discovery;
  classes: Descriptions;
  externals: ExternalBeans | null | undefined;
  options: Options;
  /** Files may be read for no other reason than to find a mistake. */
  isThorough: boolean;
  /** For a reload: what the start has defined. */
  earlier?: Defined | undefined;
}

/** A blueprint, with what the application's code has given for it. A reload does not run that code again. */
export interface Defined extends Blueprint {
  readonly bound: readonly BoundBean[];
  readonly loaded: LoadedModules;
}

/** The third stage: every source of beans becomes definitions. */
export function* define(sources: BeanSources, findings: Findings, parent: Blueprint | undefined): Task<Defined> {
  const { discovery, classes, options, earlier } = sources;
  const { modules, configFiles, omitted } = discovery;
  const { report, warn } = findings;
  const bound = earlier?.bound ?? modules.flatMap((module) => boundBeans(module, classes, report));
  const loaded = { exports: earlier?.loaded.exports ?? new Map(), isClosed: earlier !== undefined };
  const externals = externalPairs(sources.externals ?? {});
  const plainClasses = new PlainClasses(configFiles.declarations, classes, findings);
  const sourced = [
    ...scannedBeans(classes, plainClasses, parent, report),
    ...bound.map(({ bean }) => bean),
    ...(yield* declaredBeans(withoutOmittedLines(configFiles.declarations, omitted), {
      references: new ClassReferences(
        configFiles.declarations.length > 0 ? classes.scanned.map(({ found }) => found) : [],
        discovery.resolvers,
        discovery.application,
        discovery.dirsOf,
        loaded,
      ),
      earlier: earlier?.definitions ?? NONE,
      classes,
      flat: discovery.flat,
      warn,
      closedModules: new Set(modules.filter((module) => module.exports).map((module) => module.name)),
    })),
    ...externalBeans(externals, classes, warn),
  ];
  const factories = sourced.filter((bean) => markOf(bean.marks, 'factory'));
  const made = factories.flatMap((bean) => factoryBeans(bean, classes));
  const wanted = withoutOmittedBeans([...sourced, ...made], omitted);
  const named = withResolvedConditions(applyModuleRules(modules, wanted, report), report);

  const hidden = new Set(named.filter((bean) => bean.isPrivate).map((bean) => bean.name));
  const beanOf = ({ name, root }: ConfigFile): string =>
    hidden.has(`${root.module}.${name}`) ? `${root.module}.${name}` : name;
  let names: ReadonlySet<string> | undefined;
  const isBean = (file: ConfigFile): boolean => (names ??= settableNames(named, classes)).has(beanOf(file));
  const files = {
    ...configFiles,
    defaults: withoutSharedFiles(configFiles.defaults, isBean, warn),
    beans: withoutSharedFiles(configFiles.beans, isBean, warn),
  };
  const settings = settingsByBean([...files.defaults, ...files.beans], beanOf, report, parent?.settings);
  const plain = new Set(bound.filter(({ isPlain }) => isPlain).map(({ bean }) => bean.recipe));
  const chained = bound.length > 0 ? chainBindings(named, bound, settings) : named;
  const definitions =
    plain.size > 1 ? shareBindings(chained, (bean) => plain.has(bean.recipe), settings, classes) : chained;

  for (const [name] of externals.filter(([, value]) => value === undefined)) {
    const message = `The external bean ${name} is undefined. Give it a value, or leave it out.`;
    if (!mayBeAbsent(name, definitions, configFiles)) report({ code: 'bad-argument', message, bean: name });
  }
  if (!earlier) new DecoratorChecks(classes, discovery.scannedFiles, findings, sources.isThorough).run(definitions);
  // The bean that a file is meant for may stand in a module that did not load.
  const isScanIncomplete = findings.problems.some(({ code }) => code === 'load-failed' || code === 'async-required');
  if (!isScanIncomplete) {
    plainClasses.warnOfUnusedPatterns();
    warnOfUnusedFiles({ ...discovery, configFiles: files }, classes, definitions, beanOf, warn);
  }
  if (!parent) warnOfUnusedProfiles(discovery, definitions, warn);
  if (!parent && findings.problemCount === 0) warnOfNoBeans(discovery, definitions, warn);

  // The container gives up its name to anyone who wants it, and is still found by its type.
  const name = definitions.some((bean) => bean.name === 'dinistiq') ? 'dinistiq container' : 'dinistiq';
  const container = definition(name, { kind: 'built-in' }, { kind: 'container' }, { types: [...containerTypes] });
  const extensions = [...new Set([...(parent?.extensions ?? []), ...(options.extensions ?? [])])];
  return {
    definitions: [...definitions, container],
    bound,
    loaded,
    container,
    settings,
    variables: discovery.variables,
    flat: discovery.flat,
    profiles: discovery.profiles,
    scopes: scopeNames,
    extensions: extensions.sort((a, b) => (a.order ?? 0) - (b.order ?? 0) || alphabetical(a.name, b.name)),
    overrides: [...(options.overrides ?? [])].map((pair) => overrideOf(pair, classes)),
    mock: options.mock,
    only: options.only,
    transient: (request, bean, module) => transientBean(request, bean, module, classes.of(request.class)),
  };
}

function overrideOf(pair: readonly [Type | string, unknown], classes: Descriptions): Override {
  const [key, value] = pair;
  const ofClass =
    isClass(value) && isRealClass(value) ? classBean('', classes.of(value), { kind: 'override' }) : undefined;
  return { key, value, ofClass, isTyped: TYPED in pair };
}

function scannedBeans(
  classes: Descriptions,
  plain: PlainClasses,
  parent: Blueprint | undefined,
  report: Report,
): BeanDefinition[] {
  const beans = [];
  for (const description of classes.scanned) {
    if (description.isSecondExport) continue;
    // A plain class that is listed for a child is the child's own bean, as a decorated one is.
    const isListed = description.found.file === undefined && !description.hasScope;
    const inParent = isListed
      ? parent?.definitions.find((bean) => bean.class === description.type && bean.origin.kind === 'scanned')
      : undefined;
    const scope = plain.scopeOf(description) ?? inParent?.scope;
    if (scope === undefined && !description.hasScope) continue;
    const { beanName: name, found } = description;
    const { file, line } = found;
    if (seemsNameless(name)) {
      report({ code: 'bad-decorator', message: 'This class has no name. Give it one, or add @Named.', file, line });
      continue;
    }
    const bean = classBean(name, description, scannedOrigin(found), scope);
    beans.push(bean);
    if (bean.shape?.members.some(isBeanMethod) && !markOf(bean.marks, 'factory')) {
      const message = `${description.type.name} has @Bean methods, and is no @Factory. Add @Factory to the class.`;
      report({ code: 'bad-decorator', message, file, line });
    }
  }
  return beans;
}

function scannedOrigin({ file, line, module, package: inPackage }: ScannedClass): Origin {
  const origin: Origin = { kind: 'scanned', file, line };
  if (module === undefined && inPackage === undefined) return origin;
  return { ...origin, ...(module !== undefined && { module }), ...(inPackage !== undefined && { package: inPackage }) };
}

/** Whether a name is asked for, and only by those who can do without it. */
function mayBeAbsent(name: string, beans: readonly BeanDefinition[], files: ConfigFiles): boolean {
  const points = beans
    .flatMap(pointsOf)
    .filter((point) => (point.name ?? defaultName(point.type?.name ?? '')) === name);
  const references = [...files.declarations, ...files.defaults, ...files.beans]
    .flatMap(({ entries }) => entries)
    .flatMap(({ value }) => [...value.matchAll(/\$[{<]([^:{}<>$?]+)(.)/g)].filter(([, asked]) => asked === name));
  const askers = [
    ...points.map(({ optional }) => optional),
    ...references.map(([, , sign]) => sign === '?' || sign === ':'),
  ];
  return askers.length > 0 && askers.every(Boolean);
}

function externalBeans(externals: [string, unknown][], classes: Descriptions, warn: Report): BeanDefinition[] {
  const origin: Origin = { kind: 'external' };
  return externals.map(([name, value]) => {
    if (looksLikeOption(name, value)) {
      const message = `The external bean ${name} looks like an option. Options are the third argument.`;
      warn({ code: 'unused-option', message, bean: name });
    }
    if (value !== PLACEHOLDER && value !== undefined) return objectBean(name, value, origin, classes);
    const conditions = value === undefined ? [{ kind: 'unmet', why: 'its value is undefined' } as const] : NONE;
    return { ...definition(name, origin, { kind: 'unknown' }), lazy: true, conditions };
  });
}

/** Calls the arrow functions in `@RequiresBean(() => Type)`, now that every module has loaded. */
function withResolvedConditions(beans: readonly BeanDefinition[], report: Report): readonly BeanDefinition[] {
  const revision = new Revision();
  for (const bean of beans.filter(({ conditions }) => conditions.length > 0)) {
    const conditions = bean.conditions.flatMap((condition) => {
      if (!asksAboutBeans(condition) || typeof condition.type === 'string') return condition;
      const type = typeFrom(condition.type);
      if (isType(type)) return { ...condition, type };
      report({ code: 'bad-decorator', message: `A condition of ${bean.name} names no type. ${type}`, ...at(bean) });
      return [];
    });
    revision.change(bean, { conditions });
  }
  return revision.apply(beans);
}
