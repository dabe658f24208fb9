import { classMarks, decoratedClasses, givesScope, layersOf, marksOn, recordOf } from '../decorators/records.js';
import { sourceName } from '../decorators/replacements.js';
import { hasOwnParameters, writtenClass } from '../decorators/signatures.js';
import { placeOfClass } from '../discover/class-text.js';
import type { Discovery } from '../discover/discover.js';
import { canonical } from '../discover/host/host.js';
import { isMock } from '../discover/scan/mocked-classes.js';
import { isListedByModule } from '../discover/modules/modules.js';
import { filesOf } from '../model/call-stack.js';
import type { BeanDefinition, Member } from '../model/definitions.js';
import { isHookRole, markOf, type Mark, type Role } from '../model/marks.js';
import type { ScannedClass } from '../model/source-types.js';
import { ancestry, standsAlone, type AbstractClass } from '../model/types.js';
import type { PropertyOptions } from '../model/values.js';
import { Findings } from '../problems/findings.js';
import type { Place, PlaceInClass } from '../problems/positions.js';
import { counted } from '../problems/problem.js';
import { whyNoSettingType } from '../properties/conversion.js';

/** The decorators of a method that say something about the bean that it makes. */
const OF_BEAN_METHODS = new Set<Role>(['scope', 'primary', 'secondary', 'priority', 'lazy', 'condition', 'implements']);
/** Of several of these in one place, only the first is read. */
const SINGLE = new Set<Role>(['named', 'inject', 'params', 'priority', 'bean', 'property']);

const PROPERTY_OPTIONS = ['type', 'required', 'secret', 'schema'];

/** Holds what decorators have recorded against what the definitions use, and reports the rest. */
export class DecoratorChecks {
  /** The classes of the beans and of the scan, with their bases, and the place to name for each. */
  readonly #used = new Map<AbstractClass, Place>();
  readonly #beanClasses = new Set<AbstractClass>();
  readonly #bases = new Set<AbstractClass>();

  constructor(
    readonly discovery: Pick<Discovery, 'classes' | 'scannedFiles' | 'found'>,
    readonly definitions: readonly BeanDefinition[],
    readonly findings: Findings,
  ) {
    for (const found of discovery.classes.values()) this.#use(found.class, found);
    for (const { class: type, origin } of definitions) {
      if (!type) continue;
      if (!this.#used.has(type)) this.#use(type, origin);
      if (standsAlone(type)) this.#beanClasses.add(type);
      else for (const layer of layersOf(type)) this.#beanClasses.add(layer);
    }
  }

  run(): void {
    this.#findUnreachable();
    for (const found of this.discovery.classes.values()) this.#checkClass(found);
    this.#used.forEach((place, type) =>
      recordOf(type)?.members.forEach((member) => this.#checkMember(member, type, place)),
    );
    for (const bean of this.definitions) this.#checkBaseParameters(bean);
  }

  #use(type: AbstractClass, place: Place): void {
    if (standsAlone(type)) {
      this.#used.set(type, place);
      return;
    }
    const layers = layersOf(type);
    for (const ancestor of ancestry(type)) {
      const isBase = !layers.includes(ancestor);
      if (isBase) this.#bases.add(ancestor);
      if (!isBase || !this.#used.has(ancestor)) this.#used.set(ancestor, place);
    }
  }

  #warn(message: string, { file, line, within }: PlaceInClass): void {
    this.findings.warn({ code: 'unused-decorator', message, file, line, within });
  }

