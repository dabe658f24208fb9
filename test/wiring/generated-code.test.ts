import {
  Bean,
  Dinistiq,
  DinistiqError,
  Factory,
  Inject,
  Named,
  named,
  PostConstruct,
  Property,
  Prototype,
  RequestScoped,
} from 'dinistiq';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';
import {
  applications,
  decorateMember,
  filesOf,
  NO_TROUBLE,
  Recorder,
  start,
  troubles,
} from '../support/random-beans.ts';

/** For each way of getting a bean. Raise it for a deeper search after a change to the generated code. */
const RUNS = 15;

/** Well past the number of uses after which code is generated. */
const WARMING_USES = 40;

/** Gives a list that gains the source of each function made from text, until the test ends. */
function recordSources() {
  const sources = [];
  const record = (target, args) => {
    const source = args.join('\n');
    // The container also tries out whether it may generate code at all.
    if (source !== 'return true') sources.push(source);
    return Reflect.construct(target, args);
  };
  const recording = new Proxy(Function, { construct: record, apply: (target, _, args) => record(target, args) });
  vi.stubGlobal('Function', recording);
  onTestFinished(() => {
    vi.unstubAllGlobals();
  });
  return sources;
}

/** The ways to get the root of an application. */
const WAYS = {
  createBean: ({ container, Root, args }) => container.createBean(Root, null, ...args()),
  createBeanAsync: ({ container, Root, args }) => container.createBeanAsync(Root, null, ...args()),
  initBean: ({ container, Root }) => container.initBean(new Root()),
  initBeanAsync: ({ container, Root }) => container.initBeanAsync(new Root()),
  getBean: ({ container, Root }) => container.getBean(Root),
  getBeanAsync: ({ container, Root }) => container.getBeanAsync(Root),
  'get of a provider': ({ provider }) => provider.get(),
  'getAsync of a provider': ({ provider }) => provider.getAsync(),
  'a factory that calls createBean': ({ container, handedOn }) => container.getBean(handedOn),
};

async function warm(running, get, uses) {
  for (let use = 0; use < uses; use++) await running.container.runInScope(RequestScoped, () => get(running));
}

function noteFailure(recorder, error) {
  if (!(error instanceof DinistiqError)) {
    recorder.note('foreign error', String(error));
    return;
  }
  for (const { code, message, bean, file, line, cause } of error.problems) {
    recorder.note('problem', code, message, bean, file, line, String(cause));
  }
}

/** Logs what a call gives or throws, once everything that it began has ended. */
async function attempt(recorder, title, call) {
  recorder.note(`--- ${title}`);
  let result;
  try {
    result = call();
  } catch (error) {
    noteFailure(recorder, error);
  }
  recorder.note(result instanceof Promise ? 'gave a promise' : 'gave no promise');
  const settled = Promise.allSettled([result]);
  await recorder.settle();
  const [{ status, value, reason }] = await settled;
  if (status === 'rejected') noteFailure(recorder, reason);
  else recorder.note('result', value);
  return value;
}

/** The log of an application's whole life, but for its warming. */
async function observe({ application, trouble, otherTrouble, replacing }, config, get, warmingUses) {
  const recorder = new Recorder();
  const running = start(application, config, recorder);
  const { container } = running;
  const use = () => get(running);

  recorder.phase = 'warming';
  await warm(running, get, warmingUses);
  if (replacing !== 'never') {
    container.replaceBean('outside', { version: 2 });
    container.replaceBean('limit', 10);
  }
  if (replacing === 'between two warmings') await warm(running, get, warmingUses);
  recorder.phase = 'observed';

  const first = container.openScope(RequestScoped);
  recorder.cause(trouble);
  await attempt(recorder, 'with trouble', () => first.run(use));
  recorder.cause(NO_TROUBLE);
  await attempt(recorder, 'again in that scope', () => first.run(use));

  const second = container.openScope(RequestScoped);
  recorder.cause(otherTrouble);
  await attempt(recorder, 'with other trouble in another scope', () => second.run(use));
  recorder.cause(NO_TROUBLE);
  const root = await attempt(recorder, 'again in the other scope', () => second.run(use));
  await attempt(recorder, 'a method', () => second.run(() => root.work()));
  await attempt(recorder, 'in no scope', use);

  recorder.cause(trouble);
  await attempt(recorder, 'closing the first scope', () => first.close());
  recorder.cause(NO_TROUBLE);
  await attempt(recorder, 'in the closed scope', () => first.run(use));
  await attempt(recorder, 'closing the container, with a scope open', () => container.close());
  await attempt(recorder, 'in the closed container', use);
  return { log: recorder.log, warnings: recorder.warnings.toSorted() };
}

