import { rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  Bean,
  Factory,
  Inject,
  Lazy,
  Live,
  Named,
  named,
  Optional,
  Property,
  Prototype,
  provider,
  RequestScoped,
  RequiresProperty,
  Singleton,
} from 'dinistiq';
import fc from 'fast-check';
import pino from 'pino';
import { describe, expect, test } from 'vitest';
import { create, editable, failure, problem, setUp } from '../support/containers.ts';

const keysOf = (changes) => changes.map(({ bean, key }) => [bean, key].filter(Boolean).join('.'));

class Limits {
  @Live rate = 10;
  @Live tags = ['own'];
  fixed = 1;
}

describe('a reload', () => {
  @Singleton
  class Api extends Limits {}
  const FILE = 'beans/api.properties';

  test('sets what is live, lists the rest, and holds no value', async () => {
    const { container, config, edit } = editable([Api], { [FILE]: 'rate=20\nfixed=2' });
    const file = join(config, FILE);
    expect(await container.reload()).toEqual({ changed: [], needsRestart: [] });
    expect(await edit({ [FILE]: 'fixed=3\nrate=30' })).toEqual({
      changed: [{ bean: 'api', key: 'rate', file, line: 2 }],
      needsRestart: [{ bean: 'api', key: 'fixed', file, line: 1 }],
    });
    expect(container.getBean(Api)).toMatchObject({ rate: 30, fixed: 2 });
    const again = await container.reload();
    expect([again.changed, keysOf(again.needsRestart)]).toEqual([[], ['api.fixed']]);
  });

  test('adds a key, and takes a removed one back to the default and then to the class', async () => {
    const { container, config, edit } = editable([Api], { [FILE]: '', 'defaults/api.properties': 'rate=15' });
    const api = container.getBean(Api);
    await edit({ [FILE]: 'rate=${RATE}\ntags=a, b', 'flat.env': 'RATE=20' });
    expect(api).toMatchObject({ rate: 20, tags: ['a', 'b'] });
    await edit({ [FILE]: '' });
    expect(api).toMatchObject({ rate: 15, tags: ['own'] });
    rmSync(join(config, 'defaults'), { recursive: true });
    expect([keysOf((await container.reload()).changed), api.rate]).toEqual([['api.rate'], 10]);
  });

  test.each([
    ['rate=many', 'bad-value'],
    ['rate=${UNSET}', 'unresolved-reference'],
    ['rat=1', 'unknown-property'],
    ['fixed=many', 'bad-value'],
  ])('with %s rejects and changes nothing', async (line, code) => {
    const { container, edit } = editable([Api], { [FILE]: 'tags=a' });
    expect(await problem(() => edit({ [FILE]: `tags=b\n${line}` }), code)).toMatchObject({ line: 2 });
    expect(container.getBean(Api).tags).toEqual(['a']);
  });

  test('leaves declarations, arguments and conditions, and loads no module', async () => {
    @Singleton
    @RequiresProperty('DEBUG')
    class Debug {}
    class Pool {}
    const { container, edit } = editable([Debug, Pool], {
      'dinistiq/a.properties': 'pool=Pool(1)\nsize=Integer(1)\ngone=Pool',
    });
    const { changed, needsRestart } = await edit({
      'dinistiq/a.properties': 'pool=Pool(2)\nsize=Integer(2)\nother=../other.cjs#Other',
      'other.cjs': "throw new Error('It was loaded.');",
      'flat.env': 'DEBUG=1',
    });
    expect([changed, keysOf(needsRestart).sort()]).toEqual([[], ['debug', 'gone', 'other', 'pool', 'size']]);
    expect([container.getBean('size'), container.containsBean(Debug)]).toEqual([1, false]);
    await problem(() => edit({ 'dinistiq/a.properties': 'pool=Pol' }), 'unknown-class');
  });

  test('reaches providers and live points of flat values and literals, and no other point', async () => {
    @Prototype
    class Reader {
      @Inject(provider(named('size'))) size;
      @Inject(named('size')) fixed;
      @Live @Named('MODE') mode;
      @Live @Optional @Named('EXTRA') extra = 'own';
    }
    const { container, edit } = editable([Reader], {
      'dinistiq/a.properties': 'size=Integer(${N})\nfree=String(${MODE})',
      'flat.env': 'N=1\nMODE=a',
    });
    const [reader, free] = [container.getBean(Reader), container.getProvider('free')];
    const { changed, needsRestart } = await edit({ 'flat.env': 'N=2\nMODE=b\nEXTRA=c' });
    expect([reader.size.get(), reader.mode, reader.extra, free.get(), container.getBean(Reader).fixed]).toEqual([
      2,
      'b',
      'c',
      'b',
      1,
    ]);
    expect([keysOf(changed), keysOf(needsRestart)]).toEqual([
      ['free', 'reader.size', 'reader.MODE', 'reader.EXTRA', 'size'],
      ['reader.size'],
    ]);
    await edit({ 'flat.env': 'N=2\nMODE=b' });
    expect(reader.extra).toBe('own');
  });

  test('gives later objects the new live values, through generated code too', async () => {
    @Prototype
    class Job extends Limits {}
    @RequestScoped
    class Visit extends Limits {}
    @Singleton
    @Lazy
    class Late extends Limits {}
    class Plain extends Limits {}
    class Unseen extends Limits {}
    const all = (text) => ({
      'beans.properties': ['job', 'visit', 'late', 'plain', 'unseen']
        .flatMap((bean) => text.map((line) => `${bean}.${line}`))
        .join('\n'),
    });
    const { container, edit } = editable([Job, Visit, Late, Plain, Unseen], all(['rate=1', 'fixed=1']));
    const make = async () => [
      container.getBean(Job),
      container.createBean(Plain),
      container.initBean(new Plain()),
      await container.runInScope(RequestScoped, () => container.getBean(Visit)),
    ];
    for (let count = 0; count < 30; count++) await make();
    const { changed } = await edit(all(['tags=a', 'fixed=2']));
    const made = [...(await make()), container.getBean(Late), container.createBean(Unseen)];
    for (const bean of made) expect({ ...bean }).toEqual({ rate: 10, tags: ['a'], fixed: 1 });
    expect([made[1].tags === made[2].tags, changed.length]).toEqual([false, 10]);
  });

  test("sets a library's key that @live names", async () => {
    @Factory
    class Logs {
      @Bean(Object) log() {
        return pino();
      }
    }
    const { container, edit, fresh } = editable([Logs], { 'beans/log.properties': '@live=level\nlevel=warn' });
    const levels = [];
    for (const line of ['level=debug', '']) {
      await edit({ 'beans/log.properties': `@live=level\n${line}` });
      levels.push(container.getBean('log').level);
    }
    expect(levels).toEqual(['debug', 'info']);
    await problem(() => edit({ 'beans/log.properties': '@live=level\nlevel=loud' }), 'init-failed');
    await edit({ 'beans/log.properties': '@live=levle' });
    await problem(fresh, 'unknown-property');
  });

  test('calls setters and injected methods again, and takes all back if one throws', async () => {
    const calls = [];
    @Singleton
    class Tuner {
      @Live @Inject(named('A'), named('client')) use(a, client) {
        calls.push(`use ${a} ${client}`);
      }
      @Live set size(size) {
        calls.push(`size ${size}`);
      }
      @Live setMode(mode) {
        if (mode === 'bad') throw new Error('No such mode.');
        calls.push(`mode ${mode}`);
      }
    }
    const files = (n, mode) => ({ 'flat.env': `A=a${n}`, 'beans/tuner.properties': `size=${n}\n${mode}` });
    const { container, edit } = editable([Tuner], files(1, 'mode=x'), { externals: { client: 'c1' } });
    calls.length = 0;
    await edit(files(2, 'mode=x'));
    container.replaceBean('client', 'c2');
    expect(calls.splice(0)).toEqual(['use a2 c1', 'size 2', 'use a2 c2']);
    await problem(() => edit(files(3, 'mode=bad')), 'init-failed');
    expect(calls.splice(0)).toEqual(['use a3 c2', 'size 3', 'size 2', 'use a2 c2']);
    // Nobody knows what a setter without a getter would have to go back to.
    expect([keysOf((await edit(files(2, ''))).needsRestart), calls]).toEqual([['tuner.mode'], []]);
  });

  test('reaches children, also a later one, and is refused once closing has begun', async () => {
    @Singleton
    class Tenant extends Limits {}
    const { container, edit } = editable([Api], { 'flat.env': 'RATE=1' });
    const child = () =>
      container.createChild(...setUp([Tenant], { files: { 'beans/tenant.properties': 'rate=${RATE}' } }));
    const early = await child();
    const results = await Promise.all([edit({ 'flat.env': 'RATE=2' }), container.reload()]);
    expect(results.map(({ changed }) => keysOf(changed))).toEqual([['tenant.rate'], []]);
    expect([early, await child()].map((it) => it.getBean(Tenant).rate)).toEqual([2, 2]);
    await failure(() => edit({ 'flat.env': 'RATE=many' }));
    void container.close();
    await problem(() => container.reload(), 'closed');
  });

  test('keeps old and new secrets masked', async () => {
    @Singleton
    class Db {
      @Live @Property({ required: true }) password;
    }
    const warnings = [];
    const { container, edit } = editable(
      [Db],
      { 'beans/db.properties': 'password=first-one' },
      { onWarning: ({ message }) => warnings.push(message) },
    );
    for (const text of ['second-one', 'third-one']) await edit({ 'beans/db.properties': `password=${text}` });
    container.warn({ code: 'unhealthy', message: 'first-one second-one third-one' });
    expect([container.getBean(Db).password, warnings]).toEqual(['third-one', ['*** *** ***']]);
    await problem(() => edit({ 'beans/db.properties': '' }), 'missing-setting');
  });
});

