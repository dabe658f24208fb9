import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';
import { get } from './web.ts';

/** A proxy on loopback that sends requests in turn to those of `ports` that are ready. It never tries a request twice. */
export async function balancer(ports) {
  const agent = new Agent({ keepAlive: true });
  let ready = [];
  let turn = 0;
  const pick = () => ready[turn++ % ready.length];
  const isReady = (port) =>
    get(port, '/health/ready').then(
      ({ status }) => status === 200,
      () => false,
    );
  const probe = async () => {
    const answers = await Promise.all(ports.map(isReady));
    ready = ports.filter((_, index) => answers[index]);
  };
  await probe();
  const timer = setInterval(probe, 100);

  const server = createServer((req, res) => {
    const { method, url: path, headers } = req;
    const forwarded = request({ host: '127.0.0.1', port: pick(), method, path, headers, agent }, (answer) => {
      const { connection: _, ...rest } = answer.headers;
      res.writeHead(answer.statusCode, rest);
      pipeline(answer, res, () => {});
    });
    forwarded.on('error', (error) => (res.headersSent ? res.destroy() : res.writeHead(502).end(error.code)));
    req.pipe(forwarded);
  });
  server.on('upgrade', (req, socket) => {
    const upstream = connect(pick(), '127.0.0.1');
    const headers = Object.entries(req.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${req.url} HTTP/1.1\r\n${headers.join('')}\r\n`);
    pipeline(socket, upstream, socket, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    clearInterval(timer);
    agent.destroy();
    server.close().closeAllConnections();
  });
  return { port: server.address().port, ready: () => ready };
}