  /** Finds the decorated classes of scanned files that the scan could not get at. */
  #findUnreachable(): void {
    const { classes, scannedFiles } = this.discovery;
    if (scannedFiles.size === 0) return;
    for (const type of decoratedClasses()) {
      const record = this.#beanClasses.has(type) ? undefined : recordOf(type);
      if (!record?.calls || this.discovery.found(type) || isListedByModule(type)) continue;
      const hasScope = givesScope(record.marks);
      if (!hasScope && this.#used.has(type)) continue;
      const name = sourceName(type);
      const file = filesOf(record.calls)
        .map(canonical)
        .find((path) => scannedFiles.get(path)?.lines.has(name));
      const scanned = file === undefined ? undefined : scannedFiles.get(file);
      if (!scanned) continue;

      const place = { file, line: scanned.lines.get(name) };
      const exported = [...classes.values()].find((found) => found.file === file && found.name === name);
      if (exported && (isMock(exported.class) || isLaterCopy(exported.class, type))) continue;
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
  }

  #checkClass(found: ScannedClass): void {
    const { class: type, name } = found;
    const marks = classMarks(type);
    if (found.source?.abstract && givesScope(marks))
      this.#warn(
        `${name} is abstract, and has a scope, so it is constructed. Move the scope to its subclasses.`,
        found,
      );
    if (marks.length > 1) this.#checkRepeats(marks, name, found);
    if (this.#beanClasses.has(type)) return;

    const condition = markOf(marks, 'condition');
    if (condition)
      this.#warn(`@${condition.name} has no effect, since ${name} has no scope. Add one, such as @Singleton.`, found);
    const hasBeanMethods = recordOf(type)?.members.some((member) => markOf(member.marks, 'bean'));
    if (hasBeanMethods && !this.#bases.has(type) && !givesScope(marks)) {
      this.#warn(
        `The @Bean methods of ${name} have no effect, since it is no @Factory. Add @Factory to the class.`,
        found,
      );
    }
  }

  #checkMember(member: Member, owner: AbstractClass, { file, line }: Place): void {
    const place = { file, line, within: { owner: this.discovery.found(owner), memberName: String(member.name) } };
    const { marks, kind } = member;
    const label = `${sourceName(owner)}.${String(member.name)}${kind === 'method' ? '()' : ''}`;
    const has = (role: Role): boolean => markOf(marks, role) !== undefined;
    this.#checkRepeats(marks, label, place);
    for (const { role, name, value } of marks) {
      let why: string | undefined;
      if (OF_BEAN_METHODS.has(role) && !has('bean')) why = 'has no effect without @Bean. Add that, or remove it';
      else if (role === 'optional' && kind === 'method' && !has('inject') && !has('named'))
        why = 'has no effect without @Inject. Add that, or remove it';
      else if (role === 'inject' && kind !== 'method' && ((value as unknown[] | undefined)?.length ?? 0) > 1)
        why = 'lists several dependencies, and only the first is used. For a list, write all(...)';
      else if (isHookRole(role) && this.#needsArguments(member, owner))
        why =
          'gives no arguments, and the method has parameters. Inject what it needs into fields, or give the parameters default values';
      else if (role === 'property')
        why = this.#whyNoProperty(member, value as PropertyOptions | undefined, label, place);
      if (why) this.#warn(`@${name} on ${label} ${why}.`, place);
    }
  }

  /** Only compiled wiring knows of a `?` on a parameter. Another decorator's wrapper says nothing of the method in it. */
  #needsArguments({ name, method }: Member, owner: AbstractClass): boolean {
    const members = this.discovery.found(owner)?.source?.members;
    const compiled = members && Object.hasOwn(members, name) ? members[name as string]?.parameters : undefined;
    if (compiled) return compiled.some((parameter) => !parameter.optional);
    return method !== undefined && method.length > 0 && (method.name === name || typeof name === 'symbol');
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
  #checkBaseParameters(bean: BeanDefinition): void {
    const { recipe } = bean;
    if (recipe.kind !== 'construct' || recipe.points.length + recipe.args.length > 0) return;
    const type = recipe.class;
    if (Object.getPrototypeOf(type) === Function.prototype) return;
    const owner = ancestry(type).find(
      (ancestor) => ancestor.length > 0 || (writtenClass(ancestor) && hasOwnParameters(ancestor)),
    );
    if (!owner?.length || layersOf(type).includes(owner)) return;
    const calls = recordOf(type)?.calls;
    const ownFiles = (calls ? filesOf(calls) : []).filter((file) => placeOfClass(sourceName(type), [file]));
    const scannedFiles = ancestry(type).flatMap((ancestor) => this.discovery.found(ancestor)?.file ?? []);
    const place = placeOfClass(owner.name, [...scannedFiles, ...ownFiles]);
    if (!place || this.discovery.found(type)?.source) return;
    const message = `${sourceName(type)} has no constructor, and nothing says what the ${counted(owner.length, 'parameter')} of its base class ${owner.name} should get. List them with @Inject(...) on ${sourceName(type)}, or give it a constructor.`;
    this.findings.warn({ code: 'doubtful-value', message, bean: bean.name, ...place });
  }
}

/** Test runners and watchers load a file again, and its earlier classes linger. */
function isLaterCopy(exported: AbstractClass, earlier: AbstractClass): boolean {
  const decoratorsOf = (types: readonly AbstractClass[]): number =>
    marksOn(types).length + types.flatMap((type) => recordOf(type)?.members ?? []).length;
  return decoratorsOf(layersOf(exported)) >= decoratorsOf([earlier]);
}
