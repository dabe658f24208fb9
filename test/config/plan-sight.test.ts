import {
  annotation,
  Bean,
  defineModule,
  Dinistiq,
  Factory,
  Inject,
  Lazy,
  Named,
  Primary,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

abstract class Store {}
@Singleton
class Disk extends Store {
  size = 1;
}
@Singleton
@Primary
class Cloud extends Store {}
@Singleton
class Api {
  @Inject store!: Store;
}
class Plain {}

const shop = (options) => defineModule({ name: 'shop', classes: [Api, Disk], exports: [Api], ...options });
const declaring = (text) => ({ 'dinistiq/app.properties': text });

describe('a private bean', () => {
  test('goes before a public primary one inside its module, and is unseen outside', () => {
    @Singleton
    class Tape extends Store {}
    @Singleton
    class Admin {
      @Inject store!: Store;
    }
    const container = wire([Admin, Cloud, Tape], { modules: [shop()] });
    expect(container.getBean(Admin).store).toBeInstanceOf(Cloud);
    expect(container.getBean(Api).store).toBeInstanceOf(Disk);
    expect(container.findNames(Store)).toEqual(['cloud', 'tape']);
    expect(container.plan.beans.filter((bean) => bean.private)).toMatchObject([{ name: 'shop.disk' }]);
  });

  test.each(['disk', 'shop.disk', Store])('is named as the reason when a lookup fails (%#)', async (key) => {
    const container = wire([], { modules: [shop()] });
    const { message } = await problem(() => container.getBean(key), 'missing-bean');
    expect(message).toContain('\ndisk is private to the module shop');
  });

  test('is not named as the reason for another name', async () => {
    const container = wire([], { modules: [shop()] });
    expect((await problem(() => container.getBean('zebra'), 'missing-bean')).message).not.toContain('private');
  });

  test('is out of the sight of a child', async () => {
    const child = await wire([], { modules: [shop()] }).createChild(...setUp([Cloud]));
    expect(child.findNames(Store)).toEqual(['cloud']);
    expect(child.findBean('shop.disk')).toBeUndefined();
  });

  test('is reached by its full name inside its module, and by the option only', () => {
    const config = write(folder(), declaring('stores=List(${shop.disk})'));
    const modules = [shop({ config, exports: ['stores'] })];
    expect(wire([], { modules }).getBean('stores')).toEqual([expect.any(Disk)]);
    expect(wire([], { modules, only: ['shop.disk'] }).plan.beans).toMatchObject([{ name: 'shop.disk' }]);
  });

  test("is in the lists of beans of its own module, and not in another's", () => {
    const config = (name) => write(folder(), declaring(`${name}=Beans(*isk, cloud)`));
    const other = defineModule({ name: 'other', config: config('theirs'), exports: ['theirs'] });
    const container = wire([Cloud], {
      modules: [shop({ config: config('ours'), exports: ['ours'] }), other],
      onWarning() {},
    });
    expect(container.getBean('ours')).toEqual([expect.any(Cloud), expect.any(Disk)]);
    expect(container.getBean('theirs')).toEqual([expect.any(Cloud)]);
  });

  test('lends its settings and its sight to createBean', () => {
    const modules = [shop({ classes: [Api, Disk, Plain], exports: [] })];
    const container = wire([], { modules, files: { 'beans/shop.disk.properties': 'size=5' } });
    expect(container.createBean(Disk).size).toBe(5);
    expect(container.createBean(Api).store.size).toBe(5);
  });

  test('leaves createBean the settings of the public name when it has another', () => {
    const module = defineModule({ name: 'shop', exports: [], configure: (binder) => binder.bind(Disk).named('spare') });
    const files = { 'beans/disk.properties': 'size=2', 'beans/shop.spare.properties': 'size=5' };
    expect(wire([Disk], { modules: [module], files }).createBean(Disk).size).toBe(2);
  });

  test.each(['shop.disk', Disk])('stays private when a double replaces it (%#)', (key) => {
    const double = {};
    const container = wire([], { modules: [shop()], overrides: [[key, double]] });
    expect(container.getBean(Api).store).toBe(double);
    expect(container.getAllBeanNames()).toEqual(['api']);
  });
});

describe('a child', () => {
  test("prefers its own bean to the parent's primary one, and lists each name once", async () => {
    const child = await wire([Cloud, Disk]).createChild(...setUp([Disk]));
    expect(child.getBean(Store)).toBe(child.getBean('disk'));
    expect(child.findNames(Store)).toEqual(['cloud', 'disk']);
    expect(child.getAllBeanNames().toSorted()).toEqual(['cloud', 'disk']);
  });

  test("sees the parent's beans in a list of beans and in a search by decorator", async () => {
    const parent = wire([Cloud, Disk]);
    const child = await parent.createChild(...setUp([], { files: declaring('stores=Beans(*)') }));
    expect(child.getBean('stores')).toEqual(parent.findBeans(Store));
    expect(child.findAnnotatedBeans(Primary)).toEqual([parent.getBean(Cloud)]);
  });

  test("finds the parent's object that is named after a type, or its own double for that", async () => {
    const [Queue, queue, double] = [token('Queue'), {}, {}];
    const parent = wire([], { externals: { queue } });
    expect((await parent.createChild([])).getBean(Queue)).toBe(queue);
    const child = await parent.createChild([], {}, { overrides: [[Queue, double]] });
    expect(child.getBean(Queue)).toBe(double);
    expect(parent.getBean(Queue)).toBe(queue);
  });

  test("has a double for the parent's bean under the parent's alias too, and gives it no precedence", async () => {
    const double = {};
    const parent = declare('local=${disk}', { classes: [Cloud, Disk] });
    const child = await parent.createChild([], {}, { overrides: [['disk', double]] });
    expect(child.getBean('local')).toBe(double);
    expect(child.getBean(Store)).toBe(parent.getBean(Cloud));
  });

  test("gets the parent's literal as the parent has computed it", async () => {
    const parent = declare('host=String(parent)\nurl=String(http://${host})');
    const files = declaring('host=String(child)\nlink=String(${url}/${host})');
    expect((await parent.createChild(...setUp([], { files }))).getBean('link')).toBe('http://parent/child');
  });

  test("may declare a name as the parent's bean of that name", async () => {
    const parent = wire([Disk]);
    const child = await parent.createChild(...setUp([], { files: declaring('disk=${disk}') }));
    expect(child.getBean('disk')).toBe(parent.getBean(Disk));
  });

  test('does not inject again the static members that the parent has injected', async () => {
    @Singleton
    class Log {
      @Inject @Named static level: string;
    }
    const parent = wire([Log], { externals: { level: 'parent' } });
    await parent.createChild([], { level: 'child' }, { classes: [Log] });
    expect(Log.level).toBe('parent');
  });
});

describe('a double', () => {
  test('has the qualifiers, the class and the laziness of its original, and is primary if that was', () => {
    const Fast = qualifier('Fast');
    @Singleton
    @Lazy
    @Fast
    @Primary
    class Memory extends Store {}
    const double = {};
    const container = wire([Disk, Memory], { overrides: [['memory', double]] });
    expect(container.getBean(Store)).toBe(double);
    expect(container.getBean(Store, Fast)).toBe(double);
    expect(container.plan.beans[1]).toMatchObject({ name: 'memory', class: Memory, lazy: true });
  });

  test('for a type replaces the bean that @primary picks', () => {
    const double = {};
    const files = { 'beans/cloud.properties': '@primary=false', 'beans/disk.properties': '@primary=true' };
    const container = wire([Cloud, Disk], { files, overrides: [[Store, double]] });
    expect(container.getBean('disk')).toBe(double);
    expect(container.getBean('cloud')).toBeInstanceOf(Cloud);
  });

  test('for a type without a bean does not take the name of another bean', () => {
    const [Other, double] = [token('Disk'), {}];
    const container = wire([Disk], { overrides: [[Other, double]] });
    expect(container.getBean(Other)).toBe(double);
    expect(container.getBean('disk')).toBeInstanceOf(Disk);
  });

  test('for a type with several equal beans is a problem that lists them', async () => {
    const options = { classes: [Disk], overrides: [[Store, {}]] };
    const { message } = await problem(() => declare('a=Disk\nb=Disk', options), 'ambiguous-bean');
    expect(message).toMatch(/override is for a Store, and 2 beans are one:\n {2}a, .*\n {2}b, /);
  });

  test('never replaces the container', () => {
    const container = wire([Disk], { overrides: [[Dinistiq, {}]] });
    expect(container.getBean(Dinistiq)).toBe(container);
  });

  test('is left alone by the settings, @ keys and variables of its name', () => {
    const double = { size: 0 };
    const files = { 'beans/disk.properties': '@scope=nonsense\n@lazy=true\n@init=${nothing}\nsize=2' };
    const container = wire([Disk], { files, env: { DINISTIQ__DISK__OTHER: '3' }, overrides: [['disk', double]] });
    expect(container.getBean(Disk)).toEqual({ size: 0 });
    expect(container.plan.beans).toMatchObject([{ lazy: false, scope: 'singleton' }]);
  });

  test('for a factory makes the beans of that factory', () => {
    @Factory
    class Parts {
      @Bean(Plain) part() {
        return new Plain();
      }
    }
    const part = new Plain();
    expect(wire([Parts], { overrides: [[Parts, { part: () => part }]] }).getBean('part')).toBe(part);
  });

  test('does not have the annotated members of its original', () => {
    const Cron = annotation('Cron');
    @Singleton
    class Job {
      @Cron run() {}
    }
    expect(wire([Job], { overrides: [[Job, {}]] }).findAnnotated(Cron)).toEqual([]);
  });

  test.each([
    ['', [{ code: 'unused-option', bean: 'disc', message: expect.stringMatching(/replaces no bean.*mean disk/) }]],
    ['spare=${disc}', []],
    ['spares=List(${disc})', []],
  ])('under a new name gives a warning unless something uses it: %j', async (text, expected) => {
    const { warnings } = await plan([Disk], { files: declaring(text), overrides: [['disc', {}]] });
    expect(warnings).toMatchObject(expected);
  });
});
