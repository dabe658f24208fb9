import { requireFrom } from './host.js';

/** `dinistiq check -- <command>` puts the path of its inspector into this variable. */
export const INSPECTOR_VARIABLE = 'NODE_DINISTIQ_INSPECTOR';

/** The shape of a plan, as the inspector reads it. A bundle may hold another release than the command is of. */
export const PLAN_FORMAT = 1;

/** What takes over the start of a container while the command checks it. It never gives a container. */
export type Inspector<Start> = (start: Start, format: number) => Promise<never>;

/** The inspector of this process. A start that is not being checked only looks for the variable. */
export function activeInspector<Start>(): Inspector<Start> | undefined {
  const file = process.env[INSPECTOR_VARIABLE];
  return file ? requireFrom(file)(file).inspect : undefined;
}
