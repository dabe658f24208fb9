import { defineModule, override } from 'dinistiq';
import { expect, test } from 'vitest';
import { wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

test.each([
  ['billing', 'fakes'],
  ['shop', 'fakes'],
])('the settings of %s give way to those of %s, which overrides it, whatever their names', (base, by) => {
  class Mailer {
    host = '';
  }
  const moduleOf = (name) =>
    defineModule({ name, config: write(folder(), { 'beans/mailer.properties': `host=${name}` }) });
  const modules = [override(moduleOf(base)).with(moduleOf(by))];
  const container = wire([Mailer], { modules, files: { 'dinistiq/app.properties': 'mailer=Mailer' } });
  expect(container.getBean('mailer').host).toBe(by);
});
