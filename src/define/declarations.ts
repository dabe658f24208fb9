import { EMPTY_SHAPE, type ClassReader } from '../decorators/class-reader.js';
import { recordOf } from '../decorators/records.js';
import { splitDeclaration, type ClassReferences } from '../discover/class-references.js';
import type { ConfigFile, Root } from '../discover/layers.js';
import { definition, isAsyncFunction, type BeanDefinition, type Origin } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { FoundClass } from '../model/source-types.js';
import type { Task } from '../model/task.js';
import { isClass, lineage, type AbstractClass } from '../model/types.js';
import type { Entry, Expression, Setting } from '../model/values.js';
import { fail, problemsOf, showPlace, type Problem } from '../problems/error.js';
import { looksSecret, namesSecret, type Secrets } from '../problems/secrets.js';
import { BadValue } from '../properties/bad-value.js';
import { isCollection, literalName, parseArguments, parseValue } from '../properties/grammar.js';
import { evidentType } from '../properties/scalars.js';
import { classBean, hasScope, objectBean } from './class-beans.js';
import { overlay } from './settings.js';

/** What declaring a bean needs. */
export interface DeclarationContext {
  references: ClassReferences;
  reader: ClassReader;
  secrets: Secrets;
  /** The module that scanned a class. */
  ownerOf(found: FoundClass): string | undefined;
  /** The modules that keep beans to themselves. Their declarations do not compete with others'. */
  closedModules: ReadonlySet<string>;
}

/** One definition for each declared name, from its winning line, in the order of those lines. */
export function* declaredBeans(files: readonly ConfigFile[], context: DeclarationContext): Task<BeanDefinition[]> {
  const groups = new Map<string | undefined, Map<string, Setting>>();
  const groupOf = ({ module }: Root): Map<string, Setting> => {
    const key = module !== undefined && context.closedModules.has(module) ? module : undefined;
    return groups.get(key) ?? groups.set(key, new Map()).get(key)!;
  };
  for (const { root, entries } of files) overlay(groupOf(root), entries);
  const beans: BeanDefinition[] = [];
  for (const { root, entries } of files) {
    for (const entry of entries) {
      const declaration = groupOf(root).get(entry.key)!;
      if (declaration.entry !== entry) continue;
      const origin: Origin = {
        kind: 'declared',
        file: entry.file,
        line: entry.line,
        module: root.module,
        package: root.package,
      };
      let bean;
      try {
        bean = yield* declare(entry, origin, context);
      } catch (error) {
        bean = broken(entry, origin, error, context);
      }
      bean.declaration = declaration;
      beans.push(bean);
    }
  }
  return beans;
}

function* declare(entry: Entry, origin: Origin, context: DeclarationContext): Task<BeanDefinition> {
  const { key: name } = entry;
  const text = entry.value.trim();
  if (name === '') throw new BadValue('The line has no name before its =.');
  const [reference, rest] = splitDeclaration(text);
  const literal = literalName(reference);
  if (literal && rest === '' && !isCollection(literal))
    throw new BadValue(`${literal} needs its value in parentheses.`);
  if (literal || /^\$[{<]/.test(text)) {
    const expression = parseValue(literal ? `${literal}${rest || '()'}` : text);
    if (expression.kind === 'template') throw new BadValue('Text with references in it is declared as String("...").');
    return definition(name, origin, { kind: 'expression', expression });
  }
  const target = yield* context.references.find(reference, entry.file!, origin.module, context.ownerOf);
  if (!target) fail('unknown-class', notAClass(entry, reference, context));
  const { value } = target;
  const args = rest === '' ? undefined : parseArguments(rest);
  if (typeof value !== 'function') {
    if (args) throw new BadValue('This export is no class or function, so it takes no arguments.');
    return objectBean(name, value, origin, context.reader);
  }
  if (
    isClass(value) &&
    (/^\p{Lu}/u.test(target.name ?? value.name) || /^class\b/.test(Function.prototype.toString.call(value)))
  ) {
    return constructed(name, value, args, origin, context.reader);
  }
  const recipe = {
    kind: 'call',
    find: () => value,
    isAsync: isAsyncFunction(value),
    points: NONE,
    args: args ?? NONE,
  } as const;
  return definition(name, origin, recipe, { shape: EMPTY_SHAPE });
}

function constructed(
  name: string,
  type: AbstractClass,
  args: Expression[] | undefined,
  origin: Origin,
  reader: ClassReader,
): BeanDefinition {
  const bean = classBean(name, type, origin, reader);
  // A class that knows nothing of dinistiq gets just the arguments written: its other parameters are usually optional.
  const found = reader.found(type);
  const isOurs = lineage(type).some(recordOf) || found?.source !== undefined || (found !== undefined && !args);
  const { recipe } = bean;
  if (recipe.kind === 'construct')
    bean.recipe = { ...recipe, args: args ?? NONE, points: isOurs ? recipe.points : NONE };
  // Whoever declares a class wants it, whatever its conditions say.
  bean.conditions = NONE;
  return bean;
}

/** Explains a declaration that names nothing, which is most often a plain value. */
function notAClass({ key, value }: Entry, reference: string, { references, secrets }: DeclarationContext): string {
  const text = value.trim();
  if (/\s[#!]/.test(text)) return 'A comment cannot follow a value. Put it on a line of its own.';
  const isSecret = looksSecret(key);
  const near = references.nearest(reference);
  if (near) return `No scanned class, literal or package has this name. Did you mean ${near.text}?`;
  const kind = isSecret ? 'String' : /^-?\d{1,9}$/.test(text) ? 'Integer' : evidentType(text);
  const shown = isSecret ? '...' : secrets.show(text);
  const literal = kind === 'String' ? `String("${shown}")` : `${kind}(${shown})`;
  const dot = key.indexOf('.');
  const setting = dot > 0 ? ` To set ${key.slice(dot + 1)} on a bean, use beans/${key.slice(0, dot)}.properties.` : '';
  const isWord = !isSecret && /^[A-Za-z][\w.$]*$/.test(text) && kind === 'String';
  const alias = isWord ? ` For another bean, write \${${text}}. A class must be exported from a scanned folder.` : '';
  return `The value names no scanned class, file or package. For a plain value, write ${literal}.${alias}${setting}`;
}

function broken(entry: Entry, origin: Origin, error: unknown, context: DeclarationContext): BeanDefinition {
  const { references, reader, secrets } = context;
  const found: readonly Problem[] =
    error instanceof BadValue ? [{ code: error.code, message: error.message }] : problemsOf(error);
  const problems = found.map((problem) => {
    let message =
      problem.file === undefined ? problem.message : `${showPlace(problem)}: ${secrets.scrub(problem.message)}`;
    // A secret that was written bare reads as a path or package, which these messages would quote.
    if (problem.code === 'unknown-class' && namesSecret(entry.key)) message = notAClass(entry, '', context);
    const placed = {
      ...problem,
      message,
      bean: entry.key,
      file: entry.file,
      line: entry.line,
      source: secrets.showEntry(entry),
    };
    return secrets.withCause(placed, (error as Error).cause, secrets.isSecret(entry));
  });
  // It stands in for the class that was most likely meant, so that those who need that class are not reported too.
  const meant = references.nearest(splitDeclaration(entry.value.trim())[0])?.found?.class;
  const types = meant && !hasScope(meant) ? reader.shapeOf(meant).types : NONE;
  return definition(entry.key, origin, { kind: 'unknown' }, { problems, types });
}
