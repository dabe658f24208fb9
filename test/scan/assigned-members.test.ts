import { join } from 'node:path';
import { annotation, defineModule, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

/** A class or function with exactly this text, which no compiler has touched. */
const evaluated = (text, Base) => new Function('Base', `return ${text}`)(Base);
const beanOf = (text, Base) => Reflect.decorate([Singleton], evaluated(text, Base));

describe('a variable that ends in _FILE', () => {
  function started(text) {
    const file = join(write(folder(), { 'cert.pem': 'the content' }), 'cert.pem');
    const options = { env: { DINISTIQ__JOB__CERT_FILE: file }, files: { 'beans/job.properties': 'cert=none' } };
    return { file, job: { ...wire([beanOf(text)], options).getBean('job') } };
  }
  const withSetUp = (code) =>
    `class Job { cert = ''; constructor() { this.setUp('certFile'); } setUp(key) { ${code} } }`;

  test.each([
    withSetUp("this.certFile = '';"),
    withSetUp("this[key] = '';"),
    withSetUp("Object.assign(this, { certFile: '' });"),
    "function Job() { this.cert = ''; this.certFile = ''; }",
  ])('is the value of certFile in %s', (text) => {
    const { file, job } = started(text);
    expect(job).toEqual({ cert: 'none', certFile: file });
  });

  test.each([
    "this.cert = 'own';",
    "Object.assign({}, { certFile: '' });",
    'Object.keys(this);',
    'const copy = {}; copy[key] = 1;',
  ])('names the file that holds cert, if the class only does %s', (code) => {
    expect(started(withSetUp(code)).job).toEqual({ cert: 'the content' });
  });
});

describe('the class of a provider', () => {
  const Size = token('Size');
  const bound = (text) => {
    const configure = ({ bind }) => bind(Size).toProvider(evaluated(text));
    return wire([], { modules: [defineModule({ name: 'sizes', configure })] });
  };

  test.each([
    'class Source { get = () => 7; }',
    'class Source { constructor() { this.setUp(); } setUp() { this.get = () => 7; } }',
    'class Source { constructor() { Object.assign(this, { get: () => 7 }); } }',
    'function Source() { this.get = () => 7; }',
  ])('may give its objects the method get as in %s', (text) => {
    expect(bound(text).getBean(Size)).toBe(7);
  });

  test('is refused if it assigns only other members', async () => {
    const { message } = await problem(() => bound('class Source { load() { this.size = 7; } }'), 'bad-argument');
    expect(message).toContain('is given no class or object with a get method');
  });
});

test.each([
  ['this.run = null; this.run = () => {};', true],
  ['this.run = null, this.run = () => {};', true],
  ['this.run = null\nthis.run = () => {}', true],
  ['if (Base) { this.run = null } else { this.run = () => {} }', true],
  ['this.run =\nit => it', true],
  ['this.run = async it => it', true],
  ['if (Base) { this.run = void 0 } else { this.run = () => {} }', true],
  ['this.run = 1 + 2;', false],
  ['this.run = Base\nit => it', false],
  ['this.run = Base, () => {};', false],
  ['this.run = Base; () => {};', false],
])('a constructor that does %j leaves a function that cannot be intercepted: %s', async (code, isArrow) => {
  const Timed = annotation('Timed', { takesClass: false });
  const type = Reflect.decorate([Timed], beanOf(`class Job { constructor() { ${code} } }`));
  const { warnings } = await plan([type], {
    extensions: [{ name: 'timing', intercept: [[Timed, (call) => call.proceed()]] }],
  });
  expect(warnings.map(({ message }) => message.split(',')[0])).toEqual(
    isArrow ? ['run of job is not intercepted'] : [],
  );
});
