import { ClassDescription } from '../describe/description.js';
import { Descriptions } from '../describe/descriptions.js';
import { EMPTY_SHAPE } from '../describe/shapes.js';
import { SCOPE_KEYS, type ConfigFile, type Root } from '../discover/roots/config-files.js';
import {
  ClassReferences,
  exportedIn,
  isPath,
  NotLoaded,
  splitDeclaration,
  type DeclaringFile,
} from '../discover/scan/class-references.js';
import type { FlatLookup } from '../model/blueprint.js';
import {
  definition,
  isAsyncFunction,
  parametersOf,
  type BeanDefinition,
  type Call,
  type Origin,
} from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { didYouMean, nearest, suggest, whyRenamed } from '../model/names.js';
import type { Task } from '../model/task.js';
import { ancestry, isClass, isRealClass, type Class } from '../model/types.js';
import type { Expression, Setting, Written } from '../model/values.js';
import { needsOwnName } from '../model/wrapping.js';
import { amended, problemsOf } from '../problems/error.js';
import { printable } from '../problems/masking.js';
import { showPlace, type Entry } from '../problems/places.js';
import { QUOTE, type Finding, type Report } from '../problems/problem.js';
import { looksSecret, namesSecret } from '../problems/secrets.js';
import { counted } from '../problems/words.js';
import { BadValue } from '../properties/bad-value.js';
import { complaint } from '../properties/complaints.js';
import { classOfLiteral } from '../properties/conversion.js';
import {
  isCollection,
  literalName,
  mayBeBlank,
  parseArguments,
  parseBeanList,
  parseValue,
} from '../properties/grammar.js';
import { evidentType } from '../properties/scalars.js';
import { classBean, objectBean } from './class-beans.js';
import { overlay } from './settings.js';

/** What declaring a bean needs. */
export interface DeclarationContext {
  references: ClassReferences;
  classes: Descriptions;
  flat: FlatLookup;
  warn: Report;
  /** For a reload: the definitions of the start. */
  earlier: readonly BeanDefinition[];
  /** The modules that keep beans to themselves. Their declarations do not compete with others'. */
  closedModules: ReadonlySet<string>;
}

/** One definition for each declared name, from its winning line, in the order of those lines. */
export function* declaredBeans(files: readonly ConfigFile[], context: DeclarationContext): Task<BeanDefinition[]> {
  const groups = new Map<string | undefined, Map<string, Setting>>();
  const groupOf = ({ module }: Root): Map<string, Setting> => {
    const isClosed = module !== undefined && context.closedModules.has(module);
    return remembered(groups, isClosed ? module : undefined, () => new Map());
  };
  const roots = new Map<Entry, Root>();
  for (const { root, entries } of files) {
    const declaring = entries.filter(({ key }) => !SCOPE_KEYS.has(key));
    overlay(groupOf(root), declaring);
    for (const entry of declaring) {
      roots.set(entry, root);
      warnOfMisspeltKey(entry, context.warn);
    }
  }

  const beans: BeanDefinition[] = [];
  for (const [entry, root] of roots) {
    const declaration = groupOf(root).get(entry.key);
    if (declaration?.entry === entry) beans.push(...(yield* withWrapped(declaration, roots, context)));
  }
  return beans;
}

/** `@singleton=Cart` declares a bean of that name, which nobody means. */
function warnOfMisspeltKey(entry: Entry, warn: Report): void {
  const meant = entry.key.startsWith('@') ? nearest(entry.key, SCOPE_KEYS.keys()) : undefined;
  if (meant)
    warn(
      complaint(
        { bean: entry.key, place: entry },
        'doubtful-value',
        `this declares a bean.${suggest(entry.key, meant)}`,
      ),
    );
}

/** The bean of a winning line, after those of the beaten lines that it may wrap, or give way to. */
function* withWrapped(
  declaration: Setting,
  roots: ReadonlyMap<Entry, Root>,
  context: DeclarationContext,
): Task<BeanDefinition[]> {
  const { entry, beaten } = declaration;
  const root = roots.get(entry);
  const isOutside = Boolean(root?.isOutside);
  const origin = {
    kind: 'declared',
    file: entry.file ?? '',
    line: entry.line,
    module: root?.module,
    package: root?.package,
  } as const;
  let bean: BeanDefinition;
  try {
    bean = yield* declare({ entry, origin, isOutside }, context);
  } catch (error) {
    const standIn = (): BeanDefinition =>
      definition(
        entry.key,
        origin,
        { kind: 'unknown' },
        { types: context.earlier.findLast(({ name }) => name === entry.key)?.types ?? NONE },
      );
    bean = error instanceof NotLoaded ? standIn() : broken(entry, origin, problemsIn(error, entry, context), context);
  }
  const previous = beaten.at(-1);
  const wraps = previous && needsOwnName(bean, entry.key) && !context.flat.find(entry.key);
  if (!previous || !(wraps || mayBeBlank(entry.value))) return [{ ...bean, declaration, isOutside }];
  const wrapped = yield* withWrapped({ entry: previous, beaten: beaten.slice(0, -1) }, roots, context);
  return [...wrapped, { ...bean, declaration: wraps ? { entry, beaten: NONE } : declaration, isOutside }];
}

