import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  annotation,
  defineScope,
  Dinistiq,
  Inject,
  Lazy,
  named,
  Named,
  PostConstruct,
  PreDestroy,
  PreStop,
  provider,
  qualifier,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { create, declare, problem, wire } from '../support/containers.ts';
import { folder, project, write } from '../support/project.ts';

@Singleton
class Db {}

describe('lookups', () => {
  const Fast = qualifier('Fast');
  const Cheap = qualifier('Cheap');
  class Store {}
  @Singleton
  @Fast
  class Memory extends Store {}
  @Singleton
  @Fast
  @Cheap
  class Disk extends Store {}
  const stores = () => wire([Memory, Disk, Db]);

  test.each(['getBean', 'getBeanAsync', 'findBean', 'findTypedBean'])(
    'by %s heed a name or a qualifier',
    async (how) => {
      const container = stores();
      expect([await container[how](Store, 'memory'), await container[how](Store, Cheap)]).toEqual([
        expect.any(Memory),
        expect.any(Disk),
      ]);
    },
  );

  test('heed a name also for a type that has been looked up before', async () => {
    const container = stores();
    container.getBean(Db);
    await problem(() => container.getBean(Db, 'other'), 'missing-bean');
  });

  test('give all beans of a type, or those with every qualifier', () => {
    const container = stores();
    const [disk, memory] = [expect.any(Disk), expect.any(Memory)];
    expect([container.findTypedBeans(Store), container.findNames(Store)]).toEqual([
      [disk, memory],
      ['disk', 'memory'],
    ]);
    expect([container.findQualifiedBeans(Fast), container.findQualifiedBeans([Fast, Cheap])]).toEqual([
      [disk, memory],
      [disk],
    ]);
  });

  test('list names and aliases in alphabetical order', () => {
    expect(declare('z=Map\na=${z}', { classes: [Db], externals: { m: 1 } }).getAllBeanNames()).toEqual([
      'a',
      'db',
      'm',
      'z',
    ]);
  });

  test('tell whether there is a bean, and give a provider, without building it', async () => {
    const built = vi.fn();
    @Singleton
    @Lazy
    class Slow extends Store {
      constructor() {
        super();
        built();
      }
    }
    const container = wire([Slow, Memory]);
    const slow = container.getProvider(Store, 'slow');
    expect([Slow, 'slow', Db, 'db'].map((key) => container.containsBean(key))).toEqual([true, true, false, false]);
    expect(built).not.toHaveBeenCalled();
    expect([await slow.getAsync(), slow.get()]).toEqual([expect.any(Slow), expect.any(Slow)]);
    await problem(() => container.getProvider(Db), 'missing-bean');
  });

  test('find annotations on what a function has made, beside beans that are no objects', () => {
    const Route = annotation('Route');
    @Route('/a')
    class Page {}
    class Pages {
      static page = () => new Page();
      static title = () => 'text';
    }
    const container = declare('page=Pages.page\ntitle=Pages.title\ncount=Integer(1)', { classes: [Pages] });
    expect(container.findAnnotated(Route)).toMatchObject([{ bean: expect.any(Page), value: '/a' }]);
  });

  test.each([
    ['findBeans', Db],
    ['findNames', Db],
    ['containsBean', 'db'],
    ['getAllBeanNames'],
    ['getProvider', Db],
    ['replaceBean', 'url', 'b'],
    ['openScope', RequestScoped],
    ['createChild'],
  ])('by %s are refused once the container is closed', async (method, ...args) => {
    const container = wire([Db], { externals: { url: 'a' } });
    await container[Symbol.asyncDispose]();
    await problem(() => container[method](...args), 'closed');
  });
});

describe('replaceBean', () => {
  class Client {
    @Inject(Db) db;
    timeout = 0;
  }

  test('injects and configures a new object, and takes a plain value as it is', () => {
    const files = { 'beans/client.properties': 'timeout=5' };
    const container = wire([Db], { externals: { client: new Client(), url: 'a' }, files });
    const next = new Client();
    container.getBean('client');
    container.replaceBean('client', next);
    container.replaceBean('url', 'b');
    expect(container.getBean('client')).toBe(next);
    expect([next.db, next.timeout, container.getBean('url')]).toEqual([expect.any(Db), 5, 'b']);
  });

  test("in a child changes the parent's bean for the whole family, and the child's own only there", async () => {
    @Singleton
    class Reader {
      @Inject(provider(named('url'))) url;
    }
    const parent = wire([Reader], { externals: { url: 'a', user: 'parent' } });
    const child = await parent.createChild([], { user: 'child' });
    expect([parent.getBean('url'), child.getBean('url')]).toEqual(['a', 'a']);
    child.replaceBean('url', 'b');
    child.replaceBean('user', 'new');
    expect([parent.getBean('url'), child.getBean('url'), parent.getBean(Reader).url.get()]).toEqual(['b', 'b', 'b']);
    expect([parent.getBean('user'), child.getBean('user')]).toEqual(['parent', 'new']);
  });

  test('is seen by a child that is made afterwards', async () => {
    @Singleton
    class Reader {
      @Named('url') url;
    }
    const parent = wire([Db], { externals: { url: 'a' } });
    parent.replaceBean('url', 'b');
    const config = write(folder(), { 'dinistiq/app.properties': 'it=String("${url}/x")' });
    const child = await parent.createChild([], {}, { classes: [Reader], config });
    expect([child.getBean(Reader).url, child.getBean('it')]).toEqual(['b', 'b/x']);
  });

  test('has a new secret masked, in a child too', async () => {
    const warnings = [];
    const parent = wire([Db], { externals: { password: 'first-secret' }, onWarning: (it) => warnings.push(it) });
    const child = await parent.createChild([], { a: 1 });
    parent.replaceBean('password', 'second-secret');
    for (const container of [parent, child]) container.warn({ code: 'close-failed', message: 'No second-secret.' });
    expect(warnings).toMatchObject(Array(2).fill({ code: 'close-failed', message: 'No ***.' }));
  });
});

