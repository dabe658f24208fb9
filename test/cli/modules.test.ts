import { expect, test } from 'vitest';
import { dinistiq, node, project } from '../support/project.ts';

/** A dozen deployments, each a module of its own over one shared module. */
function repository() {
  const files = {
    'core/module.js':
      "import { defineModule } from 'dinistiq'; export default defineModule({ name: 'core', scan: [new URL('beans', import.meta.url)] });",
    'core/beans/clock.js': 'console.error("core"); @Singleton export class Clock {}',
    'main.js': `import { Dinistiq } from 'dinistiq'; const { default: module } = await import('./' + process.argv[2] + '/module.js');
      console.log((await Dinistiq.create([], {}, { modules: [module] })).getAllBeanNames().join());`,
  };
  for (let n = 0; n < 12; n++) {
    files[`d${n}/module.js`] = `import { defineModule } from 'dinistiq'; import core from '../core/module.js';
      export default defineModule({ name: 'd${n}', requires: [core], scan: new URL('beans', import.meta.url), exports: ['service'] });`;
    files[`d${n}/beans/beans.js`] = `import { Clock } from '../../core/beans/clock.js'; console.error('d${n}');
      @Singleton export class Client {} @Singleton export class Service { constructor(client: Client, clock: Clock) {} }`;
  }
  return files;
}

test('an entry point names its own module, and the files of the others are never loaded', () => {
  expect(node(project(repository()), 'main.js', 'd7')).toMatchObject({
    stdout: 'clock,service\n',
    stderr: 'core\nd7\n',
  });
});

test('check, explain and graph take a module, and show where a bean came from', () => {
  const root = project(repository());
  expect(dinistiq(root, 'check', 'd3/module.js').stdout).toBe('3 beans, no problems.\n');
  expect(dinistiq(root, 'explain', 'client', 'd3/module.js').stdout).toMatch(
    /^d3\.client\n[^]*singleton, private\n.*in the module d3/,
  );
  expect(dinistiq(root, 'graph', 'd3/module.js').stdout).toMatch(/subgraph g0\["core"\]\n {4}b0\["clock"\]/);
});

test('they take options too, and so know what an extension supplies', () => {
  const root = project({
    'app/order.js':
      "import { annotation, Inject, Singleton } from 'dinistiq'; export const Id = annotation('Id'); @Singleton export class Order { @Id @Inject id: string; }",
    'options.js':
      "import { Id } from './app/order.js'; export default { extensions: [{ name: 'ids', supply: [[Id, () => 'x']] }] };",
  });
  expect(dinistiq(root, 'check', 'app').status).toBe(1);
  expect(dinistiq(root, 'explain', 'order', 'app', 'options.js')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('the extension ids supplies @Id'),
  });
});

test('Dinistiq.shared reuses a container until it is closed', () => {
  const root = project({
    'a/a.js': '@Singleton export class A {}',
    'b/b.js': '@Singleton export class B {}',
    'main.js': `import { Dinistiq } from 'dinistiq';
      const [first, same, other] = await Promise.all([Dinistiq.shared(['a', 'b']), Dinistiq.shared(['./b', 'a']), Dinistiq.shared('a')]);
      await first.close();
      console.log(first === same, first === other, first === await Dinistiq.shared(['a', 'b']));`,
  });
  expect(node(root, 'main.js').output).toBe('true false false\n');
});
