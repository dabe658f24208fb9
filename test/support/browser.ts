import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { checkout, succeed } from './project.ts';

/** A page in headless Chromium, and the errors and dialogs that it has raised. */
export async function openPage() {
  const executablePath = process.env.CHROMIUM ?? succeed(checkout, 'which', ['chromium']).trim();
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  const browser = await chromium.launch({ executablePath, args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 800 } });
  const incidents = [];
  page.on('pageerror', (error) => incidents.push(error.message));
  page.on('dialog', (dialog) => (incidents.push(dialog.message()), dialog.dismiss()));
  /** Saves a picture, if SCREENSHOTS names a folder. */
  const picture = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
  return { page, incidents, picture };
}
