/** An application with no token and no metadata, which only compiled wiring can start. */
export const TYPED_APP = {
  'src/mail/mailer.ts': `export interface Closable { close?(): void }
export interface Mailer extends Closable { send(to: string): string }`,
  'src/mail/index.ts': "export type { Mailer as Post, Closable } from './mailer.js';",
  'src/mail/smtp.ts': `import { Singleton } from 'dinistiq';
import type { Post } from './index.js';
export enum Level { Low, High = 5 }
@Singleton
export class SmtpMailer implements Post {
  zip?: string;
  mode: 'plain' | 'tls' = 'plain';
  level?: Level;
  ports?: number[];
  flags?: ReadonlySet<boolean>;
  readonly retries = 3;
  port: unknown;
  setPort(port: number) { this.port = port; }
  send(to: string) { return 'smtp ' + to; }
}
export class LogMailer implements Post { send(to: string) { return 'log ' + to; } }`,
  'src/print/mailer.ts': `import { Singleton } from 'dinistiq';
export interface Mailer { print(): void }
@Singleton export default class Printer implements Mailer { print() {} }`,
  'src/repos.ts': `import { Singleton } from 'dinistiq';
export interface User { name: string }
export interface Order { total: number }
export interface Repo<T> { all?: T[] }
export interface OrderRepo extends Repo<Order> {}
export abstract class Base<T> implements Repo<T> { all: T[] = []; }
@Singleton export class Users extends Base<User> {}
@Singleton export class Orders implements OrderRepo {}
@Singleton export class Cache<T> { last?: T; }`,
  'src/steps.ts': `import { Bean, Factory, Priority, Singleton, token } from 'dinistiq';
import type { Plugin } from 'plugins';
import type { Closable } from './mail/index.js';
export type Step = { run?(): void };
export interface Clock { now(): number }
export const Clock = token<Clock>('Clock');
export abstract class Store {}
@Singleton @Priority(2) export class Last implements Step, Plugin {}
@Singleton export class First implements Step, Store {}
export interface Pool extends Closable { size: number }
@Factory export class Parts {
  @Bean async pool(clock: Clock): Promise<Pool> { return { size: clock.now() }; }
  @Bean systemClock(): Clock { return { now: () => 7 }; }
}`,
  'src/signup.ts': `import { Inject, Named, Singleton, type Locator, type Provider } from 'dinistiq';
import type { Plugin } from 'plugins';
import type { Closable, Post as Renamed } from '@app/mail/index.js';
import type { Mailer } from './print/mailer.js';
import type { Base, Cache, Order, Repo, User } from './repos.js';
import type { Pool, Step, Store } from './steps.js';
interface Audit { write(): void }
type Users = Repo<User>;
@Singleton
export class Signup {
  @Inject stepSet!: Set<Step>;
  @Inject stepMap!: Map<string, Step>;
  @Inject later!: Provider<Renamed>;
  @Inject found!: Locator<Closable>;
  @Inject missing?: Audit;
  @Inject @Named('PORT') port!: number;
  given: unknown[];
  constructor(mailer: Renamed, printer: Mailer, steps: readonly Step[], users: Users, orders: Repo<Order>, base: Base<User>,
    repos: Repo<any>[], cache: Cache<User>, store: Store, plugin: Plugin, readonly pool: Pool, readonly title: string, audit?: Audit, retries = 3) {
    this.given = [mailer, printer, steps, users, orders, base, repos, cache, store, plugin, audit, retries];
  }
}`,
  'lib/extra.ts': 'export class Extra { size = 1; }',
  'src/main.ts': `import { Dinistiq } from 'dinistiq';
import { SmtpMailer } from './mail/smtp.js';
import { Signup } from './signup.js';
import { Clock } from './steps.js';
import wiring, { types } from './wiring.gen.js';

const container = await Dinistiq.create(wiring, {}, { env: { PORT: '80', ZIP: '12345' } });
const nameOf = (it: unknown): unknown =>
  Array.isArray(it) ? it.map(nameOf) : (container.getAllBeanNames().findLast((name) => container.getBean(name) === it) ?? it);
const signup = container.getBean(Signup);
const { zip, mode, level, ports, flags, retries, port } = container.getBean(SmtpMailer);
console.log(JSON.stringify({
  given: nameOf(signup.given),
  members: [nameOf([...signup.stepSet]), [...signup.stepMap.keys()], nameOf([...signup.found]), signup.missing, signup.port, signup.title],
  sent: [signup.later.get().send('a'), container.getBean(types['Mailer (src/mail/mailer.ts)']).send('b')],
  made: [container.getBean(types.Pool).size, container.getBean(Clock).now(), container.getBean<{ size: number }>('extra').size],
  settings: [zip, mode, level, ports, [...flags!], retries, port],
}));`,
  'config/dinistiq/app.properties': 'extra=../../dist/lib/extra.js#Extra',
  'config/beans/extra.properties': 'size=2',
  'config/beans/signup.properties': 'title=42',
  'config/beans/smtpMailer.properties':
    'zip=${ZIP}\nmode=tls\nlevel=High\nports=1, 2\nflags=yes\nretries=4\nport=${PORT}',
  'node_modules/plugins/package.json': '{ "name": "plugins", "types": "index.d.ts" }',
  'node_modules/plugins/index.d.ts': 'export interface Plugin { id?: string }',
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      lib: ['es2023'],
      types: ['node'],
      skipLibCheck: true,
      noEmitOnError: true,
      rootDir: '.',
      outDir: 'dist',
      paths: { '@app/*': ['./src/*'] },
    },
    include: ['src'],
  }),
};

/** What it prints. */
export const TYPED_APP_OUTPUT = {
  given: [
    'smtpMailer',
    'printer',
    ['first', 'last'],
    'users',
    'orders',
    'users',
    ['orders', 'users'],
    'cache',
    'first',
    'last',
    null,
    3,
  ],
  members: [['first', 'last'], ['first', 'last'], ['pool', 'smtpMailer'], null, 80, '42'],
  sent: ['smtp a', 'smtp b'],
  made: [7, 7, 2],
  settings: ['12345', 'tls', 5, [1, 2], [true], 4, 80],
};
