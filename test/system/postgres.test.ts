import { chmodSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { describeExample, startExample } from '../support/example.ts';
import { folder, succeed } from '../support/project.ts';
import { freePort } from '../support/samples.ts';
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
