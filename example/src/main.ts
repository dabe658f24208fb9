import type { AddressInfo } from 'node:net';
import { DinistiqError } from 'dinistiq';
import { listen, mount } from 'dinistiq/web';
import express from 'express';
import { ErrorResponder } from './web/error-responder.js';

const app = express().disable('x-powered-by');
try {
  const container = await mount(app, new URL('.', import.meta.url), {}, { strict: true });
  app.use(container.getBean(ErrorResponder).handle);
  const host = container.getBean(String, 'host');
  const server = await listen(app, container, { host, port: container.getBean(Number, 'port') });
  console.log(`Listening on http://${host}:${(server.address() as AddressInfo).port}`);
} catch (error) {
  console.error(error instanceof DinistiqError ? error.message : error);
  process.exitCode = 1;
}
