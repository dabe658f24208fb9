import { ClassReader } from '../decorators/class-reader.js';
import type { TransientRequest } from '../model/blueprint.js';
import { definition, type BeanDefinition, type Call, type Origin, type Point } from '../model/definitions.js';
import { markOf, NONE } from '../model/marks.js';
import { classBean, instanceFacts } from './class-beans.js';

/** The definition of what `createBean`, `initBean` or `invoke` makes. The container does not keep it. */
export function transientBean(
  request: TransientRequest,
  name: string,
  module: string | undefined,
  reader: ClassReader,
): BeanDefinition {
  const { file, line } = reader.found(request.class) ?? {};
  const origin: Origin = { kind: request.kind === 'invoke' ? 'built-in' : 'scanned', file, line, module };
  let bean: BeanDefinition;
  if (request.kind === 'invoke') bean = definition(name, origin, argumentsOf(request, reader));
  else if (request.kind === 'create') bean = classBean(name, request.class, origin, reader);
  else bean = definition(name, origin, { kind: 'argument' }, instanceFacts(request.class, reader));
  bean.scope = 'prototype';
  return bean;
}

/** Gives the arguments for a method as a list. A parameter that says nothing is the caller's to give. */
function argumentsOf(
  { class: type, method, isStatic }: TransientRequest & { kind: 'invoke' },
  reader: ClassReader,
): Call {
  const declared = reader.membersOf(type).find(({ member }) => member.name === method && member.isStatic === isStatic);
  const isInjected = declared !== undefined && markOf(declared.member.marks, 'inject') !== undefined;
  const points = (declared ? reader.methodPoints(declared, type) : NONE).map((point): Point =>
    point.isMarked || isInjected ? point : { ...point, form: 'assisted' },
  );
  return { kind: 'call', callee: Array.of, isAsync: false, points, args: NONE };
}
