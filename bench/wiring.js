// The works that every container can do: look a singleton up, and make a tree of objects.

import { CONTENDERS } from './contenders.js';
import { interleaved, printRatios, timeExpression } from './harness.js';

/** Each needs up to three earlier ones, picked by a fixed sequence. */
export function graphOf(count) {
  let seed = 1;
  const random = (bound) => (seed = (seed * 48_271) % 2_147_483_647) % bound;
  return Array.from({ length: count }, (_, index) => {
    const needs = index === 0 ? [] : Array.from({ length: random(4) }, () => `Bean${random(index)}`);
    return { name: `Bean${index}`, needs: [...new Set(needs)] };
  });
}

const each = (make) =>
  Object.fromEntries(
    Object.entries(CONTENDERS).flatMap(([name, contender]) => [[name, make(name, contender)]].filter(([, it]) => it)),
  );

/** Times an expression of `i` in a program that has wired the beans. */
function timed(work, name, contender, beans, expression, check) {
  const { first = '', imports, declare, wire, key, needsMetadata } = contender;
  const setUp = `${first}${imports}\n${beans.map((bean) => declare(bean)).join('\n')}\n${wire(beans)}
    const keys = [${beans.map((bean) => key(bean.name)).join(', ')}];`;
  return timeExpression(`${work} ${name}`, { setUp, expression, check, needsMetadata });
}

export async function lookup(rounds) {
  const beans = graphOf(8);
  const check =
    "assert.equal(new Set(ring).size, 8); ring.forEach((it, i) => assert.equal(it.constructor.name, 'Bean' + (i & 7)));";
  const measures = each((name, contender) => timed('lookup', name, contender, beans, 'get(keys[i & 7])', check));
  printRatios('Look up a singleton (by hand: Map.get)', 'ns', await interleaved(rounds, measures));
}

export async function create(rounds) {
  const part = (name, ...needs) => ({ name, needs, isPrototype: true });
  const beans = [
    { name: 'Shared', needs: [] },
    ...[0, 1, 2, 3, 4, 5].map((n) => part(`Leaf${n}`, 'Shared')),
    ...[0, 1, 2].map((n) => part(`Branch${n}`, `Leaf${2 * n}`, `Leaf${2 * n + 1}`)),
    part('Root', 'Branch0', 'Branch1', 'Branch2'),
  ];
  const check =
    'const parts = (it) => [it, ...Object.values(it).flatMap(parts)]; assert.equal(new Set(ring.flatMap(parts)).size, 64 * 10 + 1);';
  const measures = each((name, contender) => {
    const { create: call = (root) => `get(${contender.key(root)})` } = contender;
    return call && timed('create', name, contender, beans, call('Root'), check);
  });
  printRatios('Make a tree of 10 prototypes over one singleton', 'ns', await interleaved(rounds, measures));
}
