import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Dinistiq, Inject, RequiresBean, Singleton } from '../dist/index.js';
import { graphOf } from './wiring.js';

const [kind, size] = [process.argv[2], Number(process.argv[3])];

/** Each gives the options of a container, and a check of it. */
const CASES = {
  beans(count) {
    const classes = new Map();
    for (const { name, needs } of graphOf(count)) {
      const type = {
        [name]: class {
          constructor(...given) {
            assert.equal(given.length, needs.length);
          }
        },
      }[name];
      Inject(...needs.map((it) => classes.get(it)))(type);
      Singleton(type);
      classes.set(name, type);
    }
    return [{ classes: [...classes.values()] }, (container) => assert.equal(container.getAllBeanNames().length, count)];
  },
  conditions(count) {
    const classes = [];
    // Each asks about the next, so that none can be decided in the order of the list.
    for (let index = 0; index < count; index++) {
      const name = `Link${index}`;
      const type = { [name]: class {} }[name];
      if (index < count - 1) RequiresBean(`link${index + 1}`)(type);
      Singleton(type);
      classes.push(type);
    }
    return [{ classes }, (container) => assert.equal(container.getAllBeanNames().length, count)];
  },
  keys(count) {
    const config = join(import.meta.dirname, `.work/keys-${count}`);
    const values = [
      (n) => `text ${n}`,
      (n) => `Integer(${n})`,
      (n) => `\${key${n - 1}}`,
      (n) => `\${key${n - 3}} and \${UNSET:${n}}`,
    ];
    for (const folder of ['dinistiq', 'beans']) mkdirSync(join(config, folder), { recursive: true });
    writeFileSync(join(config, 'dinistiq/app.properties'), 'table=Map');
    writeFileSync(
      join(config, 'beans/table.properties'),
      Array.from({ length: count }, (_, n) => `key${n}=${values[n % 4](n)}`).join('\n'),
    );
    return [
      { config },
      (container) =>
        assert.equal(container.getBean('table').get(`key${count - 1}`), `text ${count - 4} and ${count - 1}`),
    ];
  },
};

// Loads what is loaded on first use, so that the smallest size does not pay for it.
new Dinistiq([], {}, CASES[kind](100)[0]);

const [options, check] = CASES[kind](size);
const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
const before = heap();
const began = performance.now();
const container = new Dinistiq([], {}, options);
const time = performance.now() - began;
const bytes = heap() - before;
check(container);
console.log(JSON.stringify({ time, bytes }));
