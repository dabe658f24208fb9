import { dirname, join, relative, sep } from 'node:path';
import { application, examine, planning, type Application } from '../cli/application.js';
import { sourcePathsOf } from '../cli/compile.js';
import type { Remarks } from '../cli/output.js';
import { projectKey } from '../cli/project-key.js';
import { SourceClasses } from '../cli/sources/source-classes.js';
import type { Replan } from '../cli/sources/unchecked.js';
import { presentWiring } from '../compile/compile.js';
import { HEADER } from '../compile/writer.js';
import { classBean } from '../define/class-beans.js';
import { isFile, isFolder, unsavedTexts } from '../discover/folders.js';
import { canonical } from '../discover/host/host.js';
import { installedManifest } from '../discover/host/resolution.js';
import type { BeanDefinition } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { slips, type Slip } from '../model/names.js';
import { innermost } from '../model/wrapping.js';
import type { Prepared } from '../prepare.js';
import { Configuration } from './configuration.js';
import type { Texts } from './messages.js';

/** The plan for one state of the files. */
export class Snapshot {
  #configuration: Configuration | undefined;
  readonly #ofProfiles = new Map<string, Promise<Prepared>>();

  constructor(
    readonly prepared: Prepared,
    /** What `check src` says. */
    readonly remarks: Remarks,
    readonly slips: readonly Slip[],
    /** Missing in a project without TypeScript. */
    readonly source: SourceClasses | undefined,
    /** The declarations need wiring that only a fresh process can load. */
    readonly isOutdated: boolean,
    readonly replan: Replan,
  ) {}

  get configuration(): Configuration {
    return (this.#configuration ??= new Configuration(this.prepared));
  }

  /** The plan in which the files of a profile count. */
  async under(profile: string | undefined): Promise<Prepared> {
    const { profiles } = this.prepared.discovery;
    if (profile === undefined || profiles.includes(profile)) return this.prepared;
    return remembered(this.#ofProfiles, profile, () => this.replan([], { profiles: [...profiles, profile] }));
  }

  /** The bean that takes the settings of a name, also if it is left out, or only another profile has it. */
  async beanNamed(name: string, profile: string | undefined): Promise<FoundBean | undefined> {
    const declaring = [...this.configuration.files.values()].find(
      ({ kind, entries }) => kind === 'declarations' && entries.some(({ key }) => key === name),
    );
    for (const tried of new Set([profile, declaring?.profile])) {
      const prepared = await this.under(tried);
      const bean =
        prepared.planner.catalog.inspect(name) ?? prepared.defined.definitions.findLast((it) => it.name === name);
      if (bean) return { bean: innermost(bean), prepared };
    }
    const plain = this.prepared.classes.scanned.find(({ beanName }) => beanName === name);
    return plain && { bean: classBean(name, plain, { ...plain.found, kind: 'scanned' }), prepared: this.prepared };
  }
}

/** A bean, and a plan that has it. */
export interface FoundBean {
  bean: BeanDefinition;
  prepared: Prepared;
}

/** The project of the working directory, whose modules are loaded once, and which is planned again after each edit. */
export class OpenProject {
  readonly #plan: Replan;
  #latest: { version: number; snapshot: Snapshot } | undefined;
  #texts: Texts = [];

  private constructor(
    readonly given: Application,
    /** The folders and modules that `check` would be given. */
    readonly paths: readonly string[],
  ) {
    this.#plan = planning(given);
  }

  static async open(texts: Texts): Promise<OpenProject> {
    for (const [file, text] of texts) unsavedTexts.set(file, text);
    const paths = await sourcePaths();
    return new OpenProject(await application(paths, {}, { isLenient: true }), paths);
  }

  /** The last plan, however the files have changed since. */
  get latest(): Snapshot | undefined {
    return this.#latest?.snapshot;
  }

  /** Takes the editor's texts, and gives the files whose text has changed. */
  hold(texts: Texts): string[] {
    const earlier = new Map(unsavedTexts);
    this.#texts = texts;
    unsavedTexts.clear();
    for (const [file, text] of texts) unsavedTexts.set(this.spelt(file), text.replace(/^\ufeff/, ''));
    return [...unsavedTexts].flatMap(([file, text]) => (earlier.get(file) === text ? [] : file));
  }

  /** A real path, as the plan spells it. A configuration root may be a link. */
  spelt(file: string): string {
    const roots = this.latest?.prepared.discovery.roots ?? NONE;
    const root = roots.find(({ folder }) => file.startsWith(canonical(folder) + sep));
    return root ? join(root.folder, relative(canonical(root.folder), file)) : file;
  }

  /** The plan of the files as they are in a version. */
  async snapshot(version: number): Promise<Snapshot> {
    if (this.#latest?.version === version) return this.#latest.snapshot;
    const isFirst = !this.#latest;
    this.#latest = { version, snapshot: await this.#take() };
    // Only a plan shows the roots, and so how their files are spelt.
    if (isFirst && this.hold(this.#texts).length > 0) this.#latest.snapshot = await this.#take();
    return this.#latest.snapshot;
  }

  async #take(): Promise<Snapshot> {
    const [, , stated, opened] = this.given;
    const noted: Slip[] = [];
    slips.note = (slip) => noted.push(slip);
    try {
      const review = opened?.review();
      const sources = opened && review && { ...opened, facts: review.facts };
      const examined = await examine(await this.#plan([], {}), sources, stated, this.#plan);
      const { problems, reporter, classes } = examined;
      const refusal = review?.refusal.map((finding) => reporter.problem(finding)) ?? NONE;
      const remarks =
        refusal.length > 0
          ? { problems: refusal, warnings: NONE, advice: NONE }
          : { problems, warnings: reporter.warnings, advice: reporter.advice };
      const isOutdated = Boolean(review?.isOutdated) && refusal.length === 0;
      const source = sources && new SourceClasses(classes, sources.facts);
      return new Snapshot(examined, remarks, noted, source, isOutdated, this.#plan);
    } finally {
      slips.note = undefined;
    }
  }
}

/** What the key `scan` names, as sources. Without that key it is the folder `src`. */
async function sourcePaths(): Promise<string[]> {
  const key = projectKey();
  const { scan, folder } = key;
  if (!scan) return [join(folder, 'src')].filter(isFolder);
  const hasSources = isFile(join(folder, 'tsconfig.json')) && installedManifest('typescript', folder);
  if (!hasSources) return scan;
  // Generated wiring stands for the folder that it is written from.
  const isWiring = (path: string): boolean => isFile(path) && Boolean(presentWiring(path)?.startsWith(HEADER));
  return (await sourcePathsOf(key, {})).map((path) => (isWiring(path) ? dirname(path) : path));
}
