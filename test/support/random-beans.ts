// Random applications whose classes report every call, and misbehave on demand.
import {
  all,
  annotation,
  assisted,
  Bean,
  Dinistiq,
  Factory,
  Implements,
  Inject,
  named,
  PostConstruct,
  PreDestroy,
  Property,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import fc from 'fast-check';

/** The lines that a bean's settings file may have. `limit` and `outside` are external beans. */
const SETTINGS = [
  'count=7',
  'label=text',
  'enabled=yes',
  'ports=80, 443',
  'bare=42',
  'vague=${FLAG}',
  'extras=List(a, Set(b))',
  'password=opensesame',
  'level=5',
  'mode=fast',
  'timeout=2s',
  'peer=${outside}',
  'quota=${limit}',
  'summary=${limit} a minute',
  'host=example.org\nurl=https://${host}/',
  'first=List(c)\nsecond=${first}',
  '@init=begin',
  '@destroy=end',
];

const needs = fc.record({
  kind: fc.constantFrom('bean', 'bean', 'bean', 'provider', 'all', 'external', 'handed on'),
  place: fc.constantFrom('constructor', 'field', 'method', 'setting'),
  target: fc.nat(3),
});

const rarely = fc.constantFrom(false, false, false, true);

const nodes = fc.record({
  scope: fc.constantFrom('prototype', 'prototype', 'prototype', 'request', 'singleton'),
  needs: fc.array(needs, { maxLength: 3 }),
  settings: fc.oneof(fc.constant([]), fc.shuffledSubarray(SETTINGS, { maxLength: 3 }), fc.shuffledSubarray(SETTINGS)),
  hasPostConstruct: fc.boolean(),
  hasPreDestroy: fc.boolean(),
  intercepted: fc.constantFrom('nothing', 'nothing', 'nothing', 'one method', 'all methods'),
});

const extensionHooks = fc.constantFrom('absent', 'absent', 'absent', 'absent', 'watches', 'replaces');

const anyApplications = fc.record({
  nodes: fc.array(nodes, { minLength: 1, maxLength: 4 }),
  isAssisted: rarely,
  beforeInit: extensionHooks,
  afterInit: extensionHooks,
});

/** Prototypes with constructors and fields alone, which would otherwise hardly ever be drawn. */
function simplified(application) {
  const simpleNodes = application.nodes.map((node) => ({
    ...node,
    scope: 'prototype',
    needs: node.needs.filter(({ place }) => place === 'constructor' || place === 'field'),
    settings: [],
    hasPostConstruct: false,
    intercepted: 'nothing',
  }));
  return { ...application, nodes: simpleNodes, beforeInit: 'absent', afterInit: 'absent' };
}

/** A request-scoped root that holds the node before it, which has to be closed with the scope. */
function underScopedRoot(application) {
  const held = application.nodes.slice(0, 3).map((node) => ({ ...node, hasPreDestroy: true }));
  const need = { kind: 'bean', place: 'constructor', target: held.length - 1 };
  const root = { ...application.nodes.at(-1), scope: 'request', needs: [need] };
  return { ...application, nodes: [...held, root] };
}

/** Each node needs only earlier ones, and the last is the root. */
export const applications = fc.oneof(
  { weight: 5, arbitrary: anyApplications },
  { weight: 1, arbitrary: anyApplications.map(underScopedRoot) },
  { weight: 1, arbitrary: anyApplications.map(simplified).map(underScopedRoot) },
  { weight: 1, arbitrary: anyApplications.map(simplified) },
);

/** A fault hits the call with that number. A drift makes new objects differ from those that were built before. */
export const troubles = fc.record({
  faults: fc.array(
    fc.record({
      call: fc.oneof(fc.nat(3), fc.nat(15)),
      kind: fc.constantFrom('throws', 'resolves', 'rejects', 'gives a thenable'),
    }),
    { minLength: 1, maxLength: 4 },
  ),
  drift: fc.constantFrom('none', 'none', 'none', 'other types', 'missing field', 'own setter', 'frozen'),
});

export const NO_TROUBLE = { faults: [], drift: 'none' };

function isProvider(value) {
  return typeof value?.getAsync === 'function';
}

/** Keeps the log of one container, and decides which calls misbehave. */
export class Recorder {
  /** `start`, `warming` or `observed`. Each object notes it, so one that is left from the warming shows. */
  phase = 'start';
  log = [];
  /** Apart from the log, since a warning is given only once, which may be during the warming. */
  warnings = [];
  trouble = NO_TROUBLE;
  #calls = 0;
  #ids = new Map();
  #unsettled = [];

  cause(trouble) {
    this.trouble = trouble;
    this.#calls = 0;
  }

  note(event, ...values) {
    if (this.phase === 'warming') return;
    const seen = new Set();
    const shown = values.map((value) => this.#show(value, seen));
    this.log.push([event, ...shown].join(' '));
  }

  /** A call whose result is not waited for, so that it can only throw. */
  call(event, ...values) {
    this.#faultOf(event, values);
  }

  /** A call that may turn out to give a promise. */
  callAndWait(event, ...values) {
    const kind = this.#faultOf(event, values);
    if (kind === undefined) return undefined;
    const promise = new Promise((resolve, reject) => {
      this.#unsettled.push(() => {
        this.note(`${event} ${kind}`);
        if (kind === 'rejects') reject(new Error(`${event} rejected`));
        else resolve(undefined);
      });
    });
    if (kind !== 'gives a thenable') return promise;
    // oxlint-disable-next-line unicorn/no-thenable -- stands for a library's own kind of promise
    return { then: (resolve, reject) => promise.then(resolve, reject) };
  }

  /** Settles the promises one by one, each when all else has run, so that the log does not depend on counts of ticks. */
  async settle() {
    await new Promise(setImmediate);
    while (this.#unsettled.length > 0) {
      const settleOne = this.#unsettled.shift();
      settleOne();
      await new Promise(setImmediate);
    }
  }

  #faultOf(event, values) {
    this.note(event, ...values);
    const number = this.#calls++;
    const kind = this.trouble.faults.find((fault) => fault.call === number)?.kind;
    // The text is that of the setting password, which has to be masked.
    if (kind === 'throws') throw new Error(`${event} threw at opensesame`);
    return kind;
  }

  /** An object keeps its number through the whole log, which shows what is shared. */
  #show(value, seen) {
    if (typeof value === 'function') return 'function';
    if (typeof value !== 'object' || value === null) return String(JSON.stringify(value));
    if (isProvider(value)) return 'provider';
    if (!this.#ids.has(value)) this.#ids.set(value, this.#ids.size);
    const name = `${value.constructor.name}#${this.#ids.get(value)}`;
    if (seen.has(value)) return name;
    seen.add(value);
    const entries = value instanceof Set ? Object.entries([...value]) : Object.entries(value);
    const parts = entries.map(([key, part]) => `${key}: ${this.#show(part, seen)}`);
    return `${name}{${parts.join(', ')}}`;
  }
}