test('@Live on a method that nothing calls is a problem', async () => {
  @Singleton
  class Idle {
    @Live refresh() {}
  }
  await problem(() => create([Idle]), 'bad-decorator');
});

test('after random edits, live values are those of a fresh start from the last sound files, and the rest those of the first', async () => {
  class Common extends Limits {
    @Live @Optional @Named('B') flat = 'none';
    @Inject(provider(named('size'))) size;
  }
  @Singleton
  class One extends Common {}
  @Prototype
  class Many extends Common {}
  const lines = (...choices) =>
    fc.tuple(...choices.map((it) => fc.constantFrom('', ...it))).map((all) => all.join('\n'));
  const settings = lines(
    ['rate=1', 'rate=${A?}', 'rate=${size}', 'rate=${A:7}', 'rate=2', 'rate=x'],
    ['tags=a', 'tags=${B?}', 'tags=List(b, c)'],
    ['fixed=2', 'fixed=${size}'],
  );
  const change = fc.oneof(
    fc.tuple(fc.constantFrom('beans/one.properties', 'defaults/one.properties', 'beans/many.properties'), settings),
    fc.tuple(
      fc.constant('flat.env'),
      lines(['A=3', 'A=', 'A=4', 'A=x'], ['B=p,q', 'B=r'], ['', '', 'DINISTIQ__ONE__RATE=9']),
    ),
    fc.tuple(
      fc.constant('dinistiq/a.properties'),
      fc.constantFrom('size=Integer(5)', 'size=Integer(${A?:6})', 'size=Integer('),
    ),
  );
  const liveOf = (container) =>
    [One, Many]
      .map((type) => container.getBean(type))
      .map(({ rate, tags, flat, size }) => [rate, tags, flat, size.get()]);
  await fc.assert(
    fc.asyncProperty(fc.array(change, { minLength: 3, maxLength: 10 }), async (changes) => {
      const { container, edit, fresh } = editable(
        [One, Many],
        { 'dinistiq/a.properties': 'size=Integer(1)' },
        { onWarning() {} },
      );
      const one = container.getBean(One);
      let expected = liveOf(container);
      for (const [file, text] of changes) {
        const isApplied = await edit({ [file]: text }).then(
          () => true,
          () => false,
        );
        const started = await Promise.resolve()
          .then(() => liveOf(fresh()))
          .catch(() => undefined);
        expect(isApplied).toBe(started !== undefined);
        expected = started ?? expected;
        expect(liveOf(container)).toEqual(expected);
        expect([container.getBean(One) === one, one.fixed, container.getBean(Many).fixed]).toEqual([true, 1, 1]);
      }
    }),
    { seed: 25, numRuns: 120 },
  );
});