/** A line that declares a bean. */
interface Line extends DeclaringFile {
  entry: Entry;
}

function* declare(line: Line, context: DeclarationContext): Task<BeanDefinition> {
  const { entry, origin } = line;
  const { references } = context;
  const { key: name } = entry;
  const text = entry.value.trim();
  if (name === '') throw new BadValue('The line has no name before its =.');
  const [reference, rest] = splitDeclaration(text);
  const expression = declaredValue(text, reference, rest);
  if (expression) {
    const type = expression.kind === 'literal' ? classOfLiteral(expression.name) : undefined;
    return definition(name, origin, { kind: 'expression', expression, entry }, { types: type ? [type] : NONE });
  }

  if (reference === 'Beans' && !references.hasClass(reference)) {
    return definition(name, origin, { kind: 'expression', expression: parseBeanList(rest), entry }, { types: [Array] });
  }
  if (reference === 'Export' && !references.hasClass(reference)) return yield* exportAsItIs(line, rest, context);

  const target = yield* references.find(reference, line);
  if (!target) return broken(entry, origin, [notAClass(entry, reference, context)], context);
  const { value, receiver } = target;
  const args = rest === '' ? undefined : parseArguments(rest).map((it) => ({ expression: it, entry }));
  if (typeof value !== 'function') {
    if (args) throw new BadValue('This export is no class or function, so it takes no arguments.');
    return objectBean(name, value, origin, context.classes);
  }
  if (isConstructor(value, target.name)) {
    const description = context.classes.of(value);
    const bean = constructed(name, description, args, origin);
    if (description.found || isPath(reference)) checkArgumentCount(bean, description, entry, context.warn);
    return bean;
  }
  const callee = value as () => unknown;
  const recipe: Call = {
    kind: 'call',
    callee,
    receiver,
    isAsync: isAsyncFunction(value),
    points: NONE,
    args: args ?? NONE,
  };
  return definition(name, origin, recipe, { shape: EMPTY_SHAPE });
}

/** `Export(~/routes#router)`: the export is the bean, and is neither called, injected nor closed. */
function* exportAsItIs(line: Line, rest: string, context: DeclarationContext): Task<BeanDefinition> {
  const reference = exportedIn(rest);
  const target = reference === undefined ? undefined : yield* context.references.find(reference, line);
  if (!target)
    throw new BadValue('Export takes one scanned class, or a module with its export: Export(~/routes#router).');
  return { ...objectBean(line.entry.key, target.value, line.origin, context.classes), shape: undefined };
}

