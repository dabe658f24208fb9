import { isPromise } from 'node:util/types';
import { targetOn } from '../../describe/live-members.js';
import {
  isDoneOnce,
  isStateful,
  type Action,
  type ApplySettings,
  type InjectField,
  type Intercept,
  type StatefulAction,
} from '../../model/actions.js';
import { isPrivateMember, nameOfMethod, type MethodName } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import {
  gettersOf,
  type KeyNames,
  type MemberConversion,
  type PlannedSetting,
  type Target,
} from '../../model/settings.js';
import type { PlannedBean } from '../../model/steps.js';
import { isObject, type AbstractClass } from '../../model/types.js';
import { Activator } from '../activation.js';
import { promiseOf } from '../calls.js';
import { convertForMember, presentValue } from '../conversions.js';
import { Store } from '../store.js';
import { Code, js, Source } from './code.js';
import { InterceptingClass } from './intercepting-class.js';

/** A bean whose code is being written. */
export interface BeanInCode {
  readonly bean: PlannedBean;
  /** The class that its objects are expected to have. */
  readonly type: AbstractClass;
  readonly inputs: readonly Source[];
  /** What its objects are made by, if not by their own class. */
  readonly subclass: InterceptingClass | undefined;
  /** The statement that ends the bean's code early, with a `Pending` as its value. */
  leaveWith(pending: Source): Source;
}

/** A setting, where it is expected to go, and the variables for its value and for whether it is set at all. */
interface PlannedWrite {
  setting: PlannedSetting;
  target: Target;
  value: Source;
  isWanted: Source;
}

/** Writes what `Activator` and `Actions` do. What gains nothing by being written out calls them. */
export class ActionCode {
  /** The variable that tells whether the subclass wraps this object's methods. */
  #isArmed: Source | undefined;
  constructor(
    readonly code: Code,
    readonly activator: Activator,
    readonly subject: BeanInCode,
  ) {}

  write(): void {
    this.subject.bean.actions.forEach((action, position) => {
      this.code.blame((error, object, owner) => this.#abandon(object, owner, position, error));
      this.#action(action, position);
    });
    this.code.blame();
    this.#finish();
  }

  #action(action: Action, position: number): void {
    const { inputs } = this.subject;
    if (action.kind === 'inject-field') this.#injectField(action);
    else if (action.kind === 'inject-method')
      this.#call(action.member, inputs.slice(action.start, action.end), position);
    else if (action.kind === 'hook' && !action.takesCallback) this.#call(action.method, NONE, position);
    else if (action.kind === 'settings') this.#settings(action, position);
    else if (action.kind === 'intercept') this.#intercept(action, position);
    else if (isStateful(action)) this.#stateful(action, position);
    else this.#perform(action, position);
  }

  #intercept(action: Intercept, position: number): void {
    const { code } = this;
    const { subclass, inputs } = this.subject;
    if (subclass && !this.#isArmed) subclass.writeArming(inputs, (this.#isArmed = code.variable()));
    code.add(js`if (!${this.#isArmed ?? js`false`}) {`);
    this.#perform(action, position);
    code.add(js`}`);
  }

