import { ClassReader } from '../decorators/class-reader.js';
import { scopeNames } from '../decorators/decorators.js';
import { typeFrom } from '../decorators/points.js';
import { classMarks, scopedClasses } from '../decorators/records.js';
import { ClassReferences } from '../discover/class-references.js';
import type { Discovery } from '../discover/discover.js';
import type { ConfigFile } from '../discover/layers.js';
import { looksLikeOption, type ExternalBeans, type Options } from '../discover/options.js';
import type { Blueprint } from '../model/blueprint.js';
import { definition, type BeanDefinition, type Origin } from '../model/definitions.js';
import { markOf } from '../model/marks.js';
import { alphabetical, didYouMean } from '../model/names.js';
import type { FoundClass } from '../model/source-types.js';
import type { Task } from '../model/task.js';
import { isType } from '../model/types.js';
import { fail, shortPath, type Findings } from '../problems/error.js';
import type { Secrets } from '../problems/secrets.js';
import { boundBeans } from './binder.js';
import { beanName, classBean, factoryBeans, hasScope, objectBean } from './class-beans.js';
import { declaredBeans } from './declarations.js';
import { applyModuleRules } from './module-rules.js';
import { settingsByBean } from './settings.js';

/** As the value of an external bean: one that will be there at the start, of which nothing else is known. */
export const PLACEHOLDER = Symbol('placeholder');

/** A blueprint, and the reader that later describes the classes given to `createBean`. */
export interface Defined extends Blueprint {
  reader: ClassReader;
}

export interface DefineContext {
  findings: Findings;
  secrets: Secrets;
  parent: Defined | undefined;
}

/** The second stage: every source of beans becomes definitions. */
export function* define(
  discovery: Discovery,
  externals: ExternalBeans | null | undefined,
  options: Options,
  context: DefineContext,
): Task<Defined> {
  const { classes, owners, modules, layers, resolvers } = discovery;
  const { findings, secrets, parent } = context;
  const reader = new ClassReader((type) => classes.get(type) ?? parent?.reader.found(type));
  const sourced = [
    ...scannedBeans(discovery, reader, findings),
    ...modules.flatMap((module) => boundBeans(module, reader, findings.report)),
    ...(yield* declaredBeans(layers.declarations, {
      references: new ClassReferences(layers.declarations.length > 0 ? classes.values() : [], resolvers),
      reader,
      secrets,
      ownerOf: (found) => owners.get(found.class)?.module,
      closedModules: new Set(modules.filter((module) => module.exports).map((module) => module.name)),
    })),
    ...externalBeans(externals ?? {}, reader, findings),
  ];
  const made = sourced.flatMap((bean) => factoryBeans(bean, reader));
  const definitions = sourced.concat(made);
  applyModuleRules(modules, definitions, findings.report);
  for (const bean of definitions) if (bean.conditions.length > 0) resolveConditions(bean, findings);

  const hidden = new Set(definitions.filter((bean) => bean.isPrivate).map((bean) => bean.name));
  const beanOf = ({ name, root }: ConfigFile): string =>
    hidden.has(`${root.module}.${name}`) ? `${root.module}.${name}` : name;
  const settings = settingsByBean([...layers.defaults, ...layers.beans], beanOf, findings, parent?.settings);
  warnOfUnused(discovery, definitions, beanOf, context);

  const extensions = [...new Set([...(parent?.extensions ?? []), ...(options.extensions ?? [])])];
  return {
    definitions,
    settings,
    flat: discovery.flat,
    profiles: discovery.profiles,
    scopes: scopeNames,
    extensions: extensions.sort((a, b) => (a.order ?? 0) - (b.order ?? 0) || alphabetical(a.name, b.name)),
    overrides: [...(options.overrides ?? [])],
    only: options.only,
    reader,
    classes: {
      scanned: classes,
      shapeOf: (type) => reader.shapeOf(type),
      staticInjections: (type) => reader.staticInjections(type),
      hasScope,
      moduleOf: (type) => owners.get(type)?.module,
      scoped: scopedClasses,
    },
  };
}

function scannedBeans({ classes, owners }: Discovery, reader: ClassReader, { report }: Findings): BeanDefinition[] {
  const beans = [];
  for (const { class: type, file, line } of classes.values()) {
    const isBean = hasScope(type);
    const name = isBean ? beanName(type) : '';
    const complain = (message: string): void => report({ code: 'bad-decorator', message, file, line });
    if (isBean && /^(?:_?default(?:_\d+)?)?$/.test(name))
      complain('This class has no name. Give it one, or add @Named.');
    else if (isBean) beans.push(classBean(name, type, { kind: 'scanned', file, line, ...owners.get(type) }, reader));
    if (
      isBean &&
      !markOf(classMarks(type), 'factory') &&
      reader.shapeOf(type).members.some((it) => markOf(it.marks, 'bean'))
    ) {
      complain(`${type.name} has @Bean methods, and is no @Factory. Add @Factory to the class.`);
    }
  }
  return beans;
}

