import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'vitest';
import { checkout, run, start } from './project.ts';

/** The code blocks of a page, by section. A block is a file if its first line, a comment, or its fence names one. */
export function sectionsOf(page) {
  const sections = [{ title: 'the start', blocks: [] }];
  for (const [, title, language, named, text] of readFileSync(join(checkout, page), 'utf8').matchAll(
    /^## (.*)|^```(\w*)(?: file=(\S+))?\n([^]*?)^```/gm,
  )) {
    if (title) sections.push({ title, blocks: [] });
    else
      sections.at(-1).blocks.push({ language, text, path: named ?? /^(?:\/\/|#) ([\w./-]*\.\w+)\n/.exec(text)?.[1] });
  }
  return sections.filter(({ blocks }) => blocks.length > 0);
}

export const filesOf = (blocks) =>
  Object.fromEntries(blocks.filter((it) => it.path).map(({ path, text }) => [path, text]));

export const transcriptOf = (blocks) =>
  blocks
    .filter((it) => it.language === 'console')
    .map((it) => it.text)
    .join('');

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Runs each `$ command` of a console block, and compares its output. A line `...` stands for any lines. */
export async function replay(root, transcript, variables = {}) {
  const env = { NO_COLOR: '1', PORT: String(await freePort()), ...variables };
  let background;
  for (const [, command, expected] of transcript.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    if (command.endsWith(' &')) {
      background = await start(root, ['-c', `exec env ${command.slice(0, -2)}`], /\n/, env, 'bash');
      continue;
    }
    if (command === 'kill $!') {
      expect(await background.stop(), background.output).toBe(0);
      continue;
    }
    const { output, status } = run(root, 'bash', ['-c', command.replace(':3000', `:${env.PORT}`)], {
      env,
      timeout: 300_000,
    });
    const pattern = expected
      .split(/^\.\.\.\n/m)
      .map((part) => part.replace(/[^\w\s]/g, '\\$&'))
      .join('(?:.*\n)*');
    expect(output.replaceAll('\r', '').replace(/(?<=.)$/, '\n'), command).toMatch(new RegExp(`^${pattern}$`));
    if (!command.includes('dinistiq check')) expect(status, `${command}\n${output}`).toBe(0);
  }
}

/** The code blocks of the README's first program. */
export const FIRST_PROGRAM = sectionsOf('README.md').find(({ title }) => title === 'A first program').blocks;
