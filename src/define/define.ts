import { ClassReader } from '../decorators/class-reader.js';
import { scopeNames } from '../decorators/decorators.js';
import { typeFrom } from '../decorators/points.js';
import { classMarks, layersOf, marksOn, recordOf, scopedClasses } from '../decorators/records.js';
import { arrowFields, writtenClass } from '../decorators/signatures.js';
import { writtenFields } from '../decorators/written-fields.js';
import { ClassReferences } from '../discover/scan/class-references.js';
import type { Discovery } from '../discover/discover.js';
import type { ConfigFile } from '../discover/roots/config-files.js';
import { externalPairs, looksLikeOption, type ExternalBeans, type Options } from '../discover/options.js';
import type { Blueprint } from '../model/blueprint.js';
import { asksAboutBeans, at, definition, type BeanDefinition, type Member, type Origin } from '../model/definitions.js';
import { markOf } from '../model/marks.js';
import { shared } from '../model/shared.js';
import type { Task } from '../model/task.js';
import { ancestry, isType, lineage, standsAlone, type Type } from '../model/types.js';
import { Findings } from '../problems/findings.js';
import { alphabetical } from '../problems/places.js';
import type { Report } from '../problems/problem.js';
import { boundBeans } from './binder.js';
import { beanName, classBean, factoryBeans, hasScope, objectBean } from './class-beans.js';
import { declaredBeans } from './declarations.js';
import { DecoratorChecks } from './decorator-checks.js';
import { applyModuleRules } from './module-rules.js';
import { PlainClasses } from './plain-classes.js';
import { settingsByBean } from './settings.js';
import { shareBindings } from './shared-bindings.js';
import { transientBean } from './transient-beans.js';
import { warnOfNoBeans, warnOfUnusedFiles, warnOfUnusedProfiles } from './unused.js';

/** As the value of an external bean: one that will be there at the start, of which nothing else is known. */
export const PLACEHOLDER = Symbol('placeholder');

/** The `Dinistiq` class of every installed copy, so that a package's bean gets the container by its own copy's class. */
export const containerTypes = shared<Type[]>('container-types', () => []);

/** The second stage: every source of beans becomes definitions. */
export function* define(
  discovery: Discovery,
  externals: ExternalBeans | null | undefined,
  options: Options,
  findings: Findings,
  parent: Blueprint | undefined,
): Task<Blueprint> {
  const { classes, owners, modules, configFiles, resolvers } = discovery;
  const { report, warn } = findings;
  const reader = new ClassReader((type) => discovery.found(type));
  const bound = modules.flatMap((module) => boundBeans(module, reader, report));
  const plainClasses = new PlainClasses(discovery, findings);
  const sourced = [
    ...scannedBeans(discovery, plainClasses, reader, report),
    ...bound.map(({ bean }) => bean),
    ...(yield* declaredBeans(configFiles.declarations, {
      references: new ClassReferences(
        configFiles.declarations.length > 0 ? classes.values() : [],
        resolvers,
        discovery.application,
        discovery.dirsOf,
      ),
      reader,
      flat: discovery.flat,
      warn,
      ownerOf: (found) => owners.get(found.class)?.module,
      closedModules: new Set(modules.filter((module) => module.exports).map((module) => module.name)),
    })),
    ...externalBeans(externals ?? {}, reader, findings),
  ];
  const factories = sourced.filter((bean) => markOf(bean.marks, 'factory'));
  const definitions = sourced.concat(factories.flatMap((bean) => factoryBeans(bean, reader)));
  applyModuleRules(modules, definitions, report);
  for (const bean of definitions) {
    if (bean.conditions.length > 0) resolveConditions(bean, report);
  }

  const hidden = new Set(definitions.filter((bean) => bean.isPrivate).map((bean) => bean.name));
  const beanOf = ({ name, root }: ConfigFile): string =>
    hidden.has(`${root.module}.${name}`) ? `${root.module}.${name}` : name;
  const settings = settingsByBean([...configFiles.defaults, ...configFiles.beans], beanOf, report, parent?.settings);
  const plain = bound.filter(({ isPlain }) => isPlain).map(({ bean }) => bean);
  shareBindings(plain, definitions, settings, reader);

  new DecoratorChecks(discovery, definitions, findings).run();
  // The bean that a file is meant for may stand in a module that did not load.
  const isScanIncomplete = findings.problems.some(({ code }) => code === 'load-failed' || code === 'async-required');
  if (!isScanIncomplete) {
    plainClasses.warnOfUnusedPatterns();
    warnOfUnusedFiles(discovery, definitions, beanOf, warn);
  }
  if (!parent) warnOfUnusedProfiles(discovery, definitions, warn);
  if (!parent && findings.problemCount === 0) warnOfNoBeans(discovery, definitions, warn);

  const container = definition('dinistiq', { kind: 'built-in' }, { kind: 'container' }, { types: containerTypes });
  const extensions = [...new Set([...(parent?.extensions ?? []), ...(options.extensions ?? [])])];
  return {
    definitions: [...definitions, container],
    container,
    settings,
    variables: discovery.variables,
    flat: discovery.flat,
    profiles: discovery.profiles,
    scopes: scopeNames,
    extensions: extensions.sort((a, b) => (a.order ?? 0) - (b.order ?? 0) || alphabetical(a.name, b.name)),
    overrides: [...(options.overrides ?? [])],
    only: options.only,
    classes: {
      scanned: classes,
      shapeOf: (type) => reader.shapeOf(type),
      staticInjections: (type) => reader.staticInjections(type),
      staticOwners: (type) => reader.staticOwners(type),
      writtenFields: (type) =>
        new Map(
          lineage(type)
            .filter(writtenClass)
            .flatMap((owner) => [...writtenFields(owner)]),
        ),
      arrowFields: (type) =>
        ancestry(type)
          .filter((owner) => recordOf(owner) ?? discovery.found(owner))
          .flatMap(arrowFields),
      ownMarks: classMarks,
      inheritedMarks: (type) => marksOn(ancestry(type)),
      hasScope,
      moduleOf: (type) => owners.get(type)?.module,
      scoped: scopedClasses,
      beanName,
      transient: (request, name, module) => transientBean(request, name, module, reader),
    },
  };
}

