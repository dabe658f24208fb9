import { ClassDescription } from '../describe/description.js';
import { Descriptions, type ScannedDescription } from '../describe/descriptions.js';
import type { Discovery } from '../discover/discover.js';
import { canonical } from '../discover/host/host.js';
import { isListedByModule } from '../discover/modules/modules.js';
import { isMock } from '../discover/scan/mocked-classes.js';
import type { BeanDefinition, Member } from '../model/definitions.js';
import { isHookRole, markOf, type Mark, type Role } from '../model/marks.js';
import type { AbstractClass } from '../model/types.js';
import type { PropertyOptions } from '../model/values.js';
import { Findings } from '../problems/findings.js';
import { placeOfClass, type Place, type PlaceInClass } from '../problems/positions.js';
import { counted } from '../problems/words.js';
import { whyNoSettingType } from '../properties/conversion.js';
import { TYPESCRIPT } from '../source/lines.js';
import { isBeanMethod } from './class-beans.js';

/** The decorators of a method that say something about the bean that it makes. */
const OF_BEAN_METHODS = new Set<Role>(['scope', 'primary', 'secondary', 'priority', 'lazy', 'condition', 'implements']);
/** Of several of these in one place, only the first is read. */
const SINGLE = new Set<Role>(['named', 'inject', 'params', 'priority', 'bean', 'property']);

const PROPERTY_OPTIONS = ['type', 'required', 'secret', 'schema'];

/** Holds what decorators have recorded against what the definitions use, and reports the rest. */
export class DecoratorChecks {
  /** The classes of the beans and of the scan, with their bases, and the place to name for their members. */
  readonly #used = new Map<ClassDescription, Place>();
  readonly #beanClasses = new Set<AbstractClass>();
  readonly #bases = new Set<ClassDescription>();

  constructor(
    readonly classes: Descriptions,
    readonly scannedFiles: Discovery['scannedFiles'],
    readonly findings: Findings,
    /** Files may be read for no other reason than to find a mistake. A start does not take that time. */
    readonly isThorough: boolean,
  ) {}

  run(definitions: readonly BeanDefinition[]): void {
    const { classes } = this;
    classes.scanned.forEach((description) => this.#use(description, description.found));
    definitions.forEach((bean) => {
      if (!bean.class) return;
      const description = classes.of(bean.class);
      if (description.found?.class !== bean.class && !this.#used.has(description)) this.#use(description, bean.origin);
      this.#beanClasses.add(bean.class);
      if (description.layers.length > 1) for (const layer of description.layers) this.#beanClasses.add(layer);
      if (description.bases.length > 0) this.#checkBaseParameters(bean, description);
    });
    if (this.scannedFiles.size > 0) for (const description of classes.unscanned()) this.#checkUnreachable(description);
    classes.scanned.forEach((description) => this.#checkClass(description));
    this.#used.forEach((place, owner) => owner.ownMembers.forEach((member) => this.#checkMember(member, owner, place)));
  }

  #use(description: ClassDescription, place: Place): void {
    const { bases, found, ownMembers } = description;
    if (!found || ownMembers.length > 0) this.#used.set(description, place);
    bases.forEach((base) => {
      this.#bases.add(base);
      if (!this.#used.has(base)) this.#used.set(base, place);
    });
  }

  #warn(message: string, { file, line, within }: PlaceInClass): void {
    this.findings.warn({ code: 'unused-decorator', message, file, line, within });
  }

  /** Reports a decorated class of a scanned file that the scan could not get at. */
  #checkUnreachable(description: ClassDescription): void {
    const { type, name, hasScope } = description;
    if (this.#beanClasses.has(type) || isListedByModule(type) || (!hasScope && this.#used.has(description))) return;
    const file = description.decoratedIn.map(canonical).find((path) => this.scannedFiles.get(path)?.lines.has(name));
    const scanned = file === undefined ? undefined : this.scannedFiles.get(file);
    if (!scanned) return;

    const place = { file, line: scanned.lines.get(name) };
    const exported = this.classes.scanned.find(({ found }) => found.file === file && found.name === name);
    // Test runners and watchers load a file again, and its earlier classes linger.
    if (exported && (isMock(exported.type) || countDecorators(exported) >= countDecorators(description))) return;
    if (scanned.exports.has(name) || name === '') {
      const message = `Another decorator has replaced ${name || 'a class'} with something that neither extends nor wraps it, so its decorators of dinistiq have no effect. Let that decorator return a subclass or a proxy.`;
      this.#warn(message, place);
    } else if (hasScope) {
      const why = scanned.isEntry
        ? 'stands in the module that Node was started with, which is not scanned'
        : 'is not exported';
      const advice = scanned.isEntry ? 'Move it to a file of its own' : 'Export it, or remove the scope';
      this.#warn(`${name} has a scope, but ${why}, so it is no bean. ${advice}.`, place);
    }
  }

  #checkClass(description: ScannedDescription): void {
    const { type, marks, found, hasScope } = description;
    const { name } = found;
    const mayAsk = this.isThorough || found.source !== undefined || TYPESCRIPT.test(found.file ?? '');
    if (hasScope && mayAsk && description.isAbstract?.value)
      this.#warn(
        `${name} is abstract, and has a scope, so it is constructed. Move the scope to its subclasses.`,
        found,
      );
    if (marks.length > 1) this.#checkRepeats(marks, name, found);
    const annotation = description.proxyingAnnotation;
    if (annotation) {
      const message = `@${annotation.name} has put a proxy in the place of ${name}, since it could not tell whether it decorates the class or takes it as its argument. State that with annotation('${annotation.name}', { takesClass: false }).`;
      this.findings.advise({ code: 'doubtful-value', message, file: found.file, line: found.line });
    }
    if (this.#beanClasses.has(type)) return;

    const condition = markOf(marks, 'condition');
    if (condition)
      this.#warn(`@${condition.name} has no effect, since ${name} has no scope. Add one, such as @Singleton.`, found);
    if (!hasScope && !this.#bases.has(description) && description.ownMembers.some(isBeanMethod))
      this.#warn(
        `The @Bean methods of ${name} have no effect, since it is no @Factory. Add @Factory to the class.`,
        found,
      );
  }

  #checkMember(member: Member, owner: ClassDescription, { file, line }: Place): void {
    const place = { file, line, within: { owner: owner.found, memberName: String(member.name) } };
    const { marks, kind } = member;
    const label = `${owner.name}.${String(member.name)}${kind === 'method' ? '()' : ''}`;
    const has = (role: Role): boolean => markOf(marks, role) !== undefined;
    this.#checkRepeats(marks, label, place);
    for (const { role, name, value } of marks) {
      let why: string | undefined;
      if (OF_BEAN_METHODS.has(role) && !has('bean')) why = 'has no effect without @Bean. Add that, or remove it';
      else if (role === 'optional' && kind === 'method' && !has('inject') && !has('named'))
        why = 'has no effect without @Inject. Add that, or remove it';
      else if (role === 'inject' && kind !== 'method' && ((value as unknown[] | undefined)?.length ?? 0) > 1)
        why = 'lists several dependencies, and only the first is used. For a list, write all(...)';
      else if (isHookRole(role) && needsArguments(member, owner))
        why =
          'gives no arguments, and the method has parameters. Inject what it needs into fields, or give the parameters default values';
      else if (role === 'property')
        why = this.#whyNoProperty(member, value as PropertyOptions | undefined, label, place);
      if (why) this.#warn(`@${name} on ${label} ${why}.`, place);
    }
  }