function drift(object, recorder) {
  switch (recorder.trouble.drift) {
    case 'other types':
      Object.assign(object, { count: 'three', enabled: 'no', ports: ['http'], bare: '', vague: false, summary: 0 });
      break;
    case 'missing field':
      delete object.count;
      delete object.url;
      break;
    case 'own setter':
      object.setCount = (value) => recorder.call('own setCount', value);
      break;
    case 'frozen':
      Object.freeze(object);
      break;
  }
}

/** A class with a target for each of the settings, and no decorators yet. */
function plainClass(name, recorder) {
  class Node {
    madeIn = recorder.phase;
    count = 3;
    label = 'none';
    enabled = false;
    ports = [1];
    quota = 0;
    summary = '';
    url = '';
    password = '';
    bare;
    vague;
    extras;
    peer;
    first;
    second;
    need0;
    need1;
    need2;
    args;

    constructor(...args) {
      this.args = args;
      drift(this, recorder);
      recorder.call(`new ${name}`, this);
    }
    get level() {
      return 1;
    }
    set level(value) {
      recorder.call(`${name}.level`, this, value);
    }
    setMode(value) {
      return recorder.callAndWait(`${name}.setMode`, this, value);
    }
    take(...args) {
      return recorder.callAndWait(`${name}.take`, this, ...args);
    }
    open() {
      // An array that several objects were given would grow.
      this.ports.push(0);
      if (recorder.phase !== 'start') this.useProviders();
      return recorder.callAndWait(`${name}.open`, this);
    }
    begin() {
      return recorder.callAndWait(`${name}.begin`, this);
    }
    close() {
      return recorder.callAndWait(`${name}.close`, this);
    }
    end() {
      return recorder.callAndWait(`${name}.end`, this);
    }
    work() {
      recorder.note(`${name}.work`, this);
      this.useProviders();
    }
    useProviders() {
      const held = [...this.args, this.need0, this.need1, this.need2];
      for (const it of held.filter(isProvider)) recorder.note('provided', it.get());
    }
  }
  return Object.defineProperty(Node, 'name', { value: name });
}

