import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { openPage } from './browser.ts';
import { dinistiq, folder, write } from './project.ts';

/** Opens the graph page of an application, and checks that it loads nothing else. `members` are added to its data. */
export async function graphPage(root, dir, members = {}) {
  const html = dinistiq(root, 'graph', dir, '--format', 'html').stdout.replace(
    /(<script id="data"[^>]*>)([^<]*)/,
    (_, tag, json) => tag + JSON.stringify({ ...JSON.parse(json), ...members }).replaceAll('<', '\\u003c'),
  );
  const url = pathToFileURL(join(write(folder(), { 'graph.html': html }), 'graph.html')).href;
  const opened = await openPage();
  const requests = [];
  opened.page.on('request', (request) => requests.push(request.url()));
  await opened.page.goto(url);
  expect(requests).toEqual([url]);
  return opened;
}
