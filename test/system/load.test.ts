import { Agent, request } from 'node:http';
import { expect, test } from 'vitest';
import { project, start } from '../support/project.ts';
import { get } from '../support/web.ts';

const FILES = (express) => ({
  'app/beans.js': `import { Inject, PreDestroy, provider, RequestScoped, Singleton } from 'dinistiq'; import { HttpRequest } from 'dinistiq/web';
    export const counts = { made: 0, closed: 0, mixedUp: 0, closedEarly: 0, aborted: 0 };
    @RequestScoped export class Visitor {
      @Inject(HttpRequest) req; ballast = Array(100).fill(0);
      constructor() { counts.made++; }
      @PreDestroy async close() { this.isClosed = true; counts.closed++; }
    }
    @Singleton export class Echo {
      @Inject(provider(Visitor)) visitor;
      getUrlPatterns() { return ['/echo/:id']; }
      async doPost(req, res) {
        const first = this.visitor.get();
        res.flushHeaders();
        // A client that will abort does so on the headers, so the servlet is running then.
        await new Promise((go) => (req.body.aborts ? res.once('close', () => setTimeout(go, ++counts.aborted % 3)) : setTimeout(go, req.params.id % 3)));
        if (this.visitor.get() !== first || first.req !== req) counts.mixedUp++;
        if (first.isClosed) counts.closedEarly++;
        res.end(String(this.visitor.get().req.body.id));
      }
    }`,
  'main.js': `import express from '${express}'; import { listen, mount } from 'dinistiq/web'; import { counts } from './app/beans.js';
    const app = express().use(express.json());
    app.get('/counts', (req, res) => { gc(); res.json({ ...counts, heap: process.memoryUsage().heapUsed }); });
    console.log('port', (await listen(app, await mount(app, 'app'), { port: 0, host: '127.0.0.1' })).address().port + '.');`,
});

test.each(['express4', 'express'])(
  '%s: 50,000 requests at 100 connections, a tenth of them aborted',
  async (express) => {
    const running = await start(
      project(FILES(express), { packages: [express] }),
      ['--expose-gc', 'main.js'],
      /port (\d+)\./,
    );
    const port = Number(running.match[1]);
    const agent = new Agent({ keepAlive: true, maxSockets: 100 });
    let sent = 0;
    let wrong = 0;
    const send = async (id) => {
      const options = { agent, method: 'POST', headers: { 'Content-Type': 'application/json' } };
      const body = JSON.stringify({ id, aborts: id % 10 === 0 });
      if (id % 10 === 0) {
        await new Promise((resolve, reject) =>
          request({ host: '127.0.0.1', port, path: `/echo/${id}`, ...options }, (response) =>
            resolve(response.destroy()),
          )
            .on('error', reject)
            .end(body),
        );
      } else if ((await get(port, `/echo/${id}`, { ...options, body })).text !== String(id)) wrong++;
    };
    const counts = async () => JSON.parse((await get(port, '/counts')).text);
    const loadUpTo = async (total) => {
      await Promise.all(
        Array.from({ length: 100 }, async () => {
          while (sent < total) await send(sent++);
        }),
      );
      await expect
        .poll(counts, { timeout: 10_000 })
        .toMatchObject({ made: total, closed: total, aborted: total / 10, mixedUp: 0, closedEarly: 0 });
      return (await counts()).heap;
    };
    const warm = await loadUpTo(10_000);
    const end = await loadUpTo(50_000);
    console.log(`${express}: heap ${warm} bytes after 10,000 requests, ${end} after 50,000`);
    // Keeping the beans of just the aborted requests would add more than 3 MB.
    expect([wrong, end - warm < 1_500_000, await running.stop()]).toEqual([0, true, 0]);
  },
);
