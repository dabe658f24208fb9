// The works that every container can do: start an application, look a singleton up, and make a tree of objects.
import assert from 'node:assert/strict';
import { CONTENDERS } from './contenders.js';
import { build, interleaved, node, printRatios, timeExpression } from './harness.js';

/** Each needs up to three earlier ones, picked by a fixed sequence. */
export function graphOf(count) {
  let seed = 1;
  const random = (bound) => (seed = (seed * 48_271) % 2_147_483_647) % bound;
  return Array.from({ length: count }, (_, index) => {
    const needs = index === 0 ? [] : Array.from({ length: random(4) }, () => `Bean${random(index)}`);
    return { name: `Bean${index}`, needs: [...new Set(needs)] };
  });
}

const declaration = ({ name, needs }) =>
  `${name.toLowerCase()}=${name}(${needs.map((it) => `\${${it.toLowerCase()}}`).join(', ')})`;

const each = (make) =>
  Object.fromEntries(
    Object.entries(CONTENDERS).flatMap(([name, contender]) => [[name, make(name, contender)]].filter(([, it]) => it)),
  );

export async function start(rounds) {
  const beans = graphOf(1000);
  const importsOf = (names, folder) =>
    names.map((name) => `import { ${name} } from '${folder}/${name}.js';`).join('\n');
  const measure = (name, { first = '', imports, declare, wire, key, scans, needsMetadata, isDeclared }) => {
    const files = Object.fromEntries(
      beans.map((bean) => [`beans/${bean.name}.ts`, `${imports}\n${importsOf(bean.needs, '.')}\n${declare(bean)}`]),
    );
    if (isDeclared) files['../dist/config/dinistiq/app.properties'] = beans.map(declaration).join('\n');
    const names = beans.map((bean) => bean.name);
    files['main.ts'] =
      `${first}${imports}\n${scans ? '' : importsOf(names, './beans')}\n${wire(beans, scans && 'beans')}
      const all = new Set([${names.map((it) => (scans ? `'${it.toLowerCase()}'` : key(it))).join(', ')}].map(get));
      console.log(JSON.stringify([all.size, [...all].flatMap(Object.values).filter((it) => all.has(it)).length]));`;
    const folder = build(`start ${name}`, files, needsMetadata);
    return () => {
      const began = performance.now();
      const result = node(folder, 'main.js');
      const time = performance.now() - began;
      assert.deepEqual(result, [beans.length, beans.flatMap((bean) => bean.needs).length], name);
      return time;
    };
  };
  // What Node alone charges for classes that each import a decorator, before any container does anything.
  const { imports, declare } = CONTENDERS.dinistiq;
  const floor = 'by hand, with decorated classes';
  const listed = 'dinistiq, classes listed';
  const declared = 'dinistiq, plain classes declared in properties';
  const measures = {
    ...each(measure),
    [declared]: measure(declared, { ...CONTENDERS.dinistiq, declare: CONTENDERS['by hand'].declare, isDeclared: true }),
    [listed]: measure(listed, { ...CONTENDERS.dinistiq, scans: false }),
    [floor]: measure(floor, { ...CONTENDERS['by hand'], imports, declare }),
  };
  printRatios('Load and wire 1,000 modules, whole process', 'ms', await interleaved(2 * rounds + 1, measures));
}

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