/** The literal or reference that a declaration is, if it is one. */
function declaredValue(text: string, reference: string, rest: string): Expression | undefined {
  const literal = literalName(reference);
  if (literal && rest === '' && !isCollection(literal))
    throw new BadValue(`${literal} needs its value in parentheses.`);
  if (literal) return parseValue(`${literal}${rest || '()'}`);
  if (!/^\$[{<]/.test(text)) return undefined;
  const expression = parseValue(text);
  if (expression.kind === 'template') throw new BadValue('Text with references in it is declared as String("...").');
  return expression;
}

/** A class, or a function whose name starts with a capital. */
function isConstructor(value: unknown, exportName: string | undefined): value is Class {
  if (!isClass(value)) return false;
  return /^\p{Lu}/u.test(exportName ?? value.name) || ancestry(value).some(isRealClass);
}

/** Where only JavaScript is at hand, a parameter may still be optional in the source, so this is only a warning. */
function checkArgumentCount(
  { name, recipe }: BeanDefinition,
  described: ClassDescription,
  entry: Entry,
  warn: Report,
): void {
  if (recipe.kind !== 'construct' || recipe.points.length > 0) return;
  const given = recipe.args.length;
  const needed = described.constructorOwner?.argumentsNeeded('constructor', given).value ?? 0;
  if (needed <= given) return;
  const text = `the constructor of ${described.type.name} has ${counted(needed, 'parameter')}, and is given ${counted(given, 'argument')}. Add the rest, list them with @Inject(...), or give them default values.`;
  warn(complaint({ bean: name, place: entry }, 'doubtful-value', text));
}

function constructed(
  name: string,
  description: ClassDescription,
  args: Written[] | undefined,
  origin: Origin,
): BeanDefinition {
  const bean = classBean(name, description, origin);
  // A class that knows nothing of dinistiq gets just the arguments written: its other parameters are usually optional.
  const { found, type } = description;
  const isOurs = description.isDecorated || found?.source !== undefined || (found !== undefined && !args);
  const points = isOurs ? parametersOf(bean) : NONE;
  // Whoever declares a class wants it, whatever its conditions say.
  return { ...bean, recipe: { kind: 'construct', class: type as Class, args: args ?? NONE, points }, conditions: NONE };
}

/** Explains a declaration that names nothing, which is most often a plain value. */
function notAClass({ key, value }: Entry, reference: string, { references, classes }: DeclarationContext): Finding {
  const code = 'unknown-class';
  const text = value.trim();
  const keys = [...SCOPE_KEYS.keys()];
  if (key.startsWith('@'))
    return {
      code,
      message: `A declarations file has no key ${printable(key)}.${didYouMean(key, keys) || ` Its @ keys are ${keys.join(' and ')}.`}`,
    };
  if (/\s[#!]/.test(text)) return { code, message: 'A comment cannot follow a value. Put it on a line of its own.' };
  const omitted = whyOmitted(reference, classes);
  if (omitted) return { code: 'left-out', message: omitted };
  const renamed = whyRenamed(reference, references.classNames);
  if (renamed) return { code, message: `No scanned class, literal or package has this name.${renamed}` };
  const near = references.nearest(reference);
  if (near)
    return { code, message: `No scanned class, literal or package has this name.${suggest(reference, near.text)}` };

  const isSecret = looksSecret(key);
  const kind = /^-?\d{1,9}$/.test(text) ? 'Integer' : evidentType(text);
  let literal = kind === 'String' ? `String("${QUOTE}")` : `${kind}(${QUOTE})`;
  if (isSecret) literal = 'String("...")';
  const sentences = ['The value names no scanned class, file or package.', `For a plain value, write ${literal}.`];
  if (!isSecret && kind === 'String' && /^[A-Za-z][\w.$]*$/.test(text)) {
    sentences.push(`For another bean, write \${${text}}. A class must be exported from a scanned folder.`);
  }
  const dot = key.indexOf('.');
  if (dot > 0) sentences.push(`To set ${key.slice(dot + 1)} on a bean, use beans/${key.slice(0, dot)}.properties.`);
  return { code, message: sentences.join(' '), quotes: [text] };
}

/** A reference may have a path or folders before a class's name, and a static method after it. */
function whyOmitted(reference: string, { omitted }: Descriptions): string | undefined {
  const words = reference.split(/[.#]/).filter((word) => /^\p{Lu}/u.test(word));
  return words.map((word) => omitted.why(word)).find(Boolean);
}

function problemsIn(error: unknown, entry: Entry, context: DeclarationContext): Finding[] {
  if (error instanceof BadValue) return [{ code: error.code, message: error.message }];
  const omitted = whyOmitted(splitDeclaration(entry.value.trim())[0], context.classes);
  if (omitted) return [{ code: 'left-out', message: omitted }];
  return problemsOf(error).map((problem) => {
    // A secret that was written bare reads as a path or package, which these messages would quote.
    if (problem.code === 'unknown-class' && namesSecret(entry.key)) return notAClass(entry, '', context);
    const message = problem.file === undefined ? problem.message : `${showPlace(problem)}: ${problem.message}`;
    return amended(problem, { message });
  });
}

function broken(
  entry: Entry,
  origin: Origin,
  found: readonly Finding[],
  { references, classes }: DeclarationContext,
): BeanDefinition {
  const problems = found.map((problem) => ({ ...problem, bean: entry.key, file: entry.file, line: entry.line, entry }));
  // It stands in for the class that was most likely meant, so that those who need that class are not reported too.
  const [reference] = splitDeclaration(entry.value.trim());
  const meant = references.nearest(reference)?.found?.class;
  const types = meant && !classes.of(meant).hasScope ? classes.of(meant).shape.types : NONE;
  return definition(entry.key, origin, { kind: 'unknown' }, { problems, types });
}
