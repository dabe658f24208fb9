import { expect, test } from 'vitest';
import { dinistiq, project } from '../support/project.ts';

const APP = `
  const Fast = qualifier('Fast');
  export class Store {}
  @Singleton export class Disk extends Store {}
  @Singleton @Fast export class Memory extends Store {}
  @Singleton export class Clock { zone = 'UTC'; }
  export class Absent {}
  export class Link { constructor(next) {} }
  @Singleton export class Chooser {
    @Inject(Clock) only;
    @Inject(Store) @Fast qualified;
    @Inject(Store) plain;
    @Inject(all(Store)) every;
    @Inject(locator(Store)) located;
    @Inject(Absent) @Optional byType;
    @Named('nothing') @Optional byName;
    @Named('HOST') @Inject(String) host;
    @Named('HOST') untyped;
    @Named('clock') bean;
  }
  @Singleton export class Service {
    @Property({ type: Number }) typed;
    @Property({ type: String }) joined;
    @Property({ type: String }) many;
    @Property({ type: String }) declared;
    @Property({ type: String }) ofEntry;
    @Property({ type: String }) belowEntry;
    @Property({ type: String }) ofBean;
    @Property({ type: String }) ofValue;
    @Property loose;
    @Property bean;
    @Property literal;
    @Property({ secret: true, type: String }) combination;
    plain;
    open() {}
  }`;

const FILES = {
  'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['app'] } }),
  'app/beans.js': `import { all, Inject, locator, Named, Optional, Property, qualifier, Singleton } from 'dinistiq';${APP}`,
  'config/dinistiq/a.properties': 'link=Absent\ntokenStore=Absent\nname=String(${HOST})',
  'config/dinistiq/b.properties': [
    'link=Link(1, 2)',
    'tokenStore=Link(1)',
    'pool=Object(max=1, clock=${clock})',
    'home=URL(https://example.org)',
  ].join('\n'),
  'config/defaults/service.properties': 'combination=hunter22',
  'config/beans/service.properties': [
    'typed=${UNSET:${OTHER:1}}',
    'joined=${HOST}:${base}',
    `many=${[...'ABCDEFGHIJ'].map((name) => `\${UNSET_${name}:x}`).join('')}`,
    'declared=${name}',
    'ofEntry=${pool.max}',
    'belowEntry=${pool.clock.zone}',
    'ofBean=${clock.zone}',
    'ofValue=${home.host}',
    'loose=1',
    'bean=${clock}',
    'literal=Integer(1)',
    'combination=hunter23',
    'plain=1',
    'base=80',
    '@lazy=true',
    '@init=open',
    '@destroy=close',
  ].join('\n'),
};

function ask(command) {
  const { status, stdout } = dinistiq(project(FILES), ...command, '-DHOST=db');
  expect(status, stdout).toBe(0);
  return JSON.parse(stdout);
}

test('the graph tells why each point has what it has, and where each value is from', () => {
  const beans = Object.fromEntries(
    ask(['graph', '--values', '--format', 'json']).beans.map((bean) => [bean.name, bean]),
  );
  const because = (words, passedOver = []) => ({ reason: expect.stringContaining(words), passedOver });
  expect(beans.chooser.dependencies).toMatchObject([
    because('only one of its type'),
    because('only one with that qualifier'),
    because('has no qualifier', ['memory']),
    because('every Store'),
    because('locator'),
    because('no bean is an Absent'),
    because('nothing is named nothing'),
    { ...because('named HOST'), value: '"db"', sources: [expect.stringMatching(/^HOST is from/)] },
    because('named HOST'),
    because('named clock'),
  ]);
  expect(beans.link.dependencies).toMatchObject([
    { label: 'argument 1', value: '1' },
    { label: 'argument 2', value: '2' },
  ]);
  expect(beans.tokenStore.beaten).toMatchObject([{ text: 'tokenStore=Absent' }]);

  const settings = Object.fromEntries(beans.service.settings.map((setting) => [setting.label, setting]));
  expect(beans.service.settings.map(({ label }) => label).filter((key) => key.startsWith('@'))).toEqual([
    '@init',
    '@destroy',
    '@lazy',
  ]);
  expect(settings).toMatchObject({
    typed: { value: '1', sources: [expect.stringMatching(/^UNSET is not/), expect.stringMatching(/^OTHER is not/)] },
    joined: { value: '"db:80"', sources: [expect.stringMatching(/^HOST is from/)] },
    many: { sources: [...'ABCDEFGH'].map((name) => expect.stringContaining(`UNSET_${name}`)) },
    declared: { value: '"db"' },
    ofValue: { value: '"example.org"' },
    combination: { value: '***', beaten: [{ text: 'combination=***' }] },
  });
});

test('check lists the values that only a start can judge, and no others', () => {
  expect(ask(['check', '--json']).unchecked.map(({ bean, key }) => `${bean}: ${key}`)).toEqual([
    'chooser: field untyped',
    'service: belowEntry',
    'service: ofBean',
    'service: loose',
    'service: plain',
    'service: @destroy',
  ]);
});