test.each(Object.keys(WAYS))('generated code does just what the engine does, through %s', async (way) => {
  const sources = recordSources();
  const takesArguments = way.startsWith('createBean');
  const cases = fc.record({
    application: applications.map((it) => ({ ...it, isAssisted: it.isAssisted && takesArguments })),
    trouble: troubles,
    otherTrouble: troubles,
    replacing: fc.constantFrom('never', 'never', 'never', 'after the warming', 'between two warmings'),
  });
  const property = fc.asyncProperty(cases, async (drawn) => {
    const config = write(folder(), filesOf(drawn.application));
    sources.length = 0;
    const byEngine = await observe(drawn, config, WAYS[way], 0);
    // A prototype that many others need can be used often enough even without warming.
    fc.pre(sources.length === 0);
    const warmed = await observe(drawn, config, WAYS[way], WARMING_USES);
    expect(warmed).toEqual(byEngine);
  });
  const seed = 330 + Object.keys(WAYS).indexOf(way);
  await fc.assert(property, { seed, numRuns: RUNS });
});

test('an object that a factory hands on from createBean is initialised once, however often that happens', () => {
  class Part {
    starts = 0;
    open() {
      this.starts++;
    }
  }
  decorateMember(Part, 'open', PostConstruct);
  class Workshop {
    made(container) {
      return container.createBean(Part);
    }
  }
  decorateMember(Workshop, 'made', Bean(Part), Prototype, Inject(Dinistiq));
  Factory(Workshop);

  const container = wire([Workshop]);
  for (let use = 0; use < WARMING_USES; use++) expect(container.getBean(Part).starts).toBe(1);
});

/** Every odd text holds this word, so that it is found in the source however it was escaped. */
const MARK = 'zqxmark';

/** Text that would end a string, a template, a comment or a line if it became source. */
function odd(what) {
  return `${MARK}${what}'"\`]);*/\u2028throw 1;//`;
}

const ODD_FEATURES = {
  'an injected field': {
    decorate: (Odd) => decorateMember(Odd, odd('Field'), Inject(named(odd('External')))),
    expected: { [odd('Field')]: odd('Value') },
  },
  'an injected method': {
    decorate: (Odd) => decorateMember(Odd, odd('Method'), Inject(named(odd('External')))),
    expected: { given: odd('Value') },
  },
  'a hook': {
    decorate: (Odd) => decorateMember(Odd, odd('Hook'), PostConstruct),
    expected: { isOpen: true },
  },
  settings: {
    decorate: (Odd) => decorateMember(Odd, `${MARK}Typed`, Property({ type: [String] })),
    lines: [
      `${MARK}Plain=${odd('Text')}`,
      `${MARK}'"]);=${MARK}`,
      `${MARK}Number=7350911`,
      `${MARK}Typed=${MARK}A, ${MARK}B`,
      `${MARK}Setter=\${${MARK}Plain}!`,
      `@init=${MARK}Init`,
    ],
    expected: {
      [`${MARK}Plain`]: odd('Text'),
      [`${MARK}'"]);`]: MARK,
      [`${MARK}Number`]: 7_350_911,
      [`${MARK}Typed`]: [`${MARK}A`, `${MARK}B`],
      given: `${odd('Text')}!`,
      isOpen: true,
    },
  },
};

function oddClass() {
  class Odd {
    [`${MARK}Plain`] = '';
    [`${MARK}'"]);`] = '';
    [`${MARK}Number`] = 0;
    given;
    isOpen = false;
    [odd('Method')](value) {
      this.given = value;
    }
    [`setZ${MARK.slice(1)}Setter`](value) {
      this.given = value;
    }
    [odd('Hook')]() {
      this.isOpen = true;
    }
    [`${MARK}Init`]() {
      this.isOpen = true;
    }
  }
  Object.defineProperty(Odd, 'name', { value: odd('Class') });
  Prototype(Odd);
  Named(`${MARK}Bean`)(Odd);
  return Odd;
}

const ODD_WAYS = {
  createBean: (container, Odd) => container.createBean(Odd, `${MARK}Bean`),
  initBean: (container, Odd) => container.initBean(new Odd(), `${MARK}Bean`),
  getBean: (container, Odd) => container.getBean(Odd),
};

const oddCases = Object.keys(ODD_WAYS).flatMap((way) => Object.keys(ODD_FEATURES).map((feature) => [way, feature]));

test.each(oddCases)("%s generates code for %s, which holds no text of the user's", (way, feature) => {
  const { decorate, lines = [], expected } = ODD_FEATURES[feature];
  const Odd = oddClass();
  decorate(Odd);
  const sources = recordSources();
  const container = wire([Odd], {
    externals: { [odd('External')]: odd('Value') },
    files: { [`beans/${MARK}Bean.properties`]: lines.join('\n') },
  });

  for (let use = 0; use < WARMING_USES; use++) {
    expect(ODD_WAYS[way](container, Odd)).toMatchObject(expected);
  }

  expect(sources.length, 'the number of generated functions').toBeGreaterThan(0);
  const source = sources.join('\n').toLowerCase();
  expect(source).not.toContain(MARK);
  expect(source).not.toContain('7350911');
});
