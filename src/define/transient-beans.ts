import type { ClassDescription } from '../describe/description.js';
import type { TransientRequest } from '../model/blueprint.js';
import { definition, type BeanDefinition, type Call, type Origin, type Point } from '../model/definitions.js';
import { markOf, NONE } from '../model/marks.js';
import { classBean, instanceParts } from './class-beans.js';

/** The definition of what `createBean`, `initBean` or `invoke` makes. The container does not keep it. */
export function transientBean(
  request: TransientRequest,
  name: string,
  module: string | undefined,
  description: ClassDescription,
): BeanDefinition {
  const { file, line } = description.found ?? {};
  const origin: Origin = { kind: request.kind === 'invoke' ? 'built-in' : 'scanned', file, line, module };
  let bean: BeanDefinition;
  if (request.kind === 'invoke') bean = definition(name, origin, argumentsOf(request, description));
  else if (request.kind === 'create') bean = classBean(name, description, origin);
  else bean = definition(name, origin, { kind: 'argument' }, instanceParts(description));
  return { ...bean, scope: 'prototype' };
}

/** Gives the arguments for a method as a list. A parameter that says nothing is the caller's to give. */
function argumentsOf({ method, isStatic }: TransientRequest & { kind: 'invoke' }, description: ClassDescription): Call {
  const [described] = description.methods((member) => member.name === method && member.isStatic === isStatic);
  const isInjected = markOf(described?.member.marks ?? NONE, 'inject') !== undefined;
  const points = (described?.points ?? NONE).map((point): Point =>
    point.isMarked || isInjected ? point : { ...point, form: 'assisted' },
  );
  return { kind: 'call', callee: Array.of, isAsync: false, points, args: NONE };
}
