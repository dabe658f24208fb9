import { join } from 'node:path';
import { annotation, Dinistiq, Inject, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, plan, setUp, wire } from '../support/containers.ts';
import { dinistiq, folder, project, write } from '../support/project.ts';

/** A class or function with exactly this text, which no compiler has touched. */
const evaluated = (text, Base) =>
  new Function('Base', '__publicField', '__name', `return ${text}`)(Base, Reflect.set, (it) => it);
const beanOf = (text, Base) => Reflect.decorate([Singleton], evaluated(text, Base));

describe('the TypeScript text of a setter', () => {
  /** How many arguments setMode() is held to need. Its function has three parameters. */
  async function needed(text, file = 'dist/job.d.ts', scanned = 'dist/job.js') {
    const root = write(folder(), { [file]: text });
    const type = beanOf('class Job { setMode(a, b, c) {} }');
    const resolver = { findClasses: () => [{ class: type, file: join(root, scanned) }] };
    const [, , options] = setUp([], { files: { 'beans/job.properties': 'mode=fast' }, onWarning() {} });
    const { problems, warnings } = await Dinistiq.plan(resolver, {}, options);
    return warnings.length > 0 ? 'unknown' : Number(/takes (\d)/.exec(problems[0]?.message ?? 'takes 1')[1]);
  }
  const SETTER = 'setMode(a: A, b: B, c?: C): void';

  test.each([
    ['size = 1;'],
    ['size = 1\n'],
    ['size\n'],
    ['size?: number\n'],
    ['sizes: number[]\n'],
    ['sizes: Map<A, Set<B>>\n'],
    ['size = f(1)\n'],
    ['size = a <\nb\n'],
    ['size = a +\nsetMode(1, 2, 3, 4)\n'],
    ['size = {} as A; '],
    ['run() {}'],
    ['run(): { a: 1 }[] {}'],
    ['static {}'],
    [';;'],
    ['[key: string]: unknown;'],
    ['#secret = 1\n'],
    ['run() {} *items() {}'],
    ['run() {} [Symbol.iterator]() {}'],
    ['text = `${a}) ${{ b }.b}`;'],
    ['static setMode(a: A): void;'],
    ['// setMode(a: A): void;\n'],
    ['get\n(): void;'],
    ['static = 1;'],
    ['@Logged '],
    ['@a.b.c(1) @Logged() '],
    ['run() {} @Logged '],
    ['size = 1\n@Logged '],
    ['public override async '],
    ['async *'],
  ])('is found after %j', async (before) => {
    expect(await needed(`class Job { ${before}${SETTER} }`)).toBe(2);
  });

  test.each([
    ["'setMode'(a, b)", 2],
    ['setMode?(a, b): void', 2],
    ['setMode<T extends Map<A, B>>(a: T, b: T)', 2],
    ['setMode<T extends (x: A) => B>(a: T, b: T)', 2],
    ['setMode(this: Job, a: A, b: B)', 2],
    ['setMode(a: Map<A, Set<B>>, b: B,)', 2],
    ['setMode({ a, b }: A, [c, d]: B)', 2],
    ['setMode(@Inject(A) a: A, @Optional b: B)', 2],
    ['setMode(a = x < y, b: Map<A, B>)', 2],
    ['setMode(a: A, b = 1, ...c: C[])', 1],
    ['setMode(a: A, b: B, c: C)', 3],
    ['setMode(a: A, b: B): void; setMode(a: A, b: B, c: C): void', 2],
    ['setMode: (a: A, b: B) => void', 'unknown'],
    ['setMode', 'unknown'],
    ['#setMode(a, b) {}', 'unknown'],
    ['@Logged', 'unknown'],
  ])('%s needs %s', async (member, count) => {
    expect(await needed(`class Job { ${member} }`)).toBe(count);
  });

  test.each([
    'class Job<T extends { a: 1 }> extends mix({ b: 1 })<{ c: 1 }>',
    'const Job = class',
    'const Job = class<T>',
    'const Job = class extends Base',
    'let Job = Job_1 = class',
    'class Other { setMode(a) {} }\n/* class Job {} */ export default class Job',
    'const text = `\nclass Job {}`; class Job',
    'const a = { class: Job }, b = a.class\nJob;\nclass Job',
  ])('is found under the head %j', async (head) => {
    expect(await needed(`${head} { ${SETTER} }`)).toBe(2);
  });

  test.each([
    ['dist/job.ts', 2],
    ['src/job.ts', 2],
    ['job.ts', 2],
    ['lib/job.ts', 'unknown'],
    ['src/other.ts', 'unknown'],
  ])('in %s gives %s', async (file, count) => {
    expect(await needed(`class Job { ${SETTER} }`, file)).toBe(count);
  });

  test('is read from the scanned file if that is TypeScript', async () => {
    expect(await needed(`class Job { ${SETTER} }`, 'dist/job.ts', 'dist/job.ts')).toBe(2);
  });

  test.each(['class Job', '[Job] = class {', 'Job, class {'])('is unknown after %j', async (head) => {
    expect(await needed(head.endsWith('{') ? `${head} ${SETTER} }` : head)).toBe('unknown');
  });
});

