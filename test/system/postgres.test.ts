import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { Agent } from 'node:http';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { balancer } from '../support/balancer.ts';
import { tick } from '../support/containers.ts';
import { describeExample, startExample } from '../support/example.ts';
import { npm, packed } from '../support/installed.ts';
import { checkout, folder, project, start, succeed, write } from '../support/project.ts';
import { filesOf, FIRST_PROGRAM, freePort, replay, sectionsOf, transcriptOf } from '../support/samples.ts';
import { get } from '../support/web.ts';

const DEBIAN = '/usr/lib/postgresql';
const home = mkdtempSync(join(tmpdir(), 'dinistiq-postgres-'));
let port;

/** Runs one of PostgreSQL's programs, which refuse to run as root. */
function postgres(program, ...args) {
  const command = [
    join(process.env.POSTGRES_BIN ?? join(DEBIAN, readdirSync(DEBIAN).at(-1), 'bin'), program),
    '-D',
    join(home, 'data'),
    ...args,
  ];
  const [file, ...rest] = process.getuid() === 0 ? ['runuser', '-u', 'postgres', '--', ...command] : command;
  succeed(home, file, rest);
}
const startServer = () =>
  postgres('pg_ctl', 'start', '-w', '-l', join(home, 'log'), '-o', `-h 127.0.0.1 -p ${port} -k ${home}`);
const stopServer = () => postgres('pg_ctl', 'stop', '-w', '-m', 'fast');
const onPostgres = () => ({
  DINISTIQ_PROFILES: 'postgres',
  DATABASE_URL: `postgres://postgres@127.0.0.1:${port}/postgres`,
});

beforeAll(async () => {
  port = await freePort();
  chmodSync(home, 0o777);
  postgres('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8');
  startServer();
});

afterAll(() => {
  stopServer();
  rmSync(home, { recursive: true });
});

describeExample('the example on PostgreSQL', onPostgres);

test.each([
  ['PGlite', () => ({ DATA_DIR: folder() })],
  ['PostgreSQL', onPostgres],
])(
  'SIGTERM under load on %s: every accepted request is answered, and no confirmed link is lost',
  async (_, environment) => {
    const env = environment();
    const first = await startExample(env);
    const confirmed = [];
    const client = async () => {
      const options = {
        agent: new Agent({ keepAlive: true }),
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: '{"url":"https://example.org/"}',
      };
      for (let count = 0; count < 2000; count++) {
        const { status, text, headers } = await get(new URL(first.base).port, '/api/links', options);
        expect(status).toBe(201);
        if (confirmed.push(JSON.parse(text).code) === 500) first.child.kill('SIGTERM');
        if (headers.connection === 'close') return 'told to go';
      }
      return 'never told';
    };
    expect(await Promise.all(Array.from({ length: 20 }, client))).toEqual(Array(20).fill('told to go'));
    expect([await first.exited, first.output.match(/POST \/api\/links/g).length]).toEqual([0, confirmed.length]);
    const second = await startExample(env);
    for (const code of confirmed) expect((await second.call(`/api/links/${code}`)).status).toBe(200);
  },
);

test('the process outlives a restart of PostgreSQL, and recovers', async () => {
  const running = await startExample(onPostgres());
  const { code } = await (await running.add('https://example.org/')).json();
  const statuses = () => Promise.all(['/health', `/${code}`].map(async (path) => (await running.call(path)).status));
  expect(await statuses()).toEqual([200, 302]);
  stopServer();
  try {
    expect(await statuses()).toEqual([503, 500]);
  } finally {
    startServer();
  }
  expect([await statuses(), await running.stop()]).toEqual([[200, 302], 0]);
  expect(running.output).toContain('A database connection was lost');
});

async function query(sql) {
  const client = new pg.Client(onPostgres().DATABASE_URL);
  await client.connect();
  return client.query(sql).finally(() => client.end());
}

