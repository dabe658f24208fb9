import type { AddressInfo } from 'node:net';
import { listen, mount } from 'dinistiq/web';
import express from 'express';

const app = express();
const container = await mount(app, new URL('.', import.meta.url), {}, { strict: true });
const host = container.getBean(String, 'host');
const server = await listen(app, container, {
  host,
  port: container.getBean(Number, 'port'),
  delay: container.getBean(Number, 'stopDelay'),
  keepAliveTimeout: container.getBean(Number, 'keepAlive'),
});
console.log(`Listening on http://${host}:${(server.address() as AddressInfo).port}`);
