import { Bean, Factory, Singleton } from 'dinistiq';
import { mount, servlets } from 'dinistiq/web';
import { cleanEnv, str } from 'envalid';
import express from 'express';
import request from 'supertest';
import { expect, test } from 'vitest';
import { mock } from 'vitest-mock-extended';
import { setUp, wire } from '../support/containers.ts';

test('a mock and an envalid object are no servlets, and a filter behind any decorator or proxy still is one', async () => {
  const Logged = (type) => class extends type {};
  @Logged
  @Singleton
  class Login {
    getUrlPatterns() {
      return ['/admin'];
    }
    service(_req, res) {
      res.sendStatus(401);
    }
  }
  @Singleton
  class Mailer {}
  @Factory
  class Parts {
    @Bean(Object) env() {
      return cleanEnv({ HOST: 'db' }, { HOST: str() });
    }
  }
  const hiding = {
    name: 'hiding',
    afterInit: (bean) => (bean instanceof Login ? new Proxy({}, { get: (_, key) => bean[key] }) : undefined),
  };
  const app = express();
  await mount(app, ...setUp([Login, Mailer, Parts], { overrides: [[Mailer, mock()]], extensions: [hiding] }));
  expect((await request(app).get('/admin')).status).toBe(401);
});

test('a servlet that is two beans runs once', async () => {
  let runs = 0;
  const filter = { getUrlPatterns: () => ['/*'], service: (_req, _res, next) => (runs++, next()) };
  const app = express().use(servlets(wire([], { externals: { first: filter, second: filter } })));
  await request(app).get('/');
  expect(runs).toBe(1);
});
