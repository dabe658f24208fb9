import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { DinistiqError } from 'dinistiq';
import { listen, mount } from 'dinistiq/web';
import express from 'express';

const app = express().disable('x-powered-by');
try {
  const container = await mount(app, new URL('.', import.meta.url), {}, { strict: true });
  const server = container.getBean<Server>('server').on('request', app);
  const host = container.getBean(String, 'host');
  const port = container.getBean(Number, 'port');
  await listen(server, container, { host, port, delay: container.getBean(Number, 'stopDelay') });
  console.log(`Listening on http://${host}:${(server.address() as AddressInfo).port}`);
} catch (error) {
  console.error(error instanceof DinistiqError ? error.message : error);
  process.exitCode = 1;
}
