import { expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { folder, run, start, write } from '../support/project.ts';
import { filesOf, freePort, sectionsOf } from '../support/samples.ts';
import { get } from '../support/web.ts';

const pack = packed();
const recipes = filesOf(sectionsOf('docs/serving.md').find(({ title }) => title === 'Other servers').blocks);
const { 'tsconfig.json': tsconfig } = filesOf(sectionsOf('README.md').flatMap(({ blocks }) => blocks));

const TICKET = `import { Readable } from 'node:stream';
  import { setTimeout } from 'node:timers/promises';
  import { PreDestroy, RequestScoped } from 'dinistiq';
  @RequestScoped export class Ticket {
    state = 'open';
    @PreDestroy close() { this.state = 'closed'; console.log('ticket closed'); }
    body() { return Readable.from(this.parts(), { objectMode: false }); }
    async *parts() { for (let count = 0; count < 3; count++) yield await setTimeout(150).then(() => this.state + ';'); }
  }`;

/** For each server, a route that streams, and the line of its recipe that it goes before. */
const STREAMING = {
  fastify: ["app.post('/stream', async () => container.getBean(Ticket).body());", 'app.get('],
  koa: [
    "app.use((ctx, next) => (ctx.path === '/stream' ? (ctx.body = container.getBean(Ticket).body()) : next()));",
    'app.use((ctx) =>',
  ],
  hono: ["app.post('/stream', () => new Response(ReadableStream.from(container.getBean(Ticket).body())));", 'app.get('],
};

test('the recipes for Fastify, Koa and Hono compile and serve without Express, and keep beans open for a streamed body', async () => {
  const root = write(folder(), {
    ...recipes,
    'package.json': '{ "type": "module" }',
    'tsconfig.json': tsconfig,
    'src/beans/ticket.ts': TICKET,
  });
  npm(
    root,
    'install',
    pack.tarball,
    'typescript@5',
    '@types/node@20',
    'fastify@5',
    'koa@3',
    '@types/koa@3',
    'hono@4',
    '@hono/node-server@1',
  );
  // The types of Koa bring those of Express.
  run(root, 'mv', ['node_modules/@types/express', 'express-types']);
  expect(run(root, 'npx', ['tsc', '--noEmit']).output).not.toMatch(/^(?:src|node_modules\/dinistiq)\//m);
  for (const [name, [route, before]] of Object.entries(STREAMING)) {
    const source = recipes[`src/${name}.ts`].replace(before, `${route}\n${before}`);
    write(root, { [`src/${name}.ts`]: `import { Ticket } from './beans/ticket.js';\n${source}` });
  }
  run(root, 'npx', ['tsc', '--noCheck']);

  for (const name of Object.keys(STREAMING)) {
    const port = await freePort();
    const running = await start(root, [`dist/${name}.js`], /Listening/, { PORT: String(port) });
    const names = ['Ada', 'Bob', 'Cy'];
    const answers = await Promise.all(names.map((user) => get(port, '/me', { headers: { 'X-User': user } })));
    expect(
      answers.map(({ text }) => text),
      name,
    ).toEqual(names);
    const streamed = await fetch(`http://127.0.0.1:${port}/stream`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{}',
    });
    const exited = running.stop();
    expect([await streamed.text(), await exited, running.output], name).toEqual([
      'open;open;open;',
      0,
      'Listening\nticket closed\n',
    ]);
  }
});
