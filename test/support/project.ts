import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';
import { onTestFinished } from 'vitest';

export const checkout = realpathSync(fileURLToPath(new URL('../..', import.meta.url)));

/** An empty folder that goes when the test ends. */
export function folder(name = '') {
  const top = realpathSync(mkdtempSync(join(tmpdir(), 'dinistiq-')));
  onTestFinished(() => rmSync(top, { recursive: true, force: true }));
  mkdirSync(join(top, name), { recursive: true });
  return join(top, name);
}

export function write(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

export function link(root, path, target) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  symlinkSync(target, join(root, path));
}

/** Compiles TypeScript with legacy decorators and metadata. It imports from dinistiq whatever it uses. */
export function compiled(source, type = 'es6') {
  const used = [...new Set(source.match(/(?<=@)[A-Z]\w+|\b(?:Dinistiq|token|provider|all|named|defineModule)\b/g))];
  const imports =
    /from 'dinistiq'/.test(source) || used.length === 0 ? '' : `import { ${used.join(', ')} } from 'dinistiq';`;
  const jsc = {
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
    target: 'es2022',
  };
  return transformSync(imports + source, { jsc, module: { type }, swcrc: false }).code;
}

/** A project with dinistiq linked in. A `.js` file with decorators is compiled from the TypeScript given. */
export function project(files, { name = '', type = 'module', packages = [] } = {}) {
  const root = folder(name);
  const entries = Object.entries(files).map(([path, text]) => [
    path,
    path.endsWith('.js') && /@[A-Z]/.test(text) ? compiled(text, type === 'module' ? 'es6' : 'commonjs') : text,
  ]);
  write(root, { 'package.json': JSON.stringify({ name: 'app', type }), ...Object.fromEntries(entries) });
  link(root, 'node_modules/dinistiq', checkout);
  for (const it of packages) link(root, `node_modules/${it}`, join(checkout, 'node_modules', it));
  return root;
}

/** Runs a program to its end. */
export function run(cwd, command, args, options = {}) {
  const env = { ...process.env, NODE_ENV: undefined, ...options.env };
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    timeout: 50_000,
    maxBuffer: 2 ** 28,
    ...options,
    env,
  });
  if (error) throw error;
  return { status, stdout, stderr, output: stdout + stderr };
}

export function node(cwd, ...args) {
  return run(cwd, process.execPath, args);
}

export const cli = join(checkout, 'dist/cli.js');

export function dinistiq(cwd, ...args) {
  return node(cwd, cli, ...args);
}

/** Runs a program that has to succeed, and gives its output. */
export function succeed(cwd, command, args, options) {
  const result = run(cwd, command, args, { timeout: 500_000, ...options });
  if (result.status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited with ${result.status}:\n${result.output}`);
  return result.stdout;
}

/** Starts a program, and waits until its output matches. It is killed when the test ends, if it still runs. */
export async function start(cwd, args, ready, env = {}, command = process.execPath) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, detached: true });
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const running = { child, exited, output: '', stop: (signal = 'SIGTERM') => (child.kill(signal), exited) };
  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    await exited;
  });
  const match = await new Promise((resolve, reject) => {
    let isReady = false;
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        running.output += data;
        const found = !isReady && ready.exec(running.output);
        if (found) resolve(((isReady = true), found));
      });
    }
    void exited.then((code) => reject(new Error(`It exited with ${code}:\n${running.output}`)));
  });
  return Object.assign(running, { match });
}