describe('a scope', () => {
  test('is in use if a bean has it, in the container or its parent', async () => {
    const Job = defineScope('job');
    const Batch = defineScope('batch');
    @Job
    class Step {}
    @Batch
    class Run {}
    const parent = wire([Step]);
    const child = await parent.createChild([], {}, { classes: [Run] });
    const used = (container) => [Job, Batch, RequestScoped].map((scope) => container.usesScope(scope));
    expect([used(parent), used(child)]).toEqual([
      [true, false, false],
      [true, true, false],
    ]);
  });
});

describe('a start', () => {
  test.each([wire, create])('runs each hook once, and gives beans the container itself (%#)', async (start) => {
    const calls = [];
    @Singleton
    class Server {
      @Inject(Dinistiq) container;
      @PostConstruct open() {
        calls.push('open');
      }
      @PreStop drain() {
        calls.push('drain');
      }
      @PreDestroy shut() {
        calls.push('shut');
      }
    }
    const container = await start([Server]);
    await container.stop();
    expect(container.getBean(Server).container).toBe(container);
    expect(calls).toEqual(['open', 'drain']);
    await container.close();
    expect(calls).toEqual(['open', 'drain', 'shut']);
  });

  test('warns through the process, and a plan only lists its warnings', async () => {
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => emitted.mockRestore());
    const args = [[], {}, { classes: [Db], config: [], env: { DINISTIQ_X: '' } }];
    expect((await Dinistiq.plan(...args)).warnings).toMatchObject([{ code: 'unused-option' }]);
    expect(emitted).not.toHaveBeenCalled();
    const container = new Dinistiq(...args);
    expect(emitted).toHaveBeenCalledOnce();
    expect(container.plan).toMatchObject({ problems: [], warnings: [{ code: 'unused-option' }], advice: [] });
    expect(container.plan).toBe(container.plan);
  });

  test('of a child may be lenient under a strict parent, and have a listener of its own', async () => {
    const warnings = [];
    const options = { strict: false, onWarning: (it) => warnings.push(it.code) };
    await wire([Db], { strict: true }).createChild([], { profiles: 'dev' }, options);
    expect(warnings).toEqual(['unused-option']);
  });
});

describe('a shared container', () => {
  function folders() {
    const root = project({
      'a/a.js': '@Singleton export class A {}',
      'b/b.js': '@Singleton export class B {}',
    });
    const before = process.cwd();
    process.chdir(root);
    onTestFinished(() => process.chdir(before));
    return [join(root, 'a'), join(root, 'b'), root];
  }

  test('is one for a set of folders, however they are written', async () => {
    const [a, b] = folders();
    const all = await Promise.all([[a, b], new Set([pathToFileURL(b), a, `${a}/`]), a].map(Dinistiq.shared));
    onTestFinished(() => Promise.all(all.map((it) => it.close())));
    expect(all.map((it) => all.indexOf(it))).toEqual([0, 0, 2]);
  });

  test('is made anew after it is closed, and closing the old one again leaves the new one', async () => {
    const [a] = folders();
    const first = await Dinistiq.shared(a);
    await first.close();
    const second = await Dinistiq.shared(a);
    onTestFinished(() => second.close());
    await first.close();
    expect(second).not.toBe(first);
    expect(await Dinistiq.shared(a)).toBe(second);
  });

  test('is tried again after a start that has failed', async () => {
    const [a, , root] = folders();
    write(root, { 'config/dinistiq/app.properties': 'port=Integer(eighty)' });
    await problem(() => Dinistiq.shared(a), 'bad-value');
    write(root, { 'config/dinistiq/app.properties': 'port=Integer(80)' });
    const container = await Dinistiq.shared(a);
    onTestFinished(() => container.close());
    expect(container.getBean('port')).toBe(80);
  });
});
