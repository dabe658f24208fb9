import { expect, test } from 'vitest';
import { graphPage } from '../support/graph-page.ts';
import { checkout, project } from '../support/project.ts';

const MARKUP = '<img src=x onerror=alert(1)></script>';

/** Beans of several widths, with long edges. Some have a provider of a later bean or of themselves. */
function generated(count) {
  const nameOf = (n) => `${['Db', 'OrderService', 'CustomerAccountGateway'][n % 3]}${n}`;
  const classes = Array.from({ length: count }, (_, n) => {
    const earlier = new Set([Math.floor(n / 2), Math.floor(n / 3), n - 7]);
    const needs = [...earlier].filter((it) => it >= 0 && it < n).map(nameOf);
    if (n % 11 === 5 && n + 14 < count) needs.push(`provider(() => ${nameOf(n + 14)})`);
    if (n % 20 === 9) needs.push(`provider(() => ${nameOf(n)})`);
    return `@${n % 10 === 9 ? 'Prototype' : 'Singleton'} @Inject(${needs}) export class ${nameOf(n)} {}`;
  });
  return project({ 'app/beans.js': classes.join('\n') });
}

/** Runs in the page. Walks along every `stride`th edge, and names those that touch a third box or miss an end. */
function faultsOfEdges(stride) {
  // The outlines are measured alone, since the bounds of text are unreliable when it is drawn very small.
  const toDrawing = document.getElementById('drawing').getCTM().inverse();
  const boxes = [...document.querySelectorAll('.node .shape')].map((shape) => {
    const { x, y, width, height } = shape.getBBox();
    const { e, f } = toDrawing.multiply(shape.getCTM());
    const name = shape.parentNode.querySelector('.name').textContent;
    return { name, left: e + x, right: e + x + width, top: f + y, bottom: f + y + height };
  });
  const namesAt = ({ x, y }) =>
    boxes
      .filter((box) => x >= box.left - 1 && x <= box.right + 1 && y >= box.top - 1 && y <= box.bottom + 1)
      .map((box) => box.name);
  const faults = new Set();
  const edges = [...document.querySelectorAll('.edge')].filter((_, index) => index % stride === 0);
  for (const edge of edges) {
    const { from, to } = edge.dataset;
    const length = edge.getTotalLength();
    if (!namesAt(edge.getPointAtLength(0)).includes(from)) faults.add(`${from} > ${to} starts elsewhere`);
    if (!namesAt(edge.getPointAtLength(length)).includes(to)) faults.add(`${from} > ${to} ends elsewhere`);
    if (getComputedStyle(edge).markerEnd === 'none') faults.add(`${from} > ${to} has no arrowhead`);
    for (let distance = 0; distance < length; distance += 4) {
      const others = namesAt(edge.getPointAtLength(distance)).filter((name) => name !== from && name !== to);
      for (const name of others) faults.add(`${from} > ${to} passes through ${name}`);
    }
  }
  return edges.length === 0 ? ['no edges'] : [...faults];
}

async function showAll(page, count) {
  await page.selectOption('#depth', 'all');
  await expect.poll(() => page.locator('.node').count()).toBe(count);
}

const nodeOf = (page, name) => page.locator('.node', { has: page.getByText(name, { exact: true }) });

test('no edge of the example passes through a box but its two ends', async () => {
  const { page } = await graphPage(checkout, 'example/dist');
  expect(await page.evaluate(faultsOfEdges, 1)).toEqual([]);
});

test('long edges, cycles and loops go around the boxes too', async () => {
  const { page, incidents, picture } = await graphPage(generated(60), 'app');
  await showAll(page, 60);
  expect(await page.textContent('#count')).toContain('0 problems');
  expect(await page.locator('.edge.provider').count()).toBe(7);
  expect(await page.evaluate(faultsOfEdges, 1)).toEqual([]);
  await page.click('#beans button:text-is("db9")');
  await picture('graph-cycles');
  expect(incidents).toEqual([]);
});