describe('the running text of a constructor', () => {
  @Singleton
  class Clock {}
  @Inject(Clock)
  class Base {
    constructor(given) {
      this.given = given;
    }
  }

  test.each([
    ['', true],
    ['run() { return this.constructor; }', true],
    ['static constructor(a) {}', true],
    ['constructor() { super(...arguments); }', true],
    ['constructor(...args) { super(...args); }', true],
    ['constructor(...args) { if (true) { super(...args); } }', true],
    ['constructor() { super(1); }', false],
    ['constructor(...args) { super(1, ...args); }', false],
    ['constructor(...args) { super(1); Array.of(...args); }', false],
    ['constructor(given = 1) { super(...[given]); }', false],
  ])("%j takes its base's dependencies: %s", (body, isInherited) => {
    const { given } = wire([Clock, beanOf(`class Job extends Base { ${body} }`, Base)]).getBean('job');
    expect(given).toEqual(isInherited ? expect.any(Clock) : 1);
  });

  test.each([
    ['constructor(a, b) {}', 2],
    ['constructor(a, b = 1) {}', 1],
    ['constructor(a = 1, b) {}', 1],
    ['constructor(a, ...rest) { this.a = a; }', 1],
    ['constructor({ a = 1 }, [b] = []) {}', 1],
    ['constructor(a /* = 1 */, b) {}', 2],
    ['copy() { return new this.constructor(a); } constructor(a = 1, b, c) {}', 2],
    ['constructor(a = (1, 2), b = "x, y") {}', 0],
  ])('%j has %i parameters that must be filled', async (body, count) => {
    const { problems } = await plan([beanOf(`class Job { ${body} }`)]);
    expect(problems.map(({ code }) => code)).toEqual(Array(count).fill('unknown-type'));
  });
});

test.each([
  ['(done) => {}', 1],
  ['done => {}', 1],
  ['async done => {}', 1],
  ['function (cb) {}', 1],
  ['function close(callback, force) {}', 1],
  ['(force, done) => {}', 0],
  ['(done = () => {}) => {}', 0],
  ['({ done }) => {}', 0],
  ['(function (done) {}).bind(null)', 0],
])('a closing method %s gives %i advice on its callback', async (text, count) => {
  const type = beanOf('class Job {}');
  type.prototype.close = evaluated(text);
  expect((await plan([type], { files: { 'beans/job.properties': '@destroy=close' } })).advice).toHaveLength(count);
});

