import { pathToFileURL } from 'node:url';
import { filesOf } from '../../model/call-files.js';
import { captureCalls } from '../../model/call-stack.js';
import { shared } from '../../model/shared.js';
import { DinistiqError } from '../../problems/error.js';
import { shortPath } from '../../problems/places.js';
import { asHostSpells, canonical } from './host.js';

/** Modules that a scan is loading now. `interrupt` ends the wait for them; a synchronous load has none. */
export interface Load {
  files: readonly string[];
  interrupt?: (error: Error) => void;
}

export const loads = shared('loads', () => new Set<Load>());

/** Modules that were caught making a container. They stay half loaded, and are never tried again. */
const modulesWithContainers = shared('starters', () => new Set<string>());
/** For those among them that only import or call the module that does, the file of that one. */
const creators = new Map<string, string>();

/**
 * To be asked before a container is made. If the caller is a module that a scan is loading, such as an application's
 * main module under `check`, that scan is told, and the error for the caller is returned.
 */
export function refuseNestedContainer(): DinistiqError | undefined {
  if (loads.size === 0) return undefined;
  // Under import() other code runs meanwhile, and may make containers of its own. The stack tells them apart.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 100;
  const stack = new Error().stack ?? '';
  Error.stackTraceLimit = stackTraceLimit;
  const depthOf = (file: string): number => {
    const spelt = asHostSpells(file);
    return Math.max(stack.lastIndexOf(`${spelt}:`), stack.lastIndexOf(`${pathToFileURL(spelt).href}:`));
  };
  for (const { files, interrupt } of [...loads].reverse()) {
    const [file] = interrupt ? files.filter((it) => depthOf(it) >= 0).sort((a, b) => depthOf(b) - depthOf(a)) : files;
    if (file === undefined) continue;
    modulesWithContainers.add(file);
    // The first frame is that of the container, and `mount` may stand between it and its caller.
    const [own = '', ...callers] = filesOf(captureCalls(refuseNestedContainer, 4)).map(canonical);
    const creator = callers.find((other) => other !== own && !/[\\/]dist[\\/]web\.c?js$/.test(other));
    if (creator !== undefined && creator !== file) creators.set(file, creator);
    const error = nestedContainerError(file);
    if (error) interrupt?.(error);
    return error;
  }
  return undefined;
}

/** The problem with a module, if it has been caught making a container. */
export function nestedContainerError(file: string): DinistiqError | undefined {
  if (!modulesWithContainers.has(file)) return undefined;
  const creator = creators.get(file);
  const message = creator
    ? `Loading this module runs ${shortPath(creator)}, which makes a container. Move what they share into a third module, so that no bean imports that one.`
    : 'This module creates a container when it is loaded, and the scan loads it because it defines a class. ' +
      'Leave it out with the option exclude (--exclude for the command), or move the class to a file of its own.';
  return new DinistiqError([{ code: 'load-failed', message, file }]);
}