  #stateful(action: StatefulAction, position: number): void {
    const { code } = this;
    const { bean, inputs } = this.subject;
    const args = [code.hold(action), code.hold(bean), js`original`, js`[${inputs}]`, js`owner`];
    code.add(js`result = ${code.hold(this.activator)}.performStateful(${args});`);
    code.add(js`if (result !== undefined) ${this.#waitFor(js`result`, position)}`);
  }

  #injectField({ member, input, conversion }: InjectField): void {
    const value = conversion ? this.#converted(conversion, input, this.#readOnce(member)) : this.#input(input);
    this.code.add(this.#assign(member, value));
  }

  #call(method: MethodName, args: readonly Source[], position: number): void {
    const { code } = this;
    code.add(js`result = ${this.#invoke(method, args)};`);
    code.add(js`if (result !== undefined) result = ${code.hold(promiseOf)}(result, current);`);
    code.add(js`if (result !== undefined) ${this.#waitFor(js`result`, position)}`);
  }

  #perform(action: Action, position: number): void {
    const { code } = this;
    const { bean, inputs } = this.subject;
    const args = [code.hold(action), code.hold(bean.definition), js`current`, js`[${inputs}]`];
    code.add(js`result = ${code.hold(this.activator.actions)}.perform(${args});`);
    code.add(js`if (result !== undefined && ${code.hold(isPromise)}(result)) ${this.#waitFor(js`result`, position)}`);
    if (action.kind === 'extension') code.add(js`if (${code.hold(isObject)}(result)) current = result;`);
  }

  /**
   * Writes the settings in two parts, as `SettingsWriter` does them: all are checked and converted, and then all are set.
   * An object that does not look as its class promises, or a value that is refused, goes to `SettingsWriter` instead.
   */
  #settings(action: ApplySettings, position: number): void {
    const { code } = this;
    const writes = action.settings.flatMap((setting): PlannedWrite[] => {
      const target = this.#expectedTarget(setting);
      return target ? [{ setting, target, value: code.variable(), isWanted: code.variable() }] : [];
    });
    if (writes.length < action.settings.length) {
      this.#perform(action, position);
      return;
    }
    code.add(js`if (!${this.#checkAndConvert(writes)}) {`);
    this.#perform(action, position);
    code.add(js`} else {`);
    writes.forEach((write, index) => {
      code.add(js`if (${write.isWanted}) {`);
      this.#writeSetting(write, writes.slice(index + 1), action, position);
      code.add(js`}`);
    });
    code.add(js`}`);
  }

  /** Gives the variable that tells whether all went well. An error is dropped here, since `SettingsWriter` meets it again. */
  #checkAndConvert(writes: readonly PlannedWrite[]): Source {
    const { code } = this;
    const [isSound, block] = [code.variable(), code.name()];
    let followsCall = false;
    code.add(js`${isSound} = false; ${block}: try {`);
    for (const { setting, target, value, isWanted } of writes) {
      const isCertain = target.source !== 'live';
      // A key that only other settings use has no target, and that is no mistake.
      const mayBeMissing = setting.isReferredTo && !isCertain;
      // The quick test takes a read-only field for a writable one. Setting it fails, which is early enough only if no setter has run.
      const needsExactTest = mayBeMissing || (target.kind === 'field' && followsCall);
      const test = needsExactTest ? this.#surelyHas(setting, target) : this.#seemsToHave(setting, target);
      code.add(js`${isWanted} = ${mayBeMissing ? js`!(${this.#hasNone([setting.key, setting.setter])})` : js`true`};`);
      code.add(js`if (${isWanted}) { if (!(${isCertain ? js`true` : test})) break ${block};`);
      code.add(js`${value} = ${this.#settingValue(setting, target)}; }`);
      followsCall ||= target.kind !== 'field';
    }
    code.add(js`${isSound} = true; } catch {}`);
    return isSound;
  }

  /** The target in the record, or else a plain field that the object adds to its class. Nothing if that could be none. */
  #expectedTarget({ key, target, lines }: PlannedSetting): Target | undefined {
    if (lines.isLoose) return undefined;
    const mayBeField = !(key in this.subject.type.prototype) && key !== 'prototype';
    return target ?? (mayBeField ? { kind: 'field', member: key, source: 'live' } : undefined);
  }

  #surelyHas(names: KeyNames, { kind }: Target): Source {
    const { code } = this;
    return js`${code.hold(targetOn)}(current, ${code.hold(names)})?.kind === ${code.hold(kind)}`;
  }

  #seemsToHave({ key, setter }: KeyNames, { kind }: Target): Source {
    const { code } = this;
    if (kind === 'method') return js`typeof current[${code.hold(setter)}] === 'function'`;
    return js`${code.hold(key)} in current && ${this.#hasNone([setter])}`;
  }

  #hasNone(names: readonly (string | undefined)[]): Source {
    const present = names.filter((name) => name !== undefined);
    return present.reduce((rest, name) => js`${rest} && !(${this.code.hold(name)} in current)`, js`true`);
  }

  #settingValue(setting: PlannedSetting, target: Target): Source {
    const { code } = this;
    const { conversion, input, key } = setting;
    if (!conversion) return this.#input(input);
    if (isPrivateMember(target.member)) {
      return this.#converted(
        conversion,
        input,
        target.kind === 'field' ? this.#readOnce(target.member) : js`undefined`,
      );
    }
    const present = this.#readOnce(key);
    const hasNoGetter = this.#hasNone(gettersOf(key));
    code.add(js`if (typeof ${present} === 'function' || (${present} === undefined && !(${hasNoGetter})))`);
    code.add(js`${present} = ${code.hold(presentValue)}(current, ${code.hold(setting)}, ${code.hold(target)});`);
    return this.#converted(conversion, input, present);
  }

  #writeSetting(
    { setting, target, value }: PlannedWrite,
    later: readonly PlannedWrite[],
    action: ApplySettings,
    position: number,
  ): void {
    const { code } = this;
    const writer = this.activator.actions.settings;
    const { definition } = this.subject.bean;
    code.blame((error, object, owner) => {
      const failure =
        writer.refuseKeys(definition, action.settings, object) ?? writer.failure(definition, setting, error);
      return this.#abandon(object, owner, position, failure);
    });
    if (target.kind !== 'method') {
      code.add(this.#assign(target.member, value));
      return;
    }
    const unwritten = later.map(
      (write) =>
        js`${write.isWanted} && { setting: ${code.hold(write.setting)}, target: ${code.hold(write.target)}, value: ${write.value} }`,
    );
    const args = [js`result`, code.hold(definition), code.hold(setting), js`[${unwritten}]`, js`current`];
    const rest = js`${code.hold(writer)}.continueAfter(${args})`;
    code.add(js`result = ${this.#invoke(target.member, [value])};`);
    code.add(js`if (result !== undefined && ${code.hold(isPromise)}(result)) ${this.#waitFor(rest, position)}`);
  }

  #converted(conversion: MemberConversion, input: number, present: Source): Source {
    const { code } = this;
    const { reporter } = this.activator;
    const step = this.subject.bean.inputs[input];
    const value = this.#input(input);
    const isAlwaysTheSame =
      step?.kind === 'constant' || (step?.kind === 'bean' && step.definition.scope === 'singleton');
    const convert = js`${code.hold(convertForMember)}(${code.hold(conversion)}, ${value}, ${present}, ${code.hold(reporter)})`;
    if (!isAlwaysTheSame) return convert;

    // The members' defaults are mostly the same too, and then so is the result.
    const last = code.hold({ value: Symbol('nothing yet'), present: undefined, result: undefined });
    const isKnown = js`${last}.value === ${value} && ${last}.present === ${present}`;
    return js`(${isKnown} ? ${last}.result : ${code.hold(noteConversion)}(${last}, ${value}, ${present}, ${convert}))`;
  }

  #finish(): void {
    const { code, activator } = this;
    const { bean } = this.subject;
    code.add(js`if (owner !== undefined || current !== original)`);
    code.add(js`${code.hold(activator)}.finish(${this.#build(NONE)}, original, current);`);
    if (bean.actions.some(isDoneOnce)) code.add(js`else ${this.#stamper()}(original);`);
  }

  /**
   * A function that notes an object as initialised. A class whose base returns an object adds its private fields to that.
   * Asking whether the field is there takes as long as adding it, so that starts only when an object has come twice.
   */
  #stamper(): Source {
    const { code } = this;
    const known = code.hold(this.activator.known);
    const type = code.hold(this.subject.type);
    const [stamp, put, hasRepeats] = [code.name(), code.name(), code.name()];
    code.addOnce(js`class ${stamp} extends (class extends null { constructor(object) { return object; } }) {
      #isOn = true;
      constructor(object) { super(object); }
      static isOn(object) { return #isOn in object && object.#isOn; }
      static remove(object) { if (#isOn in object) object.#isOn = false; }
    }
    ${known}.addStamp(${type}, ${stamp});
    let ${hasRepeats} = false;
    const ${put} = (object) => {
      if (${hasRepeats} && ${stamp}.isOn(object)) return;
      try {
        if (object.constructor === ${type}) { new ${stamp}(object); return; }
      } catch { ${hasRepeats} = true; }
      ${known}.noteInitialised(object);
    };`);
    return put;
  }

  /** The statement that leaves the rest of the build to `Activator`. */
  #waitFor(promise: Source, position: number): Source {
    const progress = js`{ original, current, position: ${position} }`;
    const build = this.#build(this.subject.inputs);
    return this.subject.leaveWith(
      js`${this.code.hold(this.activator)}.continueAfter(${promise}, ${build}, ${progress})`,
    );
  }

  #build(values: readonly Source[]): Source {
    const { code } = this;
    const { bean } = this.subject;
    return js`{ bean: ${code.hold(bean)}, values: [${values}], owner, actions: ${code.hold(bean.actions)} }`;
  }

  #abandon(object: object, owner: Store | undefined, position: number, error: unknown): Error {
    const { bean } = this.subject;
    return this.activator.abandon({ bean, values: NONE, owner, actions: bean.actions }, object, position, error);
  }

  #input(position: number): Source {
    return this.subject.inputs[position]!;
  }

  #read(member: MethodName): Source {
    if (isPrivateMember(member)) return js`${this.code.hold(member)}.get(current)`;
    return js`current[${this.code.hold(nameOfMethod(member))}]`;
  }

  /** Reads a member into a variable, since reading it may run a getter. */
  #readOnce(member: MethodName): Source {
    const present = this.code.variable();
    this.code.add(js`${present} = ${this.#read(member)};`);
    return present;
  }

  #assign(member: MethodName, value: Source): Source {
    if (isPrivateMember(member)) return js`${this.code.hold(member)}.set(current, ${value});`;
    return js`${this.#read(member)} = ${value};`;
  }

  #invoke(method: MethodName, args: readonly Source[]): Source {
    if (isPrivateMember(method)) return js`${this.#read(method)}.call(${[js`current`, ...args]})`;
    return js`${this.#read(method)}(${args})`;
  }
}

/** A result that is a new object is not noted, so that no two beans share it. */
function noteConversion(last: object, value: unknown, present: unknown, result: unknown): unknown {
  if (!isObject(present) && (result === value || !isObject(result))) Object.assign(last, { value, present, result });
  return result;
}
