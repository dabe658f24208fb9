import { Dinistiq, defineModule, Inject, Named, Profile, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const saying = (code, words) => ({ code, message: expect.stringContaining(words) });
const classNamed = (name) => Object.defineProperty(class {}, 'name', { value: name });
const beanNamed = (name) => Reflect.decorate([Singleton], classNamed(name));
const declared = (text, classes = [], options = {}) =>
  plan(classes, { ...options, files: { 'dinistiq/app.properties': text, ...options.files } });
const namesIn = ({ beans }) => beans.map(({ name }) => name);

describe('a declaration', () => {
  test.each([
    ['=String(a)', 'bad-value', /no name before its =/],
    ['a=Integer', 'bad-value', /Integer needs its value in parentheses/],
    ['a=${b} and more', 'bad-value', /declared as String\("\.\.\."\)/],
    ['a=node:os#EOL(1)', 'bad-value', /takes no arguments/],
    ['a=Export', 'bad-value', /Export takes one scanned class/],
    ['a=Export(Nothing)', 'bad-value', /Export takes one scanned class/],
    ['@scan=Nothing', 'unknown-class', /no key @scan\. Its @ keys are @singletons and @prototypes/],
    ['@singleton=Nothing', 'unknown-class', /no key @singleton\. Did you mean @singletons\?$/],
    ['a=Cart # the cart', 'unknown-class', /comment cannot follow a value/],
    ['a=Carts', 'unknown-class', /Did you mean Cart\?$/],
    ['a=8080', 'unknown-class', /write Integer\(8080\)\.$/],
    ['a=true', 'unknown-class', /write Boolean\(true\)\.$/],
    ['a=two words', 'unknown-class', /write String\("two words"\)\.$/],
    ['a=mailer', 'unknown-class', /write String\("mailer"\)\. For another bean, write \$\{mailer\}\..*folder\.$/],
    ['password=hunter', 'unknown-class', /write String\("\.\.\."\)\.$/],
    ['password=./hunter', 'unknown-class', /write String\("\.\.\."\)\.$/],
    ['cart.max.size=5', 'unknown-class', /To set max\.size on a bean, use beans\/cart\.properties/],
    ['.size=5', 'unknown-class', /write Integer\(5\)\.$/],
  ])('%s is a problem that says what to write', async (line, code, pattern) => {
    const { problems } = await declared(`\n${line}`, [classNamed('Cart')]);
    expect(problems).toMatchObject([{ code, line: 2, message: expect.stringMatching(pattern) }]);
  });

  test('of a module that fails to load names that module, even under the name of a secret', async () => {
    const files = { 'lib/broken.cjs': "throw new Error('no disk');" };
    const { problems } = await declared('password=../lib/broken.cjs', [], { files });
    expect(problems).toMatchObject([
      { code: 'load-failed', line: 1, message: expect.stringMatching(/broken\.cjs[^]*no disk/) },
    ]);
  });

  test('with a slip in its class is the only problem, although another bean needs that class', async () => {
    class Cart {}
    @Singleton
    @Inject(Cart)
    class Shop {}
    expect((await declared('cart=Carts', [Cart, Shop])).problems).toMatchObject([{ code: 'unknown-class' }]);
  });

  test('with a slip for a class that is a bean anyway is no rival of that bean', async () => {
    const Cart = beanNamed('Cart');
    @Singleton
    @Inject(Cart)
    class Shop {}
    expect((await declared('other=Carts', [Cart, Shop])).problems).toMatchObject([{ code: 'unknown-class' }]);
  });

  test.each(['Beans', 'Export'])('means a scanned class that is called %s', (name) => {
    const type = classNamed(name);
    expect(declare(`a=${name}`, { classes: [type] }).getBean('a')).toBeInstanceOf(type);
  });

  test('under a near miss of an @ key gives a warning, and under an ordinary name none', async () => {
    const { warnings } = await declared('@singleton=Cart\nsingletons=Cart\n@other=Cart', [classNamed('Cart')]);
    expect(warnings).toMatchObject([{ ...saying('doubtful-value', 'Did you mean @singletons?'), line: 1 }]);
  });

  test.each([
    ['Pair(a)', ['has 2 parameters, and is given 1 argument.']],
    ['Child(a)', ['constructor of Child has 2 parameters']],
    ['Pair(a, b)', []],
    ['Pair(a, b, c)', []],
  ])("%s is held against the constructor's parameters", async (text, warnings) => {
    class Pair {
      constructor(a, b) {
        this.both = [a, b];
      }
    }
    class Child extends Pair {}
    const result = await declared(`pair=${text}`, [Pair, Child]);
    expect(result).toMatchObject({ problems: [], warnings: warnings.map((words) => saying('doubtful-value', words)) });
  });

  test('calls a function, and constructs a class or a function with a capital', () => {
    const files = {
      'lib/make.cjs': `exports.make = function () { return { isNew: Boolean(new.target) }; };
        exports.Make = function () { this.isNew = Boolean(new.target); };
        exports.small = class { isNew = true; };`,
    };
    const container = declare('a=../lib/make.cjs#make\nb=../lib/make.cjs#Make\nc=../lib/make.cjs#small', { files });
    expect(['a', 'b', 'c'].map((name) => container.getBean(name).isNew)).toEqual([false, true, true]);
  });
});

describe('a pattern of @singletons', () => {
  const classes = ['Aba', 'Abba', 'Abcba', 'Acbca', 'Xba', 'Abx'].map(classNamed);

  test.each([
    ['Ab*ba', 'abba abcba'],
    ['A*b*a', 'aba abba abcba acbca'],
    ['A*b*b*a', 'abba abcba'],
    ['*c*b*c*', 'acbca'],
    ['*b*ba', 'abba abcba'],
    ['Ab*A*, Xba', 'xba'],
    ['Aba*', 'aba'],
  ])('%s takes %s', async (pattern, names) => {
    expect(namesIn(await declared(`@singletons=${pattern}`, classes)).join(' ')).toBe(names);
  });

  test.each([
    ['@singletons=Cart\n@prototypes=C*', 'singleton', []],
    ['@singletons=C*\n@prototypes=Cart', 'prototype', []],
    ['@singletons=C*\n@singletons=*t', 'singleton', []],
    ['@singletons=C*\n@prototypes=*t', 'prototype', ['Cart also fits C* in @singletons']],
    ['@prototypes=Cart\n@singletons=Cart', 'singleton', ['Cart also fits Cart in @prototypes']],
  ])('in %j gives a %s', async (text, scope, warnings) => {
    expect(await declared(text, [classNamed('Cart')])).toMatchObject({
      beans: [{ scope }],
      warnings: warnings.map((words) => ({ ...saying('doubtful-value', words), line: 2 })),
    });
  });

  test('of a later file wins without a word', async () => {
    const files = { 'dinistiq/later.properties': '@prototypes=C*' };
    const result = await declared('@singletons=C*', [classNamed('Cart')], { files });
    expect(result).toMatchObject({ beans: [{ scope: 'prototype' }], warnings: [] });
  });

  test.each([
    ['*Handlr', '*Handlr. Did you mean *Handler?'],
    ['MailHandlr', 'MailHandlr. Did you mean MailHandler?'],
    ['*lowr', '*lowr. Did you mean *lower?'],
    ['Nothing', 'Nothing. Remove it'],
    ['Mail*, !Nothing', 'Nothing. Remove it'],
  ])('%s that fits no class gives a warning', async (pattern, words) => {
    const { warnings } = await declared(`@singletons=${pattern}`, [
      classNamed('MailHandler'),
      classNamed('lower'),
      beanNamed('Clock'),
    ]);
    expect(warnings).toMatchObject([{ ...saying('unused-option', `fits ${words}`), line: 1 }]);
  });

  test("of a module takes only that module's classes, and the application's takes all", async () => {
    const config = write(folder(), { 'dinistiq/a.properties': '@singletons=*Job, OtherTask' });
    const modules = [defineModule({ name: 'mail', config, classes: [classNamed('MailJob'), classNamed('MailTask')] })];
    const result = await declared('@singletons=MailTask', [classNamed('OtherJob'), classNamed('OtherTask')], {
      modules,
    });
    expect(namesIn(result)).toEqual(['mailJob', 'mailTask']);
    expect(result.warnings).toMatchObject([saying('unused-option', 'fits OtherTask')]);
  });
});

describe('settings for no bean', () => {
  async function adviceFor(name, classes, place = 'beans') {
    const { warnings } = await plan(classes.map(beanNamed), { files: { [`${place}/${name}.properties`]: '' } });
    return warnings.map(({ code, message }) => `${code}:${message.split('are not used.')[1]}`).join();
  }

  test.each([
    ['cart', ['Card'], 'card'],
    ['cart', ['Crat'], 'crat'],
    ['cart', ['Acrt'], 'acrt'],
    ['cart', ['Catr'], 'catr'],
    ['cart', ['Art'], 'art'],
    ['cart', ['Chart'], 'chart'],
    ['CART', ['Cart'], 'cart'],
    ['mailer', ['Maizes', 'Mailed', 'Mailes'], 'mailed'],
    ['mailer', ['Mail'], 'mail'],
    ['notificationCenter', ['NotificationCen'], 'notificationCen'],
  ])('named %s beside %j suggest %s', async (name, classes, meant) => {
    expect(await adviceFor(name, classes)).toBe(`unused-file: Did you mean ${meant}?`);
  });

  test.each([
    ['cart', ['Cold']],
    ['cart', ['Cxat']],
    ['cart', ['Crxt']],
    ['mailer', ['Mir']],
    ['notifications', ['Notifions']],
    ['x', ['Y', 'Shop', 'Till']],
    ['a'.repeat(101), ['B' + 'a'.repeat(100)]],
    ['mailer', ['Db', 'Io']],
  ])('beside names that are too far off suggest nothing (%#)', async (name, classes) => {
    expect(await adviceFor(name, classes)).toBe('unused-file:');
  });

  test.each([
    [['Mailer2'], 'There is Mailer2, which is how a bundler renames'],
    [['_Mailer'], 'There is _Mailer, which'],
    [['Mailer$1'], 'There is Mailer$1, which'],
    [['Q', 'Shop'], 'names like Q, as a minifier'],
  ])('beside %j point to the bundler', async (classes, words) => {
    expect(await adviceFor('mailer', classes)).toContain(words);
    expect(await adviceFor('mailer', classes, 'defaults')).toContain(words);
  });

  test.each([
    ['mailr', 'unused-file: Did you mean mailer?'],
    ['mailer', ''],
    ['mailer2', ''],
    ['report', ''],
  ])('in defaults/%s are reported only as a slip', async (name, advice) => {
    expect(await adviceFor(name, ['Mailer'], 'defaults')).toBe(advice);
  });

  test("in a module's defaults are not the application's slip", async () => {
    const config = write(folder(), { 'defaults/mailr.properties': '' });
    expect((await plan([beanNamed('Mailer')], { modules: [defineModule({ name: 'mail', config })] })).warnings).toEqual(
      [],
    );
  });
});

describe('a container', () => {
  test.each([
    ['prod', []],
    ['test', []],
    ['other?', []],
    ['prd', ['Did you mean prod?']],
    ['other', ['write it as other?.']],
  ])('with the profile %s warns only if nothing knows it', async (profiles, warnings) => {
    @Singleton
    @Profile('prod', '!test')
    class Mailer {}
    const result = await plan([Mailer, beanNamed('Clock')], { profiles });
    expect(result.warnings).toMatchObject(warnings.map((words) => saying('unused-option', words)));
  });

  test('leaves its name to a bean that wants it, and is still found by its type', () => {
    @Singleton
    @Named('dinistiq')
    class Impostor {}
    const container = wire([Impostor]);
    expect(container.getBean('dinistiq')).toBeInstanceOf(Impostor);
    expect(container.getBean(Dinistiq)).toBe(container);
  });

  test('runs extensions by their order, which is 0 by default, and then by name', () => {
    const calls = [];
    const extensions = Object.entries({ d: undefined, a: 1, c: 0, e: -1, b: undefined }).map(([name, order]) => ({
      name,
      order,
      beforeInit: () => void calls.push(name),
    }));
    wire([beanNamed('Clock')], { extensions });
    expect(calls.join('')).toBe('ebcda');
  });

  test.each([
    [classNamed('Cart'), 'got the class Cart; classes go in the option classes'],
    [[5], 'got 5.'],
    [[null], 'got null.'],
    [new URL('https://example.org/'), 'got https://example.org/.'],
  ])('refuses a folder that is no path (%#)', async (dirs, words) => {
    const call = () => wire([], { modules: [defineModule({ name: 'shop', scan: dirs })] });
    expect((await problem(call, 'bad-argument')).message).toContain(words);
  });

  test.each([
    [23, 'b11 -> b12 -> b13'],
    [30, 'b11 -> (7 more) -> b19'],
  ])('shows at most 24 beans of a cycle of %i', async (count, words) => {
    const classes = Array.from({ length: count }, (_, index) => beanNamed(`B${String(index).padStart(2, '0')}`));
    classes.forEach((type, index) => Inject(classes[(index + 1) % count])(type));
    expect((await plan(classes)).problems).toMatchObject([saying('cycle', words)]);
  });
});
