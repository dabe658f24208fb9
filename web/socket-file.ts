import { once } from 'node:events';
import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** A lock that is older was left by a process that was killed. */
const OLDEST_LOCK = 5000;

/**
 * Removes the socket's file that a killed process has left, and then calls `listen`. The workers of a cluster all try that
 * at once, and one must not remove what another has just made, so they take turns.
 */
export async function withFreePath(path: string, listen: () => Promise<unknown>): Promise<unknown> {
  if (!(await isAbandoned(path))) return listen();
  const lock = `${path}.dinistiq-lock`;
  while (!tryToLock(lock)) await sleep(10);
  try {
    if (await isAbandoned(path)) rmSync(path);
    return await listen();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

function tryToLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const made = lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - made) > OLDEST_LOCK) rmSync(lock, { recursive: true, force: true });
    return false;
  }
}

async function isAbandoned(path: string): Promise<boolean> {
  if (process.platform === 'win32' || path.startsWith('\0') || !lstatSync(path, { throwIfNoEntry: false })?.isSocket())
    return false;
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
  } finally {
    probe.destroy();
  }
}
