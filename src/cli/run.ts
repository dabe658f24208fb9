import { Dinistiq } from '../dinistiq.js';
import { type Problem } from '../problems/problem.js';
import { counted } from '../problems/words.js';
import { application, loadEnvFiles } from './application.js';
import { complain, print } from './output.js';
import type { Flags } from './usage.js';

export async function run(paths: string[], flags: Flags): Promise<number> {
  loadEnvFiles(flags['env-file']);
  const [dirs, externals, options, sources] = await application(paths, flags);
  sources?.facts.exports.compiler.close();
  // A signal during the start is honoured after it, so that what has started is closed. A later one ends the process.
  let signalledAt: number | undefined;
  const signalled = new Promise<void>((resolve) => {
    const onSignal = (): void => {
      if (Date.now() - (signalledAt ??= Date.now()) > 1000) process.exit(1);
      resolve();
    };
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  });
  const onWarning = (warning: Problem): void => complain([warning], 'warning');
  const container = await Dinistiq.create(dirs, externals, { onWarning, ...options });
  if (flags.reload) container.reloadOnChange();
  const beans = container.plan.beans.length;
  print(
    flags.json
      ? JSON.stringify({ started: true, beans })
      : `Started ${counted(beans, 'bean')}. SIGTERM or Ctrl+C closes them.`,
  );
  // Waiting for a signal does not keep Node running by itself.
  setInterval(() => {}, 2 ** 30);
  await signalled;
  await container.close();
  return 0;
}
