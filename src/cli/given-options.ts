import { PLACEHOLDER } from '../define/define.js';
import type { Options } from '../discover/options.js';
import { UsageError, type Flags } from './usage.js';

/** The options with what the command line says, which wins. */
export function withFlags(options: Options, flags: Flags): Options {
  const defined = (flags.define ?? []).map((pair) => {
    const at = pair.indexOf('=');
    if (at < 1) throw new UsageError('-D takes name=value.');
    return [pair.slice(0, at), pair.slice(at + 1)];
  });
  return {
    ...options,
    config: flags.config ?? options.config,
    strict: flags.strict ?? options.strict,
    profiles: flags.profile ?? options.profiles,
    exclude: [options.exclude ?? [], flags.exclude ?? []].flat(),
    properties: [options.properties ?? [], Object.fromEntries(defined)].flat(),
  };
}

/** External beans of which only the names are known. */
export function placeholders(names: readonly string[] = []): [string, unknown][] {
  return names.map((name) => [name, PLACEHOLDER]);
}
