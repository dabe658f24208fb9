import { join } from 'node:path';
import { Property, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';
import { dinistiq, folder, project, write } from '../support/project.ts';

@Singleton
class Mailer {
  @Property({ secret: true, type: Number }) pin = 0;
  a = '';
  b = '';
  c = '';
  d = '';
}

test("a bean's own file wins over the shared one, and a profile over both", () => {
  const files = {
    'defaults.properties': 'mailer.a=1\nmailer.b=1\nmailer.c=1\nmailer.d=1',
    'defaults/mailer.properties': 'b=2\nc=2',
    'beans.properties': 'mailer.c=3\nmailer.d=3',
    'beans/mailer.properties': 'd=4',
    'profiles/dev/Beans.PROPERTIES': 'mailer.d=${a}${NONE?:5}',
  };
  expect(wire([Mailer], { files }).getBean(Mailer)).toMatchObject({ a: '1', b: '2', c: '3', d: '4' });
  expect(wire([Mailer], { files, profiles: 'dev' }).getBean(Mailer).d).toBe('15');
});

test('names and keys may have dots, and @ keys work', () => {
  const container = wire([Mailer], {
    files: {
      'dinistiq/app.properties': 'db=Object\ndb.pool=Object',
      'beans.properties': 'db.ssl.on=true\ndb.pool.max=5\nmailer.@scope=prototype',
    },
  });
  expect([container.getBean('db'), container.getBean('db.pool')]).toEqual([{ ssl: { on: true } }, { max: 5 }]);
  expect(container.getBean(Mailer)).not.toBe(container.getBean(Mailer));
});

test('a mistake has its line as it is written, with secrets masked', async () => {
  const files = { 'beans.properties': 'mailer.a=x\nmailer.pin=12x4' };
  expect(await problem(() => wire([Mailer], { files }), 'bad-value')).toMatchObject({
    line: 2,
    source: 'mailer.pin=***',
  });
  const { warnings } = await plan([Mailer], { files: { 'beans.properties': 'maler.a=x\nport=1' } });
  expect(warnings.map(({ line, message }) => [line, message])).toEqual([
    [2, expect.stringContaining('bean.key=value')],
    [1, expect.stringContaining('Did you mean mailer?')],
  ]);
});

test('a file of that name that is a flat source stays one', () => {
  const config = write(folder(), {
    'defaults.properties': 'mailer.url=x',
    'beans/mailer.properties': 'a=${mailer.url}',
  });
  expect(wire([Mailer], { config, properties: join(config, 'defaults.properties') }).getBean(Mailer).a).toBe('x');
});

test('it alone makes a folder the default root, and settings shows its comment', () => {
  const root = project({
    'dist/a.js': '@Singleton export class Mailer { size = 1; }',
    'config/defaults.properties': '# How many.\nmailer.size=2',
  });
  expect(JSON.parse(dinistiq(join(root, 'dist'), 'settings', '.', '--json').stdout).settings).toMatchObject([
    { key: 'size', default: '2', comment: 'How many.' },
  ]);
});
