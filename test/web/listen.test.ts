import { once } from 'node:events';
import { Agent } from 'node:http';
import { connect } from 'node:net';
import { Singleton } from 'dinistiq';
import { listen } from 'dinistiq/web';
import { describe, expect, test } from 'vitest';
import { problem, tick, wire } from '../support/containers.ts';
import { project, start } from '../support/project.ts';
import { get, serve } from '../support/web.ts';

describe.each(['express4', 'express'])('with %s, a signal', (express) => {
  async function server(deadline, close = '') {
    const root = project(
      {
        'app/slow.js': `@Singleton export class Slow {
        getUrlPatterns() { return ['/:delay']; }
        async doGet(req, res) { console.log('began ' + req.params.delay); await new Promise((go) => setTimeout(go, +req.params.delay)); console.log('ended'); res.send('done'); }
        @PreDestroy close() { console.log('closed'); ${close} }
      }`,
        'main.js': `import express from '${express}'; import { listen, mount } from 'dinistiq/web';
        const app = express();
        const server = await listen(app, await mount(app, 'app'), { port: 0, host: '127.0.0.1', deadline: ${deadline} });
        console.log('port', server.address().port + '.');`,
      },
      { packages: [express] },
    );
    const running = await start(root, ['main.js'], /port (\d+)\./);
    return Object.assign(running, {
      port: Number(running.match[1]),
      began: (delay) => expect.poll(() => running.output).toContain(`began ${delay}`),
    });
  }

  test.each(['SIGTERM', 'SIGINT'])(
    '%s stops accepting, lets requests finish, closes the beans and exits with 0',
    async (signal) => {
      const running = await server(20_000);
      await get(running.port, '/0', { agent: new Agent({ keepAlive: true }) });
      const answer = get(running.port, '/700', { agent: new Agent({ keepAlive: true }) });
      await running.began(700);
      const exited = running.stop(signal);
      await expect.poll(() => get(running.port, '/0').catch((error) => error.code)).toBe('ECONNREFUSED');
      expect(await answer).toMatchObject({ text: 'done', headers: { connection: 'close' } });
      expect([await exited, running.output]).toEqual([0, expect.stringMatching(/ended\nclosed\n$/)]);
    },
  );

  test('waits for a servlet whose client has gone', async () => {
    const running = await server(20_000);
    const abort = new AbortController();
    const answer = get(running.port, '/700', { signal: abort.signal }).catch(() => 'aborted');
    await running.began(700);
    abort.abort();
    expect([await answer, await running.stop(), running.output]).toEqual([
      'aborted',
      0,
      expect.stringMatching(/ended\nclosed\n$/),
    ]);
  });

  test('waits for a request that has only begun on a connection in use', async () => {
    const running = await server(20_000);
    const socket = connect(running.port, '127.0.0.1').setEncoding('utf8');
    socket.write('GET /0 HTTP/1.1\r\nHost: a\r\n\r\n');
    await once(socket, 'data');
    socket.pause().write('GET /1 HTTP/1.1\r\n');
    const exited = running.stop();
    await tick(600);
    socket.write('Host: a\r\n\r\nGET /2 HTTP/1.1\r\nHost: a\r\n\r\n');
    expect([(await socket.toArray()).join(''), await exited]).toEqual([
      expect.stringMatching(/Connection: close[^]*done$/),
      0,
    ]);
    expect(running.output).not.toContain('began 2');
  });

  test('does not wait for ever for a bean to close', async () => {
    const running = await server(300, 'return new Promise(() => {});');
    expect([await running.stop(), running.output]).toEqual([1, expect.stringContaining('had not closed')]);
  });

  test('cuts requests off at the deadline, still closes the beans, and exits with 1', async () => {
    const running = await server(100, 'throw new Error("stuck");');
    const answer = get(running.port, '/50000').catch((error) => error.code);
    await running.began(50_000);
    expect([await running.stop(), await answer]).toEqual([1, 'ECONNRESET']);
    expect(running.output).toMatch(/cut off[^]*slow failed to close: stuck/);
  });
});

test('a port that is in use or no number is a clear error, and the container is closed', async () => {
  let closed = 0;
  @Singleton
  class Resource {
    [Symbol.dispose]() {
      closed++;
    }
  }
  const attempt = (port) =>
    problem(() => listen(() => {}, wire([Resource]), { port, host: '127.0.0.1' }), 'listen-failed');
  expect((await attempt(await serve(() => {}))).message).toContain('The port is in use');
  expect((await attempt('http')).message).toContain('must be a number');
  expect(closed).toBe(2);
});

test('closing the server takes the signal handlers away', async () => {
  const before = process.listenerCount('SIGTERM');
  const server = await listen(() => {}, wire([]), { port: 0, host: '127.0.0.1' });
  expect(process.listenerCount('SIGTERM')).toBe(before + 1);
  await new Promise((resolve) => server.close(resolve));
  expect(process.listenerCount('SIGTERM')).toBe(before);
});