test('copies that start at once on an empty database all start', async () => {
  for (let round = 0; round < 3; round++) {
    await query('drop table if exists links');
    const copies = await Promise.all([1, 2, 3].map(() => startExample(onPostgres())));
    expect(await Promise.all(copies.map((copy) => copy.stop()))).toEqual([0, 0, 0]);
  }
});

test('/health answers 503 while the database is frozen', async () => {
  const links = [];
  const relay = createServer((socket) => {
    const upstream = connect(port, '127.0.0.1');
    links.push(socket.pipe(upstream), upstream.pipe(socket));
    for (const end of [socket, upstream]) end.on('error', () => end.destroy());
  });
  onTestFinished(() => links.forEach((link) => link.destroy()) ?? void relay.close());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const running = await startExample({
    ...onPostgres(),
    DATABASE_URL: `postgres://postgres@127.0.0.1:${relay.address().port}/postgres`,
  });
  expect((await running.call('/health')).status).toBe(200);
  for (const link of links) link.unpipe();
  expect((await running.call('/health')).status).toBe(503);
});

test('a rolling restart behind a balancer loses no request, no link and no line of the log', async () => {
  const ports = [await freePort(), await freePort()];
  const startOn = (port) => startExample({ ...onPostgres(), PORT: String(port), STOP_DELAY: '900ms' });
  const copies = await Promise.all(ports.map(startOn));
  const proxy = await balancer(ports);
  const confirmed = [];
  const endings = [];
  let isOver = false;

  const poster = async () => {
    const options = {
      agent: new Agent({ keepAlive: true }),
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{"url":"https://example.org/"}',
    };
    for (let count = 0; count < 5000 && !isOver; count++) {
      const { status, text } = await get(proxy.port, '/api/links', options);
      expect(status, text).toBe(201);
      confirmed.push(JSON.parse(text).code);
      await tick(10);
    }
  };
  const listeners = {
    async stream() {
      // A stream that is cut off makes this reject.
      const { status, text } = await get(proxy.port, '/api/events');
      return `${status} ${text.includes('data: {')}`;
    },
    async socket() {
      const [code] = await once(new WebSocket(`ws://127.0.0.1:${proxy.port}/api/live`), 'close');
      return String(code);
    },
  };
  const listener = async (listenOnce) => {
    for (let count = 0; count < 10 && !isOver; count++) endings.push(await listenOnce());
  };
  const posting = Promise.all(Array.from({ length: 10 }, poster));
  const listening = Promise.all([1, 2, 3].flatMap(() => Object.values(listeners).map(listener)));

  for (const [index, port] of ports.entries()) {
    await tick(500);
    expect(await Promise.race([copies[index].stop(), posting])).toBe(0);
    copies.push(await startOn(port));
    await expect.poll(proxy.ready).toEqual(ports);
  }
  await tick(500);
  isOver = true;
  await posting;
  expect(await Promise.all(copies.map((copy) => copy.stop()))).toEqual([0, 0, 0, 0]);
  await listening;

  expect(new Set(endings)).toEqual(new Set(['200 true', '1001']));
  const log = copies.map((copy) => copy.output).join('');
  expect(log.match(/(?<=\] Added )\w+/g).sort()).toEqual(confirmed.sort());
  expect(log.match(/POST \/api\/links 201/g)).toHaveLength(confirmed.length);
  const stored = new Set((await query('select code from links')).rows.map(({ code }) => code));
  expect(confirmed.filter((code) => !stored.has(code))).toEqual([]);
});

