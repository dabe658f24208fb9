import type { AddressInfo } from 'node:net';
import { listen, mount } from 'dinistiq/web';
import express from 'express';

const app = express();
const container = await mount(app, new URL('.', import.meta.url), {}, { strict: true });
const server = await listen(app, container, { host: '127.0.0.1', port: container.getBean(Number, 'port') });
console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
