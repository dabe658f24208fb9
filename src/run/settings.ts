import { isPromise } from 'node:util/types';
import type { Assignment } from '../model/actions.js';
import type { BeanDefinition, Member } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { keysOf, membersFor, targetOf, type Target } from '../model/targets.js';
import { isObject } from '../model/types.js';
import { namesSpelt, withoutShadowed } from '../model/variables.js';
import { problemsOf } from '../problems/error.js';
import { Reporter } from '../problems/reporter.js';
import type { Finding } from '../problems/problem.js';
import { complaint, unknownKey } from '../properties/complaints.js';
import { inTurn } from './calls.js';
import { convertForMember, presentValue } from './conversions.js';
import { startFailure } from './failures.js';

/** A setting whose target has been found, and whose value has been converted. */
export interface Write {
  assignment: Assignment;
  target: Member | Target;
  value: unknown;
}

/** Gives objects of one container their settings. */
export class SettingsWriter {
  constructor(readonly reporter: Reporter) {}

  /** Checks every key and value first, so that all mistakes show at once, and then sets them in the files' order. */
  apply(
    bean: BeanDefinition,
    assignments: readonly Assignment[],
    object: object,
    values: readonly unknown[],
  ): Promise<unknown> | undefined {
    const writes = this.#prepare(bean, assignments, object, values);
    return inTurn(writes, (write) => this.#write(bean, write, object));
  }

  /** Goes on with the settings after one whose setter has given a promise. */
  continueAfter(
    promise: Promise<unknown>,
    bean: BeanDefinition,
    waiting: Assignment,
    rest: readonly (Write | false)[],
    object: object,
  ): Promise<unknown> {
    const writes = rest.filter((write) => write !== false);
    return this.#watch(promise, bean, waiting).then(() => inTurn(writes, (write) => this.#write(bean, write, object)));
  }

  /** Words the failure to set a key. */
  failure(bean: BeanDefinition, { key, source }: Assignment, error: unknown): Error {
    return startFailure(bean, `the setter of ${key}`, error, this.reporter, source.place);
  }

  /** The error for all the keys that an object does not take, if there are any. */
  refuseKeys(bean: BeanDefinition, assignments: readonly Assignment[], object: object): Error | undefined {
    const refused = assignments.filter((assignment) => !assignment.isReferredTo && !writableTarget(assignment, object));
    if (refused.length === 0) return undefined;
    return this.reporter.error(refused.map(({ key, source }) => unknownKey(key, source, object, bean)));
  }

  #prepare(
    bean: BeanDefinition,
    assignments: readonly Assignment[],
    object: object,
    values: readonly unknown[],
  ): Write[] {
    const problems: Finding[] = [];
    const writes: Write[] = [];
    for (const planned of assignments) {
      const assignment = planned.isLoose ? this.#spelt(planned, object, problems) : planned;
      const target = writableTarget(assignment, object);
      if (!target) {
        if (!assignment.isReferredTo) problems.push(unknownKey(assignment.key, assignment.source, object, bean));
        continue;
      }
      try {
        writes.push({
          assignment,
          target,
          value: this.#converted(assignment, target, object, values[assignment.input]),
        });
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }
    if (problems.length > 0) throw this.reporter.error(problems);
    return writes;
  }

  /** Finds the member that a variable means. */
  #spelt(assignment: Assignment, object: object, problems: Finding[]): Assignment {
    const keys = namesSpelt(assignment.key, isObject(object) ? withoutShadowed(keysOf(object)) : NONE);
    const [key, rival] = keys;
    if (rival)
      problems.push(
        complaint(
          assignment.source,
          'duplicate-name',
          `it fits the keys ${keys.join(' and ')}. Set the one that you mean in a file.`,
        ),
      );
    return key === undefined ? assignment : { ...assignment, ...membersFor(key) };
  }

  #converted(assignment: Assignment, target: Write['target'], object: object, value: unknown): unknown {
    const { conversion, stated } = assignment;
    if (!conversion) return value;
    let present: unknown;
    if (typeof target === 'object' && target.isPrivate)
      present = target.kind === 'field' ? target.get(object) : undefined;
    else if (stated) present = presentValue(object, assignment);
    else present = presentValue(object, assignment, target as Target);
    return convertForMember(conversion, value, present, this.reporter);
  }

  #write(bean: BeanDefinition, write: Write, object: object): Promise<unknown> | undefined {
    let result: unknown;
    try {
      result = perform(write, object);
    } catch (error) {
      throw this.failure(bean, write.assignment, error);
    }
    if (result === undefined || !isPromise(result)) return undefined;
    return this.#watch(result, bean, write.assignment);
  }

  #watch(promise: Promise<unknown>, bean: BeanDefinition, assignment: Assignment): Promise<unknown> {
    return promise.catch((error: unknown) => {
      throw this.failure(bean, assignment, error);
    });
  }
}

function writableTarget(assignment: Assignment, object: object): Write['target'] | undefined {
  if (assignment.stated) return assignment.stated;
  const target = isObject(object) ? targetOf(object, assignment) : undefined;
  return target === 'read-only' ? undefined : target;
}

/** Gives what a setter method returns. */
function perform({ assignment, target, value }: Write, object: object): unknown {
  const members = object as Record<string, unknown>;
  if (target === 'method') return Reflect.apply(members[assignment.setter!] as () => unknown, object, [value]);
  if (typeof target === 'string') members[assignment.key] = value;
  else if (target.kind === 'method') return Reflect.apply(target.get(object) as () => unknown, object, [value]);
  else target.set(object, value);
  return undefined;
}
