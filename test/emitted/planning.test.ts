// No public call plans from given definitions, so this one test uses the stages themselves.
import {
  defineModule,
  Inject,
  Named,
  Primary,
  Prototype,
  RequiresMissingBean,
  Singleton,
  Bean,
  Factory,
  token,
} from 'dinistiq';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { define } from '../../src/define/define.ts';
import { Descriptions } from '../../src/describe/descriptions.ts';
import { discover } from '../../src/discover/discover.ts';
import { runNow } from '../../src/model/task.ts';
import { Planner } from '../../src/plan/planner.ts';
import { Findings } from '../../src/problems/findings.ts';
import { Reporter } from '../../src/problems/reporter.ts';
import { Secrets } from '../../src/problems/secrets.ts';
import { folder, write } from '../support/project.ts';

const Store = token('Store');
class Mailer {
  retries = 1;
}
@Singleton
@Named('mailer')
class Smtp extends Mailer {}
@Singleton
@Primary
class Sms extends Mailer {}
@Singleton
@RequiresMissingBean(Mailer)
class Silent extends Mailer {}
@Singleton
@RequiresMissingBean(Mailer)
class Mute extends Mailer {}
class Retrying {
  constructor(readonly inner) {}
}
@Singleton
class Disk {}
@Prototype
class Shop {
  @Inject(Mailer) mailer;
  @Inject(Store) store;
}
@Factory
class Clocks {
  @Bean(Date) now() {
    return new Date();
  }
}
const stores = defineModule({
  name: 'stores',
  configure(binder) {
    binder.bind(Store).to(Disk);
    binder.bind(token('Cache')).to(Disk);
  },
});

const some = (...choices) => fc.shuffledSubarray(choices);
const application = fc.record({
  classes: some(Smtp, Sms, Silent, Mute, Retrying, Shop, Clocks),
  declarations: some(
    'mailer=Retrying(${mailer})',
    'mailer=Retrying(${mailer}, 2)',
    'port=Integer(80)',
    'post=${mailer}',
    'dinistiq=String(x)',
    'clocks=Clocks',
  ),
  settings: some('@scope=prototype', '@lazy=true', '@primary=true', 'retries=${port:3}', '@destroy=close'),
  variables: some(['DINISTIQ__PORT', '81'], ['DINISTIQ__MAILER__RETRIES', '5']),
  overrides: some(['mailer', 'fake'], [Mailer, 'fake'], [Store, 'fake'], ['clocks', 'fake'], ['other', 'fake']),
  modules: some(stores),
  only: fc.constantFrom(undefined, undefined, [Shop]),
});

/** Freezes data, with its maps and sets. Classes and functions stay as they are. */
function freezeDeeply(value) {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  const isCollection = value instanceof Map || value instanceof Set;
  for (const method of isCollection ? ['set', 'add', 'delete', 'clear'] : [])
    Object.defineProperty(value, method, { value: undefined });
  Object.freeze(value);
  for (const inner of isCollection ? value.values() : Object.values(value)) freezeDeeply(inner);
  return value;
}

test('planning twice from deeply frozen definitions gives equal plans', () => {
  const config = folder();
  let wrapped = 0;
  const property = fc.property(application, ({ declarations, settings, variables, ...rest }) => {
    write(config, { 'dinistiq/a.properties': declarations.join('\n'), 'beans/mailer.properties': settings.join('\n') });
    const options = { ...rest, config, env: Object.fromEntries(variables) };
    const discovery = runNow(discover([], options, new Findings()));
    const classes = new Descriptions(discovery.classes);
    const defined = runNow(define({ discovery, classes, externals: {}, options }, new Findings()));
    const blueprint = freezeDeeply({ ...defined, scopes: new Set(defined.scopes) });
    const planOnce = () => {
      const findings = new Findings();
      const reporter = new Reporter(new Secrets(), () => {}, false);
      const { beans, eager } = new Planner({ blueprint, classes, replaced: new WeakMap() }, findings, reporter);
      return { beans, eager, problems: reporter.conclude(findings, []), warnings: reporter.warnings };
    };
    const first = planOnce();
    wrapped += first.beans.filter(({ definition }) => definition.wraps).length;
    expect(planOnce()).toEqual(first);
  });
  fc.assert(property, { seed: 20_261_221, numRuns: 300 });
  expect(wrapped).toBeGreaterThan(10);
});
