import { basename } from 'node:path/posix';
import { NONE } from './marks.js';
import { defaultName } from './names.js';

/** What `dinistiq compile --only` has left out of an application, as the wiring holds it. */
export interface OmittedNames {
  beans: readonly string[];
  /** Each with its folders, as `billing/Invoice`. */
  classes: readonly string[];
  /** The profiles that the application knows. */
  profiles: readonly string[];
}

/** The beans and classes that the application has, and this entry point does not. What is written for them is no mistake. */
export class Omitted {
  readonly beans: ReadonlySet<string>;

  constructor(readonly names: OmittedNames = { beans: NONE, classes: NONE, profiles: NONE }) {
    this.beans = new Set(names.beans);
  }

  get classes(): { name: string; folders: string[] }[] {
    return this.names.classes.map((path) => ({ name: basename(path), folders: path.split('/').slice(0, -1) }));
  }

  /** The names that settings can be for. */
  get settable(): string[] {
    return [...this.beans, ...this.classes.map(({ name }) => defaultName(name))];
  }

  /** Says that a bean or a class of this name has been left out, if one has. */
  why(name: string): string | undefined {
    const isOmitted = this.beans.has(name) || this.classes.some((it) => it.name === name);
    if (!isOmitted) return undefined;
    return `${name} was left out of this wiring by the option only. Compile it with --only ${name} as well.`;
  }
}
