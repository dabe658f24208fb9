import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { FlatValue } from '../../model/blueprint.js';
import { isObject } from '../../model/types.js';
import type { Findings } from '../../problems/findings.js';
import { alphabetical, type Entry } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { CONTROL_VARIABLES } from '../../model/variables.js';
import { readEnvFile, type EnvEntry } from './env-file.js';
import { expanded } from './expansion.js';

/** Variables by name, as in `process.env`. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** The real environment, and behind it the files of the option `envFiles`. */
export class LayeredEnvironment {
  readonly #entries: readonly EnvEntry[];
  readonly #ofFiles: ReadonlyMap<string, FlatValue & { value: string }>;

  constructor(
    readonly real: Environment,
    readonly files: readonly string[],
    findings: Findings,
    parent?: LayeredEnvironment,
  ) {
    const own = files.filter((file) => existsSync(file)).flatMap((file) => readEnvFile(file, findings));
    this.#entries = parent ? [...parent.#entries, ...own] : own;
    this.#ofFiles = expanded(this.#entries, (name) => this.#real(name), findings.report);
  }

  get(name: string): string | undefined {
    return this.#real(name) ?? this.#ofFiles.get(name)?.value;
  }

  /** A variable with its origin. */
  find(name: string): FlatValue | undefined {
    const value = this.#real(name);
    return value === undefined
      ? this.#ofFiles.get(name)
      : { value, from: 'environment', doubt: this.#doubtAbout(name) };
  }

  names(): string[] {
    return [...Object.keys(this.real), ...this.#ofFiles.keys()];
  }

  /** The paths in a variable that is written like `PATH`. One that leads nowhere is reported. */
  pathsIn(name: string, report: Report): string[] {
    const paths = (this.get(name) ?? '')
      .split(delimiter)
      .map((path) => path.trim())
      .filter(Boolean);
    return paths
      .map((path) => resolve(path))
      .filter((path) => {
        if (existsSync(path)) return true;
        const message = `${name} names this, and it is not there. Its paths are separated by "${delimiter}", and a relative one starts at the working directory.`;
        report({ code: 'bad-file', message, file: path });
        return false;
      });
  }

  /** The variables that start with `DINISTIQ_`, and are meant to set values. Those that lack the second underscore come first. */
  settingVariables(warn: Report): Entry[] {
    const names = this.names().filter((name) => /^dinistiq_/i.test(name));
    return names
      .sort((a, b) => Number(a[9] === '_') - Number(b[9] === '_') || alphabetical(a, b))
      .flatMap((variable) => {
        const value = this.get(variable);
        const { place, doubt } = this.#ofFiles.get(variable) ?? {};
        if (doubt) warn({ code: 'doubtful-value', message: doubt.message, ...place });
        if (value === undefined || CONTROL_VARIABLES.includes(variable) || isServiceLink(variable, value)) return [];
        return { key: variable, value, variable, ...place };
      });
  }

  /** An object that checks variables may throw if it is asked for one that it lacks. */
  #real(name: string): string | undefined {
    const value: unknown = name in this.real ? this.real[name] : undefined;
    return value == null || isObject(value) ? undefined : String(value);
  }

  /** Windows finds a variable in any case, and other systems do not. It spells PATH as Path, and everyone means that. */
  #doubtAbout(name: string): FlatValue['doubt'] {
    if (process.platform !== 'win32' || name === 'PATH') return undefined;
    const names = Object.keys(this.real);
    const actual = names.includes(name) ? undefined : names.find((other) => other.toUpperCase() === name.toUpperCase());
    const message = `the name ${name} finds the variable ${actual} only because Windows ignores case. Write ${actual} if you mean that, or choose another name.`;
    return actual === undefined ? undefined : { message, level: 'warn' };
  }
}

/** Kubernetes tells each pod of every service, by variables that start with the service's name. */
function isServiceLink(name: string, value: string): boolean {
  if (/^dinistiq__/i.test(name)) return false;
  return (
    /_SERVICE_(?:HOST|PORT)|_PORT_\d+_(?:TCP|UDP)/.test(name) ||
    (name.endsWith('_PORT') && /^(?:tcp|udp):\/\//.test(value))
  );
}
