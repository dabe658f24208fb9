import { once } from 'node:events';
import * as http2 from 'node:http2';
import { connect, createServer, Socket } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fakeClock, holding, problem, turn } from '../support/containers.ts';

async function listening(server) {
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** A socket that is still connecting, and a promise of its peer, which never ends by itself. */
async function connecting() {
  const server = createServer({ allowHalfOpen: true });
  const port = await listening(server);
  const peers = [];
  const accepted = new Promise((resolve) =>
    server.on('connection', (peer) => {
      const received = [];
      peers.push(peer.on('error', () => {}).on('data', (chunk) => received.push(chunk)));
      resolve({ peer, received: new Promise((done) => peer.on('end', () => done(received.join('')))) });
    }),
  );
  const socket = connect(port, '127.0.0.1');
  onTestFinished(() => [socket, ...peers].forEach((it) => it.destroy()));
  return { socket, accepted };
}

async function connected() {
  const { socket, accepted } = await connecting();
  await once(socket, 'connect');
  return { socket, ...(await accepted) };
}

describe('a socket', () => {
  test('is open until its peer has ended too, and leaves no timer', async () => {
    const { socket, peer, received } = await connected();
    fakeClock();
    const { close, warnings } = holding(socket);
    socket.cork();
    socket.write('QUIT');
    const closing = close();
    expect(await received).toBe('QUIT');
    await turn();
    expect(socket.destroyed).toBe(false);
    peer.end('BYE');
    await closing;
    expect([socket.readableEnded, socket.destroyed, warnings, vi.getTimerCount()]).toEqual([true, true, [], 0]);
  });

  test('that has sent nothing does not wait for its peer', async () => {
    const { socket } = await connected();
    fakeClock();
    const { close, warnings } = holding(socket);
    await close();
    expect([socket.destroyed, warnings]).toEqual([true, []]);
  });

  test.each([
    ['without a warning if all had been sent', false, []],
    ['with a warning if bytes were unsent', true, [expect.stringContaining('the last of 4 bytes may not have')]],
  ])('is closed after three seconds of silence, %s', async (_, isCorked, expected) => {
    const { socket, received } = await connected();
    fakeClock();
    const { close, warnings } = holding(socket);
    if (isCorked) socket.cork();
    const written = new Promise((resolve) => socket.write('QUIT', resolve));
    if (!isCorked) await written;
    const closing = close();
    await Promise.all([received, once(socket, 'finish')]);
    await turn();
    vi.advanceTimersByTime(2999);
    expect(socket.destroyed).toBe(false);
    vi.advanceTimersByTime(1);
    await closing;
    expect([socket.destroyed, warnings]).toEqual([true, expected]);
  });

  test('is closed after eight seconds if its peer talks on', async () => {
    const { socket, peer, received } = await connected();
    fakeClock();
    const { close } = holding(socket);
    socket.write('QUIT');
    const closing = close();
    await Promise.all([received, once(socket, 'finish')]);
    await turn();
    for (let round = 0; round < 3; round++) {
      vi.advanceTimersByTime(2000);
      expect(socket.destroyed).toBe(false);
      peer.write('more');
      await once(socket, 'data');
    }
    vi.advanceTimersByTime(2000);
    await closing;
    expect(socket.destroyed).toBe(true);
  });

  test('that was never connected is destroyed, whatever was written to it', async () => {
    const socket = new Socket();
    const { close } = holding(socket);
    socket.cork();
    socket.write('HELLO');
    await close();
    expect(socket.destroyed).toBe(true);
  });

  test('that is still connecting is given up if it has nothing to send', async () => {
    const socket = connect({ host: 'localhost', port: await listening(createServer()), lookup() {} });
    await holding(socket).close();
    expect(socket.destroyed).toBe(true);
  });

  test('that is still connecting delivers what was written to it', async () => {
    const { socket, accepted } = await connecting();
    socket.write('HELLO');
    const closing = holding(socket).close();
    const { peer, received } = await accepted;
    expect(await received).toBe('HELLO');
    peer.end();
    await closing;
  });

  test('that its peer resets fails the closing, since what it has sent may be lost', async () => {
    const { socket, peer, received } = await connected();
    fakeClock();
    socket.write('QUIT');
    const failed = problem(holding(socket).close, 'close-failed');
    await received;
    peer.resetAndDestroy();
    expect((await failed).message).toContain('ECONNRESET');
  });
});

describe('@destroy=close', () => {
  async function session() {
    const client = http2.connect(`http://127.0.0.1:${await listening(http2.createServer())}`);
    onTestFinished(() => client.destroy());
    await once(client, 'connect');
    return client;
  }

  test('waits until an HTTP/2 session has closed', async () => {
    const client = await session();
    const closed = vi.fn();
    await holding(client.on('close', closed), '@destroy=close').close();
    expect(closed).toHaveBeenCalledOnce();
  });

  test.each(['close', 'destroy'])('does not wait for an HTTP/2 session after its %s()', async (method) => {
    const client = await session();
    const { close } = holding(client, '@destroy=close');
    client[method]();
    await once(client, 'close');
    await expect(close()).resolves.toBeUndefined();
  });

  test('is called on any other object that says that it is closed', async () => {
    const close = vi.fn((done) => done());
    await holding({ closed: true, close }, '@destroy=close(callback)').close();
    expect(close).toHaveBeenCalledOnce();
  });
});
