/** An application, and the tests that its team would write for it under Jest or vitest. */
export const RUNNER_APP = {
  'src/mailer.ts': `import { Implements, Singleton, token } from 'dinistiq';
    import { sign } from './signature.js';
    export interface Channel { send(to: string): string }
    export const Channel = token<Channel>('Channel');
    @Singleton @Implements(Channel)
    export class Mailer {
      host = '';
      send(to: string) { return sign(to + ' by ' + this.host); }
    }`,
  'src/clock.ts': `import { Inject, named, PostConstruct, Singleton } from 'dinistiq';
    @Singleton @Inject(named('log'))
    export default class Clock {
      constructor(readonly log: unknown) {}
      @PostConstruct start() {}
      now() { return 'noon'; }
    }`,
  'src/signature.ts': `export function sign(text: string) { return text + ', signed'; }`,
  'src/signup.ts': `import { Inject, named, Singleton } from 'dinistiq';
    import Clock from './clock.js';
    import { Mailer } from './mailer.js';
    @Singleton @Inject(Mailer, Clock, named('log'))
    export class Signup {
      constructor(readonly mailer: Mailer, readonly clock: Clock, readonly log: { level: string }) {}
      register(to: string) { return this.mailer.send(to); }
    }`,
  'src/hello.ts': `import { Singleton } from 'dinistiq';
    import { RegisterableServlet } from 'dinistiq/web';
    import type { Request, Response } from 'express';
    @Singleton
    export class Hello extends RegisterableServlet {
      getUrlPatterns() { return ['/hello']; }
      doGet(_: Request, res: Response) { res.send('hello'); }
    }`,
  'config/dinistiq/app.properties': 'log=pino#pino\n',
  'config/beans/mailer.properties': 'host=smtp\n',
};

const WAYS = { sync: "new Dinistiq('src', {}, options)", async: "await Dinistiq.create('src', {}, options)" };

/** A test file that makes the container in each way, and expects no warning. The ways have a file each, as the first loads for both. */
export function inEachWay(name, head, body, ways = Object.keys(WAYS)) {
  const fileFor = (way) => `import { Dinistiq } from 'dinistiq';
    import { Signup } from '../src/signup.js';
    ${head}
    test('${name}', async () => {
      const warnings: unknown[] = [];
      const options = { onWarning: (warning: unknown) => void warnings.push(warning) };
      const container = ${WAYS[way]};
      const signup = container.getBean(Signup);
      expect(warnings).toEqual([]);
      ${body}
      await container.close();
    });`;
  return Object.fromEntries(ways.map((way) => [`test/${name}-${way}.test.ts`, fileFor(way)]));
}

/** `mocker` is `jest` or `vi`. */
export function runnerTests(mocker) {
  const esm = mocker === 'jest' ? '__esModule: true,' : '';
  const mailer = "import { Channel, Mailer } from '../src/mailer.js';";
  const clock = "import Clock from '../src/clock.js';";
  return {
    ...inEachWay(
      'scan',
      `${mailer} import { pino } from 'pino';`,
      `expect(signup).toBeInstanceOf(Signup);
      expect(signup.mailer).toBe(container.getBean(Mailer));
      expect(container.getBean(Channel)).toBeInstanceOf(Mailer);
      expect(signup.register('ada')).toBe('ada by smtp, signed');
      expect(signup.log.level).toBe(pino().level);`,
    ),
    ...inEachWay(
      'package-factory',
      `${mocker}.mock('pino', () => ({ pino: () => ({ level: 'mocked' }) }));`,
      "expect(signup.log.level).toBe('mocked');",
    ),
    ...inEachWay(
      'package-automock',
      `import { pino } from 'pino'; ${mocker}.mock('pino');
      ${mocker}.mocked(pino).mockImplementation(function () { return { level: 'mocked' } as never; });`,
      "expect(signup.log.level).toBe('mocked'); expect(pino).toHaveBeenCalledTimes(1);",
    ),
    ...inEachWay(
      'imported-module',
      `${mocker}.mock('../src/signature.js', () => ({ sign: () => 'forged' }));`,
      "expect(signup.register('ada')).toBe('forged');",
    ),
    ...inEachWay(
      'bean-automock',
      `${mailer} ${clock} ${mocker}.mock('../src/mailer.js'); ${mocker}.mock('../src/clock.js');`,
      `expect(signup.mailer).toBe(container.getBean(Mailer));
      expect(container.getBean(Channel)).toBe(signup.mailer);
      expect(container.getBean('clock')).toBe(container.getBean(Clock));
      expect(signup.clock.now()).toBeUndefined();
      expect(signup.register('ada')).toBeUndefined();
      expect(signup.mailer.send).toHaveBeenCalledWith('ada');`,
    ),
    ...inEachWay(
      'bean-factory',
      `${mailer}
      ${mocker}.mock('../src/mailer.js', () => ({ Mailer: class { send() { return 'faked'; } } }));
      ${mocker}.mock('../src/clock.js', () => ({
        ${esm} default: ${mocker}.fn(function () { return { now: () => 'midnight' }; }),
      }));`,
      `expect(container.getBean('mailer')).toBeInstanceOf(Mailer);
      expect(signup.register('ada')).toBe('faked');
      expect(signup.clock.now()).toBe('midnight');`,
    ),
    'test/web.test.ts': `import * as web from 'dinistiq/web';
      import express from 'express';
      import type { AddressInfo } from 'node:net';
      import { Hello } from '../src/hello.js';
      test('web', async () => {
        const app = express();
        const container = await web.mount(app, 'src', {}, { strict: true });
        expect(container.getBean(Hello)).toBeInstanceOf(web.RegisterableServlet);
        const server = await web.listen(app, container, { port: 0, host: '127.0.0.1' });
        const response = await fetch('http://127.0.0.1:' + (server.address() as AddressInfo).port + '/hello');
        const text = await response.text();
        server.close();
        expect(text).toBe('hello');
        await container.close();
      });`,
    'test/error.test.ts': `import { Dinistiq, DinistiqError } from 'dinistiq';
      test('error', async () => {
        const start = () => new Dinistiq('src', {}, { config: [] });
        expect(start).toThrow(DinistiqError);
        expect(start).toThrow(/src.clock\\.ts:4 {2}missing-bean\\n.*log/);
        await expect(Dinistiq.create('src', {}, { config: [] })).rejects.toBeInstanceOf(DinistiqError);
      });`,
  };
}