/** Applies decorators as `experimentalDecorators` does, whichever way the tests are compiled. */
export function decorateMember(type, key, ...decorators) {
  const descriptor = Object.getOwnPropertyDescriptor(type.prototype, key);
  for (const decorator of decorators) decorator(type.prototype, key, descriptor);
}

/** Makes the nodes a graph that plans without problems. */
function soundNodes(drawn) {
  const sound = [];
  for (const [index, node] of drawn.entries()) {
    const needs = node.needs.map((need) => soundNeed(need, index));
    const reached = needs.flatMap((need) => reachedBy(need, sound));
    const needsRequest = node.scope === 'request' || reached.some((other) => other.needsRequest);
    const scope = node.scope === 'singleton' && needsRequest ? 'request' : node.scope;
    sound.push({ ...node, needs, scope, needsRequest });
  }
  return sound;
}

function soundNeed({ kind, place, target }, index) {
  if (index === 0) return { kind: 'external', place, target: 0 };
  const fitsPlace = place !== 'setting' || (kind !== 'provider' && kind !== 'all');
  return { kind, place: fitsPlace ? place : 'field', target: target % index };
}

function reachedBy({ kind, target }, earlier) {
  if (kind === 'external' || kind === 'provider') return [];
  return kind === 'all' ? earlier.slice(0, target + 1) : [earlier[target]];
}

function beanNameOf({ kind, target }) {
  if (kind === 'external') return 'outside';
  return kind === 'handed on' ? `handedOn${target}` : `node${target}`;
}

/** The settings files of an application, by path. */
export function filesOf(application) {
  const files = {};
  for (const [index, node] of soundNodes(application.nodes).entries()) {
    const lines = [...node.settings];
    for (const [position, need] of node.needs.entries()) {
      if (need.place === 'setting') lines.push(`need${position}=\${${beanNameOf(need)}}`);
    }
    if (lines.length > 0) files[`beans/node${index}.properties`] = lines.join('\n');
  }
  return files;
}

const SCOPES = { prototype: Prototype, request: RequestScoped, singleton: Singleton };
const Traced = annotation('Traced');

/** The group with a number holds the nodes up to that number. */
const GROUPS = [0, 1, 2, 3].map((number) => token(`Group${number}`));

function dependencyOf(need, classes) {
  switch (need.kind) {
    case 'bean':
      return classes[need.target];
    case 'provider':
      return provider(classes[need.target]);
    case 'all':
      return all(GROUPS[need.target]);
    default:
      return named(beanNameOf(need));
  }
}

