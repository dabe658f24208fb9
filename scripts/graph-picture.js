// Makes docs/graph.png from the example's graph page. It needs Chromium: on the PATH, or named by CHROMIUM.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const output = (command, ...args) => execFileSync(command, args, { encoding: 'utf8' });
const ONLY_THE_DRAWING =
  'nav, aside, #tools { display: none !important } body { grid-template: 100vh / 1fr !important }';

output(process.execPath, 'scripts/prepare-checkout.js');
const html = output(process.execPath, 'dist/cli.js', 'graph', 'example/dist', '--format', 'html');

const executablePath = process.env.CHROMIUM ?? output('which', 'chromium').trim();
const args = ['--disable-gpu', '--disable-lcd-text', '--disable-background-networking'];
const browser = await chromium.launch({ executablePath, args });
try {
  const page = await browser.newPage({ viewport: { width: 740, height: 490 }, deviceScaleFactor: 1.5 });
  await page.setContent(html.replace('</style>', `${ONLY_THE_DRAWING}</style>`));
  await page.screenshot({ path: 'docs/graph.png' });
} finally {
  await browser.close();
}
