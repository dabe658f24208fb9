import { annotation, defineWiring, Dinistiq, Inject, Named, PostConstruct, Primary, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, setUp } from '../support/containers.ts';

/** What a class decorator of another library may return in place of a class. */
const nameless = (Base) => class extends Base {};
const renamed = (Base) => class Logged extends Base {};
const withName = (Base) => Object.defineProperty(nameless(Base), 'name', { value: Base.name });
const proxied = (Base) => new Proxy(Base, {});

const given = (classes, options) => [{ findClasses: () => classes }, {}, setUp([], { files: {}, ...options })[2]];
const planned = (classes, options) => Dinistiq.plan(...given(classes, { onWarning() {}, ...options }));
const namesIn = ({ beans }) => beans.map(({ name }) => name);
const messagesOf = (list) => list.map(({ message }) => message);

@Singleton
class Clock {}

describe('a class that a decorator has replaced', () => {
  const newJob = () => Reflect.decorate([Singleton], class Job {});

  test.each([
    ['a nameless subclass', nameless, undefined],
    ['a nameless subclass that is exported by its name', nameless, 'Job'],
    ['a subclass with another name', renamed, 'Job'],
    ['a subclass that has taken its name', withName, 'Job'],
  ])('is still declared by its name behind %s', (_, replace, name) => {
    const type = replace(newJob());
    const files = { 'dinistiq/app.properties': 'second=Job' };
    const container = new Dinistiq(...given([{ class: type, name }], { files }));
    expect(container.getBean('second')).toBeInstanceOf(type);
  });

  test('gives its name to a nameless subclass, which messages then use', async () => {
    const type = nameless(newJob());
    const { problems } = await planned([{ class: type, source: { members: {} } }], {
      files: { 'beans/job.properties': 'size=1' },
    });
    expect(messagesOf(problems)).toEqual([expect.stringContaining('The class Job has no setter')]);
  });

  test('is not confused with a subclass that is written with the same name', async () => {
    const Base = newJob();
    const type = new Function('Base', 'return class Job extends Base {}')(Base);
    expect(namesIn(await planned([Clock, type]))).toEqual(['clock']);
  });

  test('is not confused with a subclass that has its name and a scope of its own', async () => {
    const Base = Reflect.decorate([Singleton, Named('worker')], class Job {});
    expect(namesIn(await planned([Reflect.decorate([Singleton], withName(Base))]))).toEqual(['job']);
  });

  test('keeps its scope behind a subclass with another name that has points of its own', () => {
    class Logged extends newJob() {
      @Inject(Clock) clock;
    }
    const container = new Dinistiq(...given([Clock, { class: Logged, name: 'Job' }]));
    expect(container.getBean('job').clock).toBe(container.getBean(Clock));
  });

  test('gives its settings to a nameless subclass that is passed to createBean', () => {
    class Letter {
      size = 0;
    }
    const container = new Dinistiq(...given([Clock, Letter], { files: { 'beans/letter.properties': 'size=2' } }));
    expect(container.createBean(nameless(Letter)).size).toBe(2);
  });

  test('is one bean where it is listed beside its proxy', async () => {
    const Job = newJob();
    expect(await plan([Job, proxied(Job)])).toMatchObject({ beans: [{ name: 'job' }], problems: [] });
  });

  test.each([
    ['subclass', nameless],
    ['proxy', proxied],
  ])('has its members checked behind a %s', async (_, replace) => {
    @Singleton
    class Job {
      @Primary run() {}
    }
    const { warnings } = await planned([replace(Job)]);
    expect(messagesOf(warnings)).toEqual([expect.stringContaining('@Primary on Job.run() has no effect')]);
  });

  test('is injected by what the source says of it', () => {
    @Singleton
    class Job {
      @Inject clock;
      @PostConstruct start() {
        this.started = true;
      }
    }
    const source = { members: { clock: { type: Clock } } };
    const container = new Dinistiq(...given([Clock, { class: withName(Job), source }]));
    expect(container.getBean('job')).toMatchObject({ clock: expect.any(Clock), started: true });
  });
});

describe('a replaced class in a minified bundle', () => {
  const wired = (type, replaceable, files = {}) => {
    const entry = { class: type, name: 'Job', file: 'src/job.ts', line: 1, folders: [], replaceable };
    return new Dinistiq(defineWiring({ format: 1, classes: [entry] }), {}, setUp([], { files })[2]);
  };

  test('keeps its scope and name, if it extends another class', () => {
    class a {}
    const type = nameless(Reflect.decorate([Singleton], class b extends a {}));
    expect(wired(type, 'subclass').getBean('job')).toBeInstanceOf(type);
  });

  test('keeps what stands below the other decorator, when its scope stands above', () => {
    const Task = annotation('Task', { takesClass: false });
    const type = Reflect.decorate([Singleton, nameless, Task], class a {});
    expect(wired(type, 'root').findAnnotated(Task)).toMatchObject([{ name: 'job' }]);
  });

  test('is declared by the name that it has in the source', () => {
    const type = nameless(Reflect.decorate([Singleton], class a {}));
    expect(wired(type, 'root', { 'dinistiq/app.properties': 'second=Job' }).getBean('second')).toBeInstanceOf(type);
  });

  test('keeps its own @Named below the other decorator', () => {
    const type = Reflect.decorate([Singleton, nameless, Named('worker')], class a {});
    expect(namesIn(wired(type, 'root').plan)).toEqual(['worker']);
  });
});

test('an annotation that could not tell how it was used advises to state that', async () => {
  const Task = annotation('Task');
  const type = Task(class Job {});
  const { advice } = await plan([Reflect.decorate([Singleton], type)]);
  expect(messagesOf(advice)).toEqual([expect.stringContaining('@Task has put a proxy in the place of Job')]);
});