function externalBeans(externals: ExternalBeans, reader: ClassReader, { report, warn }: Findings): BeanDefinition[] {
  if (typeof externals !== 'object' || Array.isArray(externals)) {
    fail('bad-argument', 'The external beans, the second argument, must be an object or a Map.');
  }
  const origin: Origin = { kind: 'external' };
  return [...(externals instanceof Map ? externals : Object.entries(externals))].map(([name, value]) => {
    if (typeof name !== 'string')
      fail('bad-argument', 'External beans are keyed by name. For a type, use the option overrides.');
    if (value === undefined) {
      report({
        code: 'bad-argument',
        message: `The external bean ${name} is undefined. Give it a value, or leave it out.`,
        bean: name,
      });
    } else if (looksLikeOption(name, value)) {
      warn({
        code: 'unused-option',
        message: `The external bean ${name} looks like an option. Options are the third argument.`,
        bean: name,
      });
    }
    const isKnown = value !== PLACEHOLDER && value !== undefined;
    return isKnown
      ? objectBean(name, value, origin, reader)
      : { ...definition(name, origin, { kind: 'unknown' }), lazy: true };
  });
}

/** Calls the arrow functions in `@RequiresBean(() => Type)`, now that every module has loaded. */
function resolveConditions(bean: BeanDefinition, { report }: Findings): void {
  bean.conditions = bean.conditions.flatMap((condition) => {
    if (!('type' in condition) || typeof condition.type === 'string') return condition;
    const type = typeFrom(condition.type);
    if (isType(type)) return { ...condition, type };
    const { file, line } = bean.origin;
    report({
      code: 'bad-decorator',
      message: `A condition of ${bean.name} names no type. ${type}`,
      bean: bean.name,
      file,
      line,
    });
    return [];
  });
}

/** Warns of what was given and has no effect: settings for no bean, a profile that nothing knows, an empty search. */
function warnOfUnused(
  discovery: Discovery,
  definitions: BeanDefinition[],
  beanOf: (file: ConfigFile) => string,
  context: DefineContext,
): void {
  const { layers, classes, profiles, places } = discovery;
  const { warn } = context.findings;
  if (layers.beans.length > 0) {
    const scanned = [...classes.values()].map((found: FoundClass) => beanName(found.class));
    const names = new Set([...definitions.flatMap((bean) => [bean.name, bean.factory?.name ?? []].flat()), ...scanned]);
    for (const file of layers.beans.filter((it) => !names.has(beanOf(it)))) {
      const message = `No bean or scanned class is named ${file.name}, so these settings are not used.${didYouMean(file.name, names)}`;
      warn({ code: 'unused-file', message, file: file.file });
    }
  }
  for (const { file } of layers.loose.filter(
    (it) =>
      !discovery.flat.files.has(it.file) &&
      (/[\\/]profiles[\\/]/i.test(it.file) || definitions.some((bean) => bean.name === it.name)),
  )) {
    warn({
      code: 'unused-file',
      message: 'This file is not read. It belongs in dinistiq/, defaults/ or beans/ under a configuration root.',
      file,
    });
  }
  if (context.parent) return;
  if (profiles.length > 0) {
    const named = definitions.flatMap((bean) =>
      bean.conditions.flatMap((it) => (it.kind === 'profile' ? it.profiles : [])),
    );
    const known = new Set([...layers.profiles, ...named.map((name) => name.replace(/^!/, ''))]);
    for (const profile of profiles.filter((name) => !known.has(name))) {
      const message = `The profile ${profile} is active, but no folder in profiles/ and no @Profile has that name.${didYouMean(profile, known)}`;
      warn({ code: 'unused-option', message });
    }
  }
  const isSearch = places.length > 0 || definitions.length === 0;
  if (
    isSearch &&
    context.findings.problems.length === 0 &&
    definitions.every((bean) => bean.origin.kind === 'external')
  ) {
    const where = places.length > 0 ? `in ${places.map(shortPath).join(', ')}` : 'because no folder was given';
    const message = `No bean was found ${where}. A class needs to be exported and to have a scope such as @Singleton, or to be declared in config/dinistiq.`;
    warn({ code: 'no-beans', message });
  }
}
