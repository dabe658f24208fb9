import {
  annotation,
  Bean,
  defineModule,
  Factory,
  Implements,
  Lazy,
  Named,
  Primary,
  Priority,
  Profile,
  Prototype,
  qualifier,
  RequiresMissingBean,
  Singleton,
  token,
} from 'dinistiq';
import { expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

abstract class Transport {}
@Singleton
class Mailer extends Transport {
  host = '';
}
@Singleton
class Pigeon extends Transport {}
class Retrying {
  constructor(readonly inner: unknown) {}
}
class Logging extends Retrying {}
class Plain {}

const WRAP = 'mailer=Retrying(${mailer})';
const classes = [Mailer, Retrying, Logging, Plain];
const inTurn = (...lines) => Object.fromEntries(lines.map((line, index) => [`dinistiq/${index}.properties`, line]));
const layers = (bean) => (bean instanceof Retrying ? [bean.constructor, ...layers(bean.inner)] : [bean.constructor]);
const info = (container, name) => container.plan.beans.find((bean) => bean.name === name);

test('the plan lists each layer of a wrapped bean, and the aliases of the outermost', () => {
  const container = wire(classes, { files: inTurn(WRAP, 'mailer=Logging(${mailer})', 'post=${mailer}\nmail=${post}') });
  expect(container.plan.beans).toMatchObject([
    { name: 'mailer', class: Logging, aliases: ['mail', 'post'], dependencies: ['mailer (wrapped 2)'] },
    { name: 'mailer (wrapped 2)', class: Retrying, wrappedBy: 'mailer', dependencies: ['mailer (wrapped)'] },
    { name: 'mailer (wrapped)', class: Mailer, wrappedBy: 'mailer', aliases: [], dependencies: [] },
  ]);
  expect(info(container, 'mailer')).not.toHaveProperty('wrappedBy');
  expect(container.getAllBeanNames()).toEqual(['mail', 'mailer', 'post']);
  expect(container.findNames(Transport)).toEqual(['mailer']);
});

test.each([
  ['the declaration that has replaced a scanned bean', ['mailer=Plain', WRAP], [Retrying, Plain]],
  ['the last of two declarations', ['mailer=Pigeon', 'mailer=Plain', WRAP], [Retrying, Plain]],
  ['nothing once a later line replaces it', [WRAP, 'mailer=Plain'], [Plain]],
])('a wrapper wraps %s', (_, lines, expected) => {
  const container = wire([...classes, Pigeon], { files: inTurn(...lines) });
  expect(layers(container.getBean('mailer'))).toEqual(expected);
  expect(container.plan.beans.filter(({ name }) => name.startsWith('mailer'))).toHaveLength(expected.length);
});

test('an external bean beats a wrapper and the bean in it', () => {
  const mailer = {};
  const container = declare(WRAP, { classes, externals: { mailer } });
  expect(container.getBean('mailer')).toBe(mailer);
  expect(container.plan.beans.map(({ name }) => name)).toEqual(['mailer']);
});

test('a wrapper wraps a binding, and not the scanned bean of that name', () => {
  const module = defineModule({ name: 'mail', configure: (binder) => binder.bind(Plain).named('mailer') });
  expect(layers(declare(WRAP, { classes, modules: [module] }).getBean('mailer'))).toEqual([Retrying, Plain]);
});

test('a flat value of the name goes to the wrapper in place of the earlier bean', () => {
  const container = wire(classes, { files: inTurn('mailer=Plain', WRAP), properties: { mailer: 'text' } });
  expect(container.getBean('mailer').inner).toBe('text');
  expect(container.plan.beans.map(({ name }) => name)).toEqual(['mailer']);
});

test("a child's wrapper gets the parent's bean, and need not take that bean's settings", async () => {
  const parent = wire([Mailer], { files: { 'beans/mailer.properties': 'host=smtp' } });
  const child = await parent.createChild(...setUp(classes, { files: inTurn(WRAP) }));
  expect(child.getBean('mailer').inner).toBe(parent.getBean(Mailer));
  expect(Object.keys(child.getBean('mailer'))).toEqual(['inner']);
});

test("a setting that a child itself gives its wrapper of a parent's bean needs a target", async () => {
  const parent = wire([Mailer], { files: { 'beans/mailer.properties': 'host=smtp' } });
  const files = { ...inTurn(WRAP), 'beans/mailer.properties': 'host=other' };
  await problem(() => parent.createChild(...setUp([Retrying], { files })), 'unknown-property');
});

test("a private wrapper gets the public bean of its name, which stays the application's", () => {
  const config = write(folder(), inTurn(`${WRAP}\napi=Logging(\${mailer})`));
  const module = defineModule({ name: 'shop', config, classes: [Retrying, Logging], exports: ['api'] });
  const container = wire([Mailer], { modules: [module] });
  expect(layers(container.getBean('api'))).toEqual([Logging, Retrying, Mailer]);
  expect(container.getBean('api').inner.inner).toBe(container.getBean('mailer'));
});

test('a private wrapper wraps a private bean, and a list of beans has only the wrapper', () => {
  const config = write(folder(), inTurn(`${WRAP}\napi=Beans(mail*)`));
  const module = defineModule({ name: 'shop', config, classes: [Mailer, Retrying], exports: ['api'] });
  const container = wire([], { modules: [module] });
  expect(container.getBean('api').map(layers)).toEqual([[Retrying, Mailer]]);
});

test('two scanned classes of one name are still a problem under a wrapper', async () => {
  @Singleton
  @Named('mailer')
  class Other {}
  const { message } = await problem(() => declare(WRAP, { classes: [...classes, Other] }), 'duplicate-name');
  expect(message).toMatch(/Mailer[^]*Other[^]*@Named/);
});

test.each([
  ['', 'singleton', false],
  ['@scope=prototype', 'prototype', false],
  ['@lazy=true', 'singleton', true],
])('every wrapper follows the settings %j of the bean in it', (text, scope, lazy) => {
  const files = { ...inTurn(WRAP, 'mailer=Logging(${mailer})'), 'beans/mailer.properties': text };
  const layer = { scope, lazy };
  expect(wire(classes, { files }).plan.beans).toMatchObject([layer, layer, layer]);
});

test('a wrapper keeps the scope and the laziness of its own class', () => {
  @Prototype
  class Fresh extends Retrying {}
  @Singleton
  @Lazy
  class Late extends Retrying {}
  const container = declare('mailer=Fresh(${mailer})\npigeon=Late(${pigeon})', {
    classes: [...classes, Pigeon, Fresh, Late],
  });
  expect(container.plan.beans.map(({ name, scope, lazy }) => [name, scope, lazy])).toEqual([
    ['mailer', 'prototype', false],
    ['mailer (wrapped)', 'singleton', false],
    ['pigeon', 'singleton', true],
    ['pigeon (wrapped)', 'singleton', false],
  ]);
});

test('a wrapper is primary if its class is, or the bean in it, and else not', async () => {
  @Primary
  class Preferred extends Retrying {}
  const options = { classes: [...classes, Pigeon, Preferred] };
  expect(declare('mailer=Preferred(${mailer})', options).getBean(Transport)).toBeInstanceOf(Preferred);
  const files = { 'beans/mailer.properties': '@primary=true' };
  expect(declare(WRAP, { ...options, files }).getBean(Transport)).toBeInstanceOf(Retrying);
  await problem(() => declare(WRAP, options).getBean(Transport), 'ambiguous-bean');
});

test('a wrapper takes over tokens, qualifiers and priority, while annotations stay with the bean in it', () => {
  const [Sender, Fast, Audited] = [token('Sender'), qualifier('Fast'), annotation('Audited')];
  @Singleton
  @Implements(Sender)
  @Fast
  @Audited
  @Priority(-1)
  class Sms extends Transport {}
  const container = wire([...classes, Sms], { files: inTurn('sms=Retrying(${sms})', 'sms=Logging(${sms})') });
  const outermost = container.getBean('sms');
  expect(container.getBean(Sender, Fast)).toBe(outermost);
  expect(container.findQualifiedBeans([Fast])).toEqual([outermost]);
  expect(container.findNames(Transport)).toEqual(['sms', 'mailer']);
  expect(container.findAnnotatedBeans(Audited).map(layers)).toEqual([[Sms]]);
});

test('a literal around a bean does not count as its type', () => {
  const container = declare('mailer=List(${mailer})', { classes });
  expect(container.getBean('mailer').map(layers)).toEqual([[Mailer]]);
  expect(container.findNames(Transport)).toEqual([]);
});

test('a fallback bean that is wrapped is not put off by its own wrapper', () => {
  @Singleton
  @RequiresMissingBean(Transport)
  class Spare extends Transport {}
  const container = declare('spare=Retrying(${spare})', { classes: [Spare, Retrying] });
  expect(layers(container.getBean(Transport))).toEqual([Retrying, Spare]);
});

test('a wrapper of a bean that was left out says that there is nothing to wrap', async () => {
  @Singleton
  @Profile('prod')
  class Sms {}
  const { message } = await problem(() => declare('sms=Retrying(${sms})', { classes: [Sms, Retrying] }), 'cycle');
  expect(message).toContain('no earlier bean named sms for it to wrap');
});

test("a wrapped factory's methods are called on the factory itself, and its beans can be wrapped", () => {
  @Factory
  class Parts {
    @Bean(Plain) part() {
      return Object.assign(new Plain(), { maker: this });
    }
  }
  const container = declare('parts=Retrying(${parts})\npart=Logging(${part})', { classes: [Parts, Retrying, Logging] });
  expect(container.getBean('part').inner.maker).toBe(container.getBean('parts').inner);
});

test.each([
  ['a declared bean named after the class', 'transport=Plain', 'transport=Typed(${transport})', []],
  ['a bean of another class', 'other=Plain', 'other=Typed(${other})', ['bad-value']],
])('a wrapper that asks for a class is given %s', async (_, first, second, codes) => {
  @Prototype
  class Typed {
    constructor(readonly inner: Transport) {}
  }
  const { problems } = await plan([Plain, Typed], { files: inTurn(first, second) });
  expect(problems.map(({ code }) => code)).toEqual(codes);
});

test.each(['mailer', Transport])('a double replaces a wrapper and all in it (%#)', (key) => {
  const double = {};
  const container = wire(classes, { files: inTurn(WRAP, 'mailer=Logging(${mailer})'), overrides: [[key, double]] });
  expect(container.getBean(Mailer)).toBe(double);
  expect(container.plan.beans).toMatchObject([{ name: 'mailer', origin: { kind: 'override' } }]);
});

test('a double for the wrapped bean alone leaves the wrapper at work', () => {
  const double = {};
  const container = declare(WRAP, { classes, overrides: [['mailer (wrapped)', double]] });
  expect(container.getBean(Mailer).inner).toBe(double);
  expect(container.getAllBeanNames()).toEqual(['mailer']);
});

test('a variable sets a key of the wrapped bean', () => {
  const container = declare(WRAP, { classes, env: { DINISTIQ__MAILER__HOST: 'smtp' } });
  expect(container.getBean('mailer').inner.host).toBe('smtp');
});
