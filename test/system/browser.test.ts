import { expect, test } from 'vitest';
import { openPage } from '../support/browser.ts';
import { startExample } from '../support/example.ts';
import { graphPage } from '../support/graph-page.ts';
import { checkout, folder, project } from '../support/project.ts';

const MARKUP = '<img src=x onerror=alert(1)></script>';

test('the graph page is usable at 500 beans', async () => {
  const needs = (n) =>
    [...new Set([Math.floor(n / 2), Math.floor(n / 3), n - 7])]
      .filter((it) => it >= 0 && it < n)
      .map((it) => `Service${it}`);
  const classes = Array.from(
    { length: 499 },
    (_, n) =>
      `@Singleton @Inject(${n === 300 ? "token('Absent')" : needs(n)}) export class Service${n} { timeout = 1; }`,
  );
  const root = project({
    'app/beans.js': classes.join('\n'),
    'config/dinistiq/a.properties': `${MARKUP.replace(/[ =]/g, '\\$&')}=String("${MARKUP}")`,
    'config/defaults/service120.properties': 'timeout=5',
    'config/beans/service120.properties': 'timeout=30',
  });
  const { page, incidents, picture } = await graphPage(root, 'app');
  const texts = (selector) => page.locator(selector).allTextContents();
  expect([await page.textContent('#count'), await texts('#beans .problem')]).toEqual([
    '500 of 500 beans, 1 problem',
    ['service300'],
  ]);
  await page.click('#beans .problem');
  expect([await page.textContent('#details .problem'), await texts('.node.problem')]).toEqual([
    expect.stringContaining('needs an Absent'),
    ['service300'],
  ]);
  await picture('graph-problem');

  await page.fill('#search', 'timeout');
  await page.press('#search', 'Enter');
  expect((await texts('.node')).sort()).toEqual(
    [113, 120, 127, 240, 241, 360, 361, 362, 40, 60].map((n) => `service${n}`),
  );
  expect(await page.textContent('#details')).toMatch(
    /Dependencies.*service60.*Settings.*timeout=30.*beat.*timeout=5.*Dependents.*service127/,
  );
  await picture('graph-bean');
  await page.click('.node:has-text("service60")');
  expect(await page.textContent('h1')).toBe('service60');

  await page.fill('#search', 'img');
  await page.click('#beans button');
  expect([await page.textContent('h1'), await page.locator('img').count()]).toEqual([MARKUP, 0]);

  await page.selectOption('#depth', 'all');
  await expect.poll(() => page.locator('.node').count(), { timeout: 300_000 }).toBe(500);
  await picture('graph-all');
  expect(incidents).toEqual([]);
});

test('the graph page starts with the whole of a small application', async () => {
  const { page, incidents, picture } = await graphPage(checkout, 'example/dist');
  await page.click('.node:has-text("codes")');
  await picture('graph-example');
  expect([await page.locator('.node').count(), incidents]).toEqual([await page.locator('#beans li').count(), []]);
});

test("the example's page shortens a link, and keeps what is typed text", async () => {
  const { base } = await startExample({ DATA_DIR: folder() });
  const { page, incidents, picture } = await openPage();
  const submit = async (text) => {
    await page.fill('input', text);
    await Promise.all([page.waitForEvent('load'), page.click('button')]);
  };
  await page.goto(base);
  await submit(`${base}/health?${MARKUP}`);
  await submit(`">${MARKUP}`);
  expect([
    await page.inputValue('input'),
    await page.textContent('[role=alert]'),
    await page.locator('img').count(),
  ]).toEqual([`">${MARKUP}`, expect.stringContaining('whole address'), 0]);
  await picture('example');
  await Promise.all([page.waitForURL(/health/), page.click('td a')]);
  expect([await page.textContent('body'), incidents]).toEqual([expect.stringContaining('"up"'), []]);
});