  #whyNoProperty(
    member: Member,
    options: PropertyOptions | undefined,
    label: string,
    place: PlaceInClass,
  ): string | undefined {
    const fault = options?.type === undefined ? undefined : whyNoSettingType(options.type);
    if (fault) this.findings.report({ code: 'bad-decorator', message: `@Property on ${label}: ${fault}`, ...place });
    if (member.isStatic) return 'has no effect, since settings go to instances. Make the member one of the instance';
    if (options !== undefined && typeof options !== 'object')
      return 'takes an object of options, such as { type: Number }';
    const unknown = Object.keys(options ?? {}).find((key) => !PROPERTY_OPTIONS.includes(key));
    return unknown && `has no option ${unknown}. Its options are ${PROPERTY_OPTIONS.join(', ')}`;
  }

  #checkRepeats(marks: readonly Mark[], label: string, place: Place): void {
    for (let index = 1; index < marks.length; index++) {
      const mark = marks[index]!;
      const first = markOf(marks, mark.role);
      if (first === mark || !SINGLE.has(mark.role) || first?.value === mark.value) continue;
      this.#warn(`${label} has @${mark.name} twice, and only the first counts. Keep one.`, place);
    }
  }

  /** A library's base class usually does well without arguments. One that stands in the bean's own file does not. */
  #checkBaseParameters({ name: bean, recipe }: BeanDefinition, description: ClassDescription): void {
    if (recipe.kind !== 'construct' || recipe.points.length + recipe.args.length > 0) return;
    const { name, bases } = description;
    const owner = description.found?.source ? undefined : description.constructorOwner;
    if (!owner || !bases.includes(owner) || owner.type.length === 0) return;
    const place = placeOfClass(
      owner.name,
      [description.writtenIn, ...bases.map(({ found }) => found?.file)].filter((file) => file !== undefined),
    );
    if (!place) return;
    const message = `${name} has no constructor, and nothing says what the ${counted(owner.type.length, 'parameter')} of its base class ${owner.name} should get. List them with @Inject(...) on ${name}, or give it a constructor.`;
    this.findings.warn({ code: 'doubtful-value', message, bean, ...place });
  }
}

/** Another decorator's wrapper says nothing of the method in it. */
function needsArguments({ name, method, isPrivate }: Member, owner: ClassDescription): boolean {
  if (isPrivate) return Boolean(method?.length);
  const { value, source } = owner.argumentsNeeded(name, 0);
  return value > 0 && (source !== 'live' || method?.name === name || typeof name === 'symbol');
}

function countDecorators({ marks, ownMembers }: ClassDescription): number {
  return marks.length + ownMembers.length;
}
