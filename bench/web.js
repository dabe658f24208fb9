// Express throughput on loopback. The client is this process, and each server has one of its own.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { build, interleaved, printRatios } from './harness.js';

const ROUTES = [...Array(50).keys()];
const CONNECTIONS = 50;
/** Short rounds lie close together in time, so that a change in the machine's load hits all servers alike. */
const REQUESTS = 2000;
const each = (line) => ROUTES.map(line).join('\n');
const READY = 'console.log(server.address().port);';
const scoped = (decorator) => `${decorator} class First { zero = 0; } ${decorator} class Second { zero = 0; }
  ${decorator} class Third { constructor(public first: First, public second: Second) {} }`;

const dinistiq = (beans, members, answer) => `import express from 'express';
  import { Inject, provider, RequestScoped, Singleton } from 'dinistiq';
  import { listen, mount } from 'dinistiq/web';
  ${beans}
  ${each((n) => `@Singleton class Route${n} { ${members} getUrlPatterns() { return ['/route${n}/:id']; } doGet(req, res) { res.send(${answer}); } }`)}
  const app = express();
  const container = await mount(app, [], {}, { classes: [${beans && 'First, Second, Third, '}${ROUTES.map((n) => `Route${n}`).join(', ')}] });
  const server = await listen(app, container, { port: 0, host: '127.0.0.1' });
  ${READY}`;

const SERVERS = {
  'plain routes': `import express from 'express';
    const app = express();
    ${each((n) => `app.get('/route${n}/:id', (req, res) => { res.send('#' + req.params.id); });`)}
    const server = app.listen(0, '127.0.0.1', () => { ${READY} });`,
  dinistiq: dinistiq('', '', "'#' + req.params.id"),
  'dinistiq, 3 request-scoped beans': dinistiq(
    scoped('@RequestScoped'),
    '@Inject(provider(Third)) third;',
    "'#' + (+req.params.id + this.third.get().first.zero)",
  ),
  'NestJS, 3 request-scoped beans': `import 'reflect-metadata';
    import { Controller, Get, Injectable, Module, Param, Scope } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    ${scoped('@Injectable({ scope: Scope.REQUEST })')}
    ${each((n) => `@Controller() class Route${n} { constructor(private third: Third) {} @Get('route${n}/:id') get(@Param('id') id: string) { return '#' + (+id + this.third.first.zero); } }`)}
    @Module({ providers: [First, Second, Third], controllers: [${ROUTES.map((n) => `Route${n}`).join(', ')}] }) class App {}
    const server = await (await NestFactory.create(App, { logger: false, bodyParser: false })).listen(0, '127.0.0.1');
    ${READY}`,
};

/** Sends a fixed number of requests over open connections, checks each answer, and gives requests a second. */
async function load(port) {
  let sent = 0;
  const began = performance.now();
  const client = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1').setEncoding('latin1').on('error', reject);
      socket.setTimeout(10_000, () => socket.destroy(new Error('The server does not answer.')));
      let id;
      let text = '';
      const ask = () => {
        if (sent === REQUESTS) return resolve(socket.destroy());
        id = sent++;
        socket.write(`GET /route${id % ROUTES.length}/${id} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
      };
      socket.on('data', (data) => {
        if ((text += data).endsWith('\r\n\r\n')) return;
        assert.ok(text.startsWith('HTTP/1.1 200') && text.endsWith(`#${id}`), text);
        text = '';
        ask();
      });
      ask();
    });
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  return (REQUESTS * 1000) / (performance.now() - began);
}

export async function web(rounds) {
  const children = [];
  const measures = {};
  try {
    for (const [name, main] of Object.entries(SERVERS)) {
      const child = spawn(process.execPath, ['main.js'], {
        cwd: build(`web ${name}`, { 'main.ts': main }, true),
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      children.push(child);
      const port = Number(await once(child.stdout, 'data', { signal: AbortSignal.timeout(30_000) }));
      measures[name] = () => load(port);
    }
    await interleaved(10, measures);
    printRatios('Express with 50 routes', 'requests/s', await interleaved(14 * rounds + 1, measures));
  } finally {
    for (const child of children) child.kill();
  }
}