test("the manual's @Transactional shares, rolls back and keeps apart, in hooks too", () => {
  const { blocks } = sectionsOf('docs/how-to.md').find(({ title }) => title === 'Transactions');
  const root = project(
    { 'tsconfig.json': filesOf(FIRST_PROGRAM)['tsconfig.json'], ...filesOf(blocks) },
    { packages: ['@types', 'pg'] },
  );
  write(root, {
    'src/main.ts': `import { Dinistiq, PostConstruct, PreDestroy, Singleton } from 'dinistiq';
      import { Database, Transactional, transactions } from './database.js';
      @Singleton class Ledger {
        constructor(readonly db: Database) {}
        async id() { return (await this.db.query('select txid_current() as id')).rows[0].id; }
        @Transactional async isShared() { return (await this.id()) === (await this.add(0)); }
        @Transactional async add(n: number) { await this.db.query('insert into ledger values ($1)', [n]); return this.id(); }
        @Transactional async addOrFail(n: number) {
          await this.add(n);
          await this.db.query('select pg_sleep(0.02)');
          if (n % 2 === 1) throw new Error('odd');
        }
        @PostConstruct async open() { await this.db.query('create table ledger (n int)'); console.log(await this.isShared()); }
        @PreDestroy async close() { console.log(await this.isShared()); }
      }
      const container = await Dinistiq.create([], {}, { classes: [Database, Ledger], extensions: [transactions], strict: true });
      await Promise.allSettled(Array.from({ length: 30 }, (_, n) => container.getBean(Ledger).addOrFail(n + 1)));
      console.log((await container.getBean(Database).query('select count(*), sum(n) from ledger where n > 0')).rows[0]);
      await container.close();`,
  });
  succeed(root, process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')]);
  const env = { DATABASE_URL: onPostgres().DATABASE_URL };
  expect(succeed(root, process.execPath, ['dist/main.js'], { env })).toBe("true\n{ count: '15', sum: '240' }\ntrue\n");
});

test("the manual's pool uses a rotated password for its new connections", async () => {
  const admin = new pg.Client(onPostgres().DATABASE_URL);
  await admin.connect();
  onTestFinished(() => admin.end());
  for (const sql of ["create role rotating login password 'first-one'", 'create database rotating'])
    await admin.query(sql);
  const rules = join(home, 'data/pg_hba.conf');
  writeFileSync(rules, `host all rotating 127.0.0.1/32 scram-sha-256\n${readFileSync(rules, 'utf8')}`);
  await admin.query('select pg_reload_conf()');

  const { blocks } = sectionsOf('docs/how-to.md').find(({ title }) => title === 'A rotated secret');
  const root = project(
    { 'tsconfig.json': filesOf(FIRST_PROGRAM)['tsconfig.json'], ...filesOf(blocks) },
    { packages: ['@types', 'pg'] },
  );
  write(root, {
    'secrets/db.password': 'first-one\n',
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; import { listen } from 'dinistiq/web'; import { Database } from './database.js';
      const container = await Dinistiq.create([], {}, { classes: [Database], strict: true });
      const { pool } = container.getBean(Database);
      const connectAnew = () => pool.connect().then((client) => (client.release(true), 'connected'), (error) => error.code);
      await listen(async (_, res) => res.end(await connectAnew()), container, { port: process.env.PORT, host: '127.0.0.1', reload: true });
      console.log('Listening');`,
  });
  succeed(root, process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')]);
  const env = {
    PORT: String(await freePort()),
    DB_HOST: '127.0.0.1',
    DB_PORT: String(port),
    DB_USER: 'rotating',
    DINISTIQ_PROPERTIES: 'secrets',
  };
  const running = await start(root, ['dist/main.js'], /Listening/, env);
  const answer = async () => (await get(Number(env.PORT), '/')).text;
  expect(await answer()).toBe('connected');
  await admin.query("alter role rotating password 'second-one'");
  expect(await answer()).toBe('28P01');
  write(root, { 'secrets/db.password': 'second-one\n' });
  await expect.poll(answer).toBe('connected');
  expect(await running.stop()).toBe(0);
});

describe('the guide', () => {
  const pack = packed();

  test('leads from init to a tested service on a real database', async () => {
    const root = folder('notes');
    succeed(root, 'npx', ['--yes', '--package', pack.tarball, 'dinistiq', 'init']);
    npm(root, 'install');
    for (const { blocks } of sectionsOf('docs/guide.md')) {
      await replay(write(root, filesOf(blocks)), transcriptOf(blocks), { DATABASE_URL: onPostgres().DATABASE_URL });
    }
  });
});