function decorateNode(type, node, classes, isAssisted) {
  const dependenciesAt = (place) =>
    node.needs.filter((need) => need.place === place).map((need) => dependencyOf(need, classes));
  const parameters = dependenciesAt('constructor');
  if (isAssisted) parameters.push(assisted());
  else SCOPES[node.scope](type);
  Inject(...parameters)(type);
  for (const [position, need] of node.needs.entries()) {
    if (need.place === 'field') decorateMember(type, `need${position}`, Inject(dependencyOf(need, classes)));
  }
  const taken = dependenciesAt('method');
  if (taken.length > 0) decorateMember(type, 'take', Inject(...taken));
  decorateMember(type, 'timeout', Property({ type: 'Duration' }));
  if (node.hasPostConstruct) decorateMember(type, 'open', PostConstruct);
  if (node.hasPreDestroy) decorateMember(type, 'close', PreDestroy);
  if (node.intercepted === 'one method') decorateMember(type, 'work', Traced);
  if (node.intercepted === 'all methods') Traced(type);
}

/** A factory whose prototype `handedOn1` is whatever `createBean` makes of the class with that number. */
function factoryOf(classes) {
  class Workshop {}
  for (const [index, type] of classes.entries()) {
    Workshop.prototype[`handedOn${index}`] = (container) => container.createBean(type);
    decorateMember(Workshop, `handedOn${index}`, Bean(Object), Prototype, Inject(Dinistiq));
  }
  Factory(Workshop);
  return Workshop;
}

function extensionOf(application, recorder) {
  const interceptor = (call, limit, outside) => {
    recorder.call(`intercept ${call.bean}.${String(call.method)} ${limit.get()}`, call.target, outside, ...call.args);
    return call.proceed();
  };
  // A bean that can be replaced keeps generated code from sharing the wrappers' dependencies.
  const dependencies = [provider(named('limit')), ...(application.nodes.length % 2 === 0 ? [named('outside')] : [])];
  const extension = { name: 'recording', intercept: [[Traced, interceptor, dependencies]] };
  for (const hook of ['beforeInit', 'afterInit']) {
    if (application[hook] === 'absent') continue;
    extension[hook] = (bean, info) => {
      if (!('madeIn' in bean)) return undefined;
      const waiting = recorder.callAndWait(`${hook} ${info.name} ${info.scope}`, bean);
      const replacement = application[hook] === 'replaces' ? copyOf(bean, hook) : undefined;
      return waiting ? Promise.resolve(waiting).then(() => replacement) : replacement;
    };
  }
  return extension;
}

function copyOf(bean, copiedBy) {
  const copy = Object.create(Object.getPrototypeOf(bean));
  return Object.assign(copy, bean, { copiedBy });
}

/** Starts an application with classes of its own. `config` is a folder that holds its files. */
export function start(application, config, recorder) {
  const sound = soundNodes(application.nodes);
  const classes = sound.map((_, index) => plainClass(`Node${index}`, recorder));
  const Root = classes.at(-1);
  for (const [index, type] of classes.entries()) {
    decorateNode(type, sound[index], classes, application.isAssisted && type === Root);
    if (type !== Root) Implements(...GROUPS.slice(index))(type);
  }
  class Holder {}
  Singleton(Holder);
  if (!application.isAssisted) decorateMember(Holder, 'root', Inject(provider(Root)));
  const options = {
    classes: [...classes, factoryOf(classes), Holder],
    config,
    env: { FLAG: 'true' },
    extensions: [extensionOf(application, recorder)],
    onWarning: ({ code, message, bean, line }) => recorder.warnings.push(`${code} ${bean} ${line} ${message}`),
  };
  const container = new Dinistiq([], { outside: { version: 1 }, limit: 60 }, options);
  return {
    container,
    Root,
    provider: container.getBean(Holder).root,
    handedOn: `handedOn${classes.length - 1}`,
    args: () => (application.isAssisted ? [{ givenIn: recorder.phase }] : []),
  };
}