test('all of 1,000 beans are drawn within seconds', async () => {
  const { page, incidents, picture } = await graphPage(generated(1000), 'app');
  const began = performance.now();
  await showAll(page, 1000);
  expect(performance.now() - began).toBeLessThan(10_000);
  await picture('graph-1000');
  expect([await page.evaluate(faultsOfEdges, 250), incidents]).toEqual([[], []]);
});

test('servlets, values and scoped beans differ in shape, and the legend names them', async () => {
  const { page } = await graphPage(checkout, 'example/dist');
  const classesOf = (name) =>
    nodeOf(page, name)
      .locator('.shape')
      .evaluateAll((shapes) => shapes.map((it) => it.getAttribute('class')));
  expect(await classesOf('links')).toEqual(['shape other']);
  expect(await classesOf('redirect')).toEqual(['shape servlet']);
  expect(await classesOf('health')).toEqual(['shape servlet']);
  expect(await classesOf('port')).toEqual(['shape value']);
  expect(await classesOf('requestLog')).toEqual(['shape other', 'shape other']);
  const outlines = await page.locator('#legend .shape').evaluateAll((all) => all.map((it) => it.getAttribute('d')));
  expect(new Set(outlines).size).toBe(3);
  expect(await page.locator('#legend li').allTextContents()).toEqual([
    'singleton',
    'servlet',
    'value',
    'scoped',
    'needs',
    'through a provider',
  ]);
});

test('a page without timing shows no times', async () => {
  const { page } = await graphPage(checkout, 'example/dist');
  expect(await page.locator('.caption').allTextContents()).toEqual(['request']);
  expect(await page.locator('.chain, #chain').count()).toBe(0);
  await nodeOf(page, 'links').click();
  expect(await page.textContent('#details')).not.toContain('own time');
});

test('a page with timing shows the total, the chain and the time of each bean', async () => {
  const beans = [
    { name: 'dataFolder', start: 0, own: 2.54 },
    { name: 'codes', start: 1, own: 0.01 },
    { name: 'database', start: 3, own: 1200 },
    { name: 'links', start: 1203, own: 47.2 },
  ];
  const timing = { total: 1251, chain: ['dataFolder', 'database', 'links'], beans };
  const { page, incidents, picture } = await graphPage(checkout, 'example/dist', { timing });
  const texts = (selector) => page.locator(selector).allTextContents();
  await picture('graph-timing');
  expect(await texts('#details h2')).toContain('Started in 1.25 s');
  expect(await texts('#chain td')).toEqual(
    [
      ['dataFolder', '0 ms', '2.5 ms'],
      ['database', '3.0 ms', '1.20 s'],
      ['links', '1.20 s', '47 ms'],
    ].flat(),
  );
  expect((await texts('.node.chain .name')).sort()).toEqual(timing.chain);
  const marked = await page
    .locator('.edge.chain')
    .evaluateAll((all) => all.map(({ dataset }) => `${dataset.from} > ${dataset.to}`));
  expect(marked.sort()).toEqual(['database > dataFolder', 'links > database']);
  expect(await nodeOf(page, 'codes').locator('.caption').textContent()).toBe('<0.1 ms');
  expect(await nodeOf(page, 'page').locator('.caption').count()).toBe(0);
  expect(await page.evaluate(faultsOfEdges, 1)).toEqual([]);

  await page.click('#chain button:text-is("database")');
  expect(await page.textContent('#details dl')).toMatch(/own time1\.20 sbegan at3\.0 mschain2 of the 3/);
  await nodeOf(page, 'page').click();
  expect(await page.textContent('#details dl')).toContain('not built at the start');
  expect(incidents).toEqual([]);
});

test('a large page with timing starts with the chain, whose names stay text', async () => {
  const timing = { total: 9, chain: [MARKUP, 'db0', 'orderService1'], beans: [{ name: 'db0', start: 0, own: 9 }] };
  const { page, incidents } = await graphPage(generated(60), 'app', { timing });
  expect(await page.locator('.node .name').allTextContents()).toEqual(['db0', 'orderService1']);
  expect(await page.textContent('#chain td')).toBe(MARKUP);
  expect([await page.locator('img').count(), incidents]).toEqual([0, []]);
});
