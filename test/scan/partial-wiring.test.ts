import { Bean, defineModule, defineWiring, Dinistiq, Factory, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { setUp } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Api {}
@Singleton
class Report {}
@Factory
class Parts {
  @Bean(Object) pool() {
    return {};
  }
  @Bean(Object) queue() {
    return {};
  }
}

/** Plans a wiring as `dinistiq compile --only` writes it, with the names that it has left out. */
function planned(types, omitted, options = {}) {
  const wiring = defineWiring({
    format: 1,
    classes: types.map((type) => ({ class: type, name: type.name, file: 'src/app.ts', line: 1, folders: [] })),
    omitted: { beans: [], classes: [], profiles: [], ...omitted },
  });
  const [, externals, all] = setUp([], { onWarning() {}, ...options });
  return Dinistiq.plan(wiring, externals, all);
}
const declaring = (text) => ({ 'dinistiq/app.properties': text });

async function namesIn(planning) {
  const { beans, problems, warnings } = await planning;
  expect([...problems, ...warnings]).toEqual([]);
  return beans.map(({ name }) => name);
}

describe('a bean that the wiring has left out', () => {
  test.each([
    ['report', ['api', 'parts', 'pool', 'queue']],
    ['pool', ['api', 'parts', 'queue', 'report']],
    ['parts', ['api', 'report']],
  ])('is not made from a class that is still there: %s', async (name, rest) => {
    expect(await namesIn(planned([Api, Report, Parts], { beans: [name] }))).toEqual(rest);
  });

  test('is not declared, so what its line names need not be installed', async () => {
    const files = declaring('mailer=not-installed#Mailer\nport=Integer(80)');
    expect(await namesIn(planned([Api], { beans: ['mailer'] }, { files }))).toEqual(['api', 'port']);
  });

  test.each([
    ['a listed class', () => ({ classes: [Report] })],
    ['an external bean', () => ({ externals: { report: {} } })],
    [
      'a class that a module finds',
      () => ({
        modules: [
          defineModule({ name: 'extra', scan: { findClasses: () => [{ class: Report, file: 'lib/report.js' }] } }),
        ],
      }),
    ],
    [
      'a declaration of a module',
      () => ({ modules: [defineModule({ name: 'extra', config: write(folder(), declaring('report=Integer(1)')) })] }),
    ],
  ])('leaves its name to %s', async (_, options) => {
    expect(await namesIn(planned([Api], { beans: ['report'] }, options()))).toEqual(['api', 'report']);
  });
});

describe('a class that the wiring has left out', () => {
  const WHY = 'Invoice was left out of this wiring by the option only. Compile it with --only Invoice as well.';
  const omitted = { classes: ['billing/Invoice'] };

  test.each(['Invoice', 'billing.Invoice', 'Invoice.create', './invoice.js#Invoice'])(
    'is explained where a declaration names it as %s',
    async (reference) => {
      const { problems } = await planned([Api], omitted, { files: declaring(`bill=${reference}`) });
      expect(problems).toMatchObject([{ code: 'left-out', message: WHY, bean: 'bill', line: 1 }]);
    },
  );

  const deployed = (text) => ({ env: { DINISTIQ_CONFIG: write(folder(), declaring(text)) } });

  test('is missed by a pattern of the deployment, which the compiler has not seen', async () => {
    const { problems } = await planned([Api], omitted, deployed('\n@singletons=billing.*'));
    expect(problems).toMatchObject([{ code: 'left-out', message: WHY, line: 2 }]);
  });

  test('is not missed by such a pattern if its bean was left out on purpose', async () => {
    const planning = planned([Api], { ...omitted, beans: ['invoice'] }, deployed('@singletons=billing.*'));
    expect(await namesIn(planning)).toEqual(['api']);
  });

  test("is not missed by a pattern of the application's own configuration", async () => {
    expect(await namesIn(planned([Api], omitted, { files: declaring('@singletons=billing.*') }))).toEqual(['api']);
  });
});
