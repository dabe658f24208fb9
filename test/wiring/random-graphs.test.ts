import { Dinistiq, Inject, Named, PostConstruct, PreDestroy, provider, Singleton } from 'dinistiq';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { setUp } from '../support/containers.ts';

const seeded = { seed: 330, numRuns: 200 };

const graphs = (isAsync) =>
  fc.array(
    fc.record({
      needs: fc.uniqueArray(fc.nat(11), { maxLength: 3 }),
      provides: fc.uniqueArray(fc.nat(11), { maxLength: 1 }),
      delay: isAsync ? fc.nat(6) : fc.constant(0),
      label: fc.nat(99),
    }),
    { minLength: 1, maxLength: 12 },
  );

/** Keeps the edges that point to earlier nodes. */
const acyclic = (nodes) =>
  nodes.map((node, index) => ({ ...node, needs: node.needs.filter((other) => other < index) }));
const nameOf = (nodes, index) => `n${nodes[index].label}x${index}`;

function classesOf(nodes, log, failing) {
  const classes = nodes.map((node, index) => {
    const after = (work) =>
      node.delay === 0
        ? work()
        : Array.from({ length: node.delay })
            .reduce((wait) => wait.then(), Promise.resolve())
            .then(work);
    const valid = (list) => list.filter((other) => other < nodes.length);
    @Singleton
    @Named(nameOf(nodes, index))
    @Inject(
      ...valid(node.needs).map((other) => () => classes[other]),
      ...valid(node.provides).map((other) => provider(() => classes[other])),
    )
    class Bean {
      constructor() {
        log.push(`new ${index}`);
      }
      @PostConstruct open() {
        return after(() => {
          if (failing === `start ${index}`) throw new Error('boom');
          log.push(`start ${index}`);
        });
      }
      @PreDestroy close() {
        log.push(`closing ${index}`);
        return after(() => {
          log.push(`closed ${index}`);
          if (failing === `close ${index}`) throw new Error('boom');
        });
      }
    }
    return Bean;
  });
  return classes;
}

async function live(classes, isAsync) {
  try {
    await (isAsync ? await Dinistiq.create(...setUp(classes)) : new Dinistiq(...setUp(classes))).close();
    return [];
  } catch (error) {
    return error.problems;
  }
}

test.each([false, true])(
  'each bean starts once after its dependencies, and what started closes once before them (async: %s)',
  async (isAsync) => {
    const property = fc.asyncProperty(
      graphs(isAsync).map(acyclic),
      fc.constantFrom('start', 'close', 'nothing'),
      fc.nat(),
      async (nodes, stage, at) => {
        const log = [];
        const problems = await live(classesOf(nodes, log, `${stage} ${at % nodes.length}`), isAsync);
        expect(problems.map((it) => it.code)).toEqual(
          { start: ['init-failed'], close: ['close-failed'], nothing: [] }[stage],
        );
        expect(new Set(log).size).toBe(log.length);
        const when = (event, index) => log.indexOf(`${event} ${index}`);
        nodes.forEach(({ needs }, index) => {
          const hasStarted = when('start', index) >= 0;
          expect(hasStarted || stage === 'start').toBe(true);
          expect(when('closed', index) >= 0).toBe(hasStarted);
          for (const other of when('new', index) >= 0 ? needs : []) {
            expect(when('start', other)).toBeGreaterThan(-1);
            expect(when('start', other)).toBeLessThan(when('new', index));
            if (hasStarted) expect(when('closed', index)).toBeLessThan(when('closing', other));
          }
        });
      },
    );
    await fc.assert(property, seeded);
  },
);

test('every reported cycle is real, and every graph with a cycle is reported', async () => {
  const property = fc.asyncProperty(graphs(false), async (nodes) => {
    const { problems } = await Dinistiq.plan(...setUp(classesOf(nodes, [])));
    for (const { code, message } of problems) {
      expect(code).toBe('cycle');
      const cycle = message
        .split('\n')[0]
        .match(/(?<=n\d+x)\d+/g)
        .map(Number);
      expect(cycle[0]).toBe(cycle.at(-1));
      cycle.slice(1).forEach((next, step) => expect(nodes[cycle[step]].needs).toContain(next));
    }
    let left = [...nodes.keys()];
    for (let round = 0; round < nodes.length; round++)
      left = left.filter((index, _, all) => nodes[index].needs.some((other) => all.includes(other)));
    expect(problems.length > 0).toBe(left.length > 0);
  });
  await fc.assert(property, seeded);
});

test('shuffling the classes changes nothing', async () => {
  const cases = fc
    .oneof(graphs(true), graphs(true).map(acyclic))
    .chain((nodes) =>
      fc.tuple(fc.constant(nodes), fc.shuffledSubarray([...nodes.keys()], { minLength: nodes.length })),
    );
  const property = fc.asyncProperty(cases, async ([nodes, order]) => {
    const outcome = async (indices) => {
      const log = [];
      const classes = classesOf(nodes, log);
      return [
        await live(
          indices.map((index) => classes[index]),
          true,
        ),
        log,
      ];
    };
    expect(await outcome(order)).toEqual(await outcome([...nodes.keys()]));
  });
  await fc.assert(property, seeded);
});