test.each([
  ['run = () => {}', true],
  ['run = async (a) => {}', true],
  ['run = a => a', true],
  ["'run' = () => {}", true],
  ['run = __name(() => {}, "run")', true],
  ['constructor() { this.run = () => {}; }', true],
  ['constructor() { if (true) { this.run = () => {} } }', true],
  ['constructor() { this.run =\n() => {} }', true],
  ['constructor() { __publicField(this, "run", () => {}); }', true],
  ['run; constructor() { this.run = () => {}; }', true],
  ['run = null; constructor() { this.run = () => {}; }', true],
  ['run = void 0; constructor() { this.run = () => {}; }', true],
  ['run = () => {}; constructor() { if (false) this.run = 1; }', true],
  ['static run = () => {}', false],
  ['#run = () => {}', false],
  ['#run; constructor() { this.#run = () => {}; }', false],
  ['run = [() => {}]', false],
  ['constructor() { other.run = () => {}; }', false],
  ['constructor() { on(1, this, "run", () => {}); }', false],
  ['constructor() { on(this, run, () => {}); }', false],
  ['constructor() { this.run, () => {}; }', false],
  ['start() { this.run = () => {}; }', false],
])('%j is a function in a field, which cannot be intercepted: %s', async (body, isArrow) => {
  const Timed = annotation('Timed', { takesClass: false });
  const type = Reflect.decorate([Timed], beanOf(`class Job { ${body} }`));
  const { warnings } = await plan([type], {
    extensions: [{ name: 'timing', intercept: [[Timed, (call) => call.proceed()]] }],
  });
  expect(warnings.map(({ message }) => message.split(',')[0])).toEqual(
    isArrow ? ['run of job is not intercepted'] : [],
  );
});

test('the list of settings shows the literal that a field starts with, and leaves out what is computed', () => {
  const root = project({
    'dist/job.js': String.raw`import { Singleton } from 'dinistiq';
      export class Job {
        yes = true; no = false; minified = !1; big = 10_000; none = []; mixed = [1, 'a', true]; empty = null;
        quoted = 'say "hi"'; escaped = 'it\'s'; template = ${'`a`'};
        sum = 1 + 2; joined = 'a' + 'b'; hex = '\x41'; nested = [Date.now()]; picked = [1, 2][0]; named = Infinity;
        constructor() {
          this.first = 1, this.second = 2
          this.third = 3
          this.last = 4 }
      }
      Singleton(Job);`,
  });
  const { settings } = JSON.parse(dinistiq(root, 'settings', 'dist', '--json').stdout);
  expect(Object.fromEntries(settings.map((it) => [it.key, it.default]))).toStrictEqual({
    yes: 'true',
    no: 'false',
    minified: 'false',
    big: '10000',
    none: '',
    mixed: '1, a, true',
    empty: undefined,
    quoted: 'say "hi"',
    escaped: "it's",
    template: 'a',
    first: '1',
    second: '2',
    third: '3',
    last: '4',
  });
});

describe('a key of a setting', () => {
  const start = (body, line) => create([beanOf(`class Job { ${body} }`)], { files: { 'beans/job.properties': line } });

  test.each([
    ['setURL(value) { this.given = value; }', 'URL'],
    ['set size(value) { this.given = value; }', 'size'],
    ["size = ''; setSize(value) { this.given = value; }", 'size'],
    ['#set(value) { this.given = value; } get setSize() { return this.#set.bind(this); }', 'size'],
  ])('reaches %s', async (body, key) => {
    expect((await start(body, `${key}=text`)).getBean('job').given).toBe('text');
  });

  test.each([
    ['setSize(value) {}', 'Size', 'no setter, field or point named Size. Did you mean size?'],
    ['set(value) {}', '', 'no setter, field or point named .'],
    ['run() {}', 'run', 'no setter, field or point named run.'],
    ["get setSize() { return 'bind(this)'; }", 'size', 'no setter, field or point named size.'],
    ['prototype = 1;', 'prototype', 'no setter, field or point named prototype.'],
    ['', '__proto__', 'no setter, field or point named __proto__.'],
    ['get size() { throw new Error("read"); }', 'size', 'lets size be read only'],
    ['size = 1; constructor() { Object.freeze(this); }', 'size', 'lets size be read only'],
  ])('does not reach %j as %j', async (body, key, words) => {
    const { problems } = await start(body, `${key}=text`).catch((error) => error);
    expect(problems).toMatchObject([{ code: 'unknown-property', message: expect.stringContaining(words) }]);
    expect(problems[0].message).toContain('class Job');
  });

  test('is checked on an external object before the start, also if that has no prototype', async () => {
    const externals = { limits: Object.assign(Object.create(null), { size: 1 }) };
    const { problems } = await plan([], { externals, files: { 'beans/limits.properties': 'size=2\nsise=3' } });
    expect(problems).toMatchObject([
      { code: 'unknown-property', line: 2, message: expect.stringContaining('Did you mean size?') },
    ]);
  });
});