function scannedBeans(
  { classes, owners }: Discovery,
  plain: PlainClasses,
  reader: ClassReader,
  report: Report,
): BeanDefinition[] {
  const beans = [];
  for (const found of classes.values()) {
    const { class: type, file, line } = found;
    // A proxy or a spy that is exported beside its class is no second bean.
    const isSecondExport = !standsAlone(type) && layersOf(type).some((layer) => layer !== type && classes.has(layer));
    if (isSecondExport) continue;
    const scope = plain.scopeOf(found);
    if (scope === undefined && !hasScope(type)) continue;
    const name = beanName(type);
    if (NAMELESS.test(name)) {
      report({ code: 'bad-decorator', message: 'This class has no name. Give it one, or add @Named.', file, line });
      continue;
    }
    const owner = owners.get(type);
    const bean = classBean(
      name,
      type,
      owner ? { kind: 'scanned', file, line, ...owner } : { kind: 'scanned', file, line },
      reader,
    );
    bean.scope = scope ?? bean.scope;
    beans.push(bean);
    if (bean.shape?.members.some(isBeanMethod) && !markOf(bean.marks, 'factory')) {
      const message = `${type.name} has @Bean methods, and is no @Factory. Add @Factory to the class.`;
      report({ code: 'bad-decorator', message, file, line });
    }
  }
  return beans;
}

/** Compilers call an anonymous default export `default`, `_default` or `default_1`. */
const NAMELESS = /^(?:_?default(?:_\d+)?)?$/;

function isBeanMethod({ marks }: Member): boolean {
  return markOf(marks, 'bean') !== undefined;
}

function externalBeans(externals: ExternalBeans, reader: ClassReader, { report, warn }: Findings): BeanDefinition[] {
  const origin: Origin = { kind: 'external' };
  return externalPairs(externals).map(([name, value]) => {
    if (value === undefined) {
      const message = `The external bean ${name} is undefined. Give it a value, or leave it out.`;
      report({ code: 'bad-argument', message, bean: name });
    } else if (looksLikeOption(name, value)) {
      const message = `The external bean ${name} looks like an option. Options are the third argument.`;
      warn({ code: 'unused-option', message, bean: name });
    }
    if (value !== PLACEHOLDER && value !== undefined) return objectBean(name, value, origin, reader);
    return { ...definition(name, origin, { kind: 'unknown' }), lazy: true };
  });
}

/** Calls the arrow functions in `@RequiresBean(() => Type)`, now that every module has loaded. */
function resolveConditions(bean: BeanDefinition, report: Report): void {
  bean.conditions = bean.conditions.flatMap((condition) => {
    if (!asksAboutBeans(condition) || typeof condition.type === 'string') return condition;
    const type = typeFrom(condition.type);
    if (isType(type)) return { ...condition, type };
    report({ code: 'bad-decorator', message: `A condition of ${bean.name} names no type. ${type}`, ...at(bean) });
    return [];
  });
}
