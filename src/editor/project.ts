import { join, sep } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Watcher } from '../cli/watch.js';
import { canonical } from '../discover/host/host.js';
import {
  Refusal,
  type Answer,
  type Diagnostics,
  type Question,
  type Questions,
  type Request,
  type Texts,
} from './messages.js';
import { ProjectProcess } from './project-process.js';

/** What a project needs of the server. */
export interface Host {
  texts(): Texts;
  /** How many seconds loading may take. */
  timeout: number;
  publish(): void;
  log(text: string): void;
}

/** How long edits, and changes on the disk, may go on before they are looked at. */
const QUIET = { edits: 20, sources: 150 };
/** How long a request waits for a project that is loading again, before the last one answers. */
const PATIENCE = 3000;

/** One project of the workspace. It is loaded again when a source changes, and planned again when its configuration does. */
export class Project {
  diagnostics: Diagnostics = [];
  /** The last process that has opened the project. */
  #current: ProjectProcess | undefined;
  #loading: { process: ProjectProcess; done: Promise<void> } | undefined;
  #hasFailed = false;
  #folders: ReturnType<Questions['open']>;
  #version = 0;
  #shown = -1;
  #timer: NodeJS.Timeout | undefined;
  #hasNewSources = false;
  #isChecking = false;
  readonly #watcher = new Watcher(
    () => ({
      trees: [...this.#folders.sources, ...this.#folders.roots, join(this.folder, 'config')],
      folders: [this.folder, ...this.#folders.others],
    }),
    (path) => {
      // Folders may have come or gone.
      if (!/\.\w+$/.test(path ?? '')) this.#watcher.follow();
      this.changed(path);
    },
  );

  constructor(
    readonly folder: string,
    readonly host: Host,
  ) {
    this.#folders = { sources: [join(folder, 'src')], others: [], roots: [] };
    this.#load();
  }

  /** Whether its diagnostics are those of the present texts. */
  get isCurrent(): boolean {
    return this.#shown === this.#version;
  }

  /** Whether a file lies in one of its configuration roots. */
  hasInRoots(file: string): boolean {
    return this.#folders.roots.some((root) => file.startsWith(canonical(root) + sep));
  }

  /** Takes note of an edit, or of a change on the disk. */
  changed(path: string | undefined): void {
    this.#version++;
    // A project without a root may just have got its first.
    const isConfiguration =
      path !== undefined && !/\.[cm]?[jt]sx?$/.test(path) && this.hasInRoots(join(canonical(path), 'x'));
    const isOfOthers =
      /\.properties$/i.test(path ?? '') && !isConfiguration && (this.#folders.roots.length > 0 || this.#loading);
    this.#hasNewSources ||= !isConfiguration && !isOfOthers;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#catchUp(), this.#hasNewSources ? QUIET.sources : QUIET.edits);
  }

  async ask<Q extends Question>(question: Q, of: Request<Q>['of']): Promise<ReturnType<Questions[Q]> | null> {
    if (this.#hasNewSources) this.#catchUp();
    const needsFresh = question === 'rename' || (!this.#current && !this.#hasFailed);
    const patience = needsFresh
      ? []
      : [delay(question === 'complete' ? PATIENCE / 3 : PATIENCE, 'late', { ref: false })];
    while (this.#loading && (await Promise.race([this.#loading.done, ...patience])) !== 'late');
    if (question === 'rename' && this.#hasFailed) throw new Refusal('The project does not load. Mend that first.');
    const asked = this.#current;
    if (!asked || asked.hasEnded) return null;
    const { result, refusal } = await this.#send(asked, question, of);
    if (asked !== this.#current) return this.ask(question, of);
    if (refusal !== undefined) throw new Refusal(refusal);
    return result as ReturnType<Questions[Q]>;
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#watcher.close();
    const processes = [this.#current, this.#loading?.process];
    this.#current = this.#loading = undefined;
    for (const process of processes) process?.close();
  }

  #catchUp(): void {
    clearTimeout(this.#timer);
    // What has failed may have been a declaration, which is now mended.
    if (this.#hasNewSources || (this.#hasFailed && !this.#loading)) this.#load();
    else void this.#check();
  }

  #send<Q extends Question>(process: ProjectProcess, question: Q, of: Request<Q>['of']): Promise<Answer> {
    return process.ask({ question, of, texts: this.host.texts(), version: this.#version });
  }

  #load(): void {
    this.#hasNewSources = false;
    this.#watcher.follow();
    this.#loading?.process.close();
    const process = new ProjectProcess(this.folder, this.host.timeout, this.host.log);
    const done = this.#send(process, 'open', {}).then((answer) => {
      if (this.#loading?.process !== process) return;
      this.#loading = undefined;
      this.#hasFailed = answer.refusal !== undefined;
      if (this.#hasFailed) {
        process.close();
        return this.#fail(answer);
      }
      this.#current?.close();
      this.#current = process;
      this.#folders = answer.result as ReturnType<Questions['open']>;
      this.#watcher.follow();
      void this.#check();
    });
    this.#loading = { process, done };
  }

  /** One check at a time. Edits that come meanwhile get one more. */
  async #check(): Promise<void> {
    if (this.#isChecking) return;
    this.#isChecking = true;
    for (let checked: unknown[] = []; this.#current && !this.#loading && !this.#hasFailed;) {
      const [process, version] = [this.#current, this.#version];
      if (checked[0] === process && checked[1] === version) break;
      checked = [process, version];
      const answer = await this.#send(process, 'check', {});
      if (process !== this.#current || version !== this.#version) continue;
      if (answer.refusal !== undefined) this.#fail(answer);
      else if (answer.result === null) this.#load();
      else this.#show(answer.result as Diagnostics);
    }
    this.#isChecking = false;
  }

  #fail({ refusal = '', diagnostics }: Answer): void {
    this.#hasFailed = true;
    const top = { line: 0, character: 0 };
    const diagnostic = {
      range: { start: top, end: top },
      message: refusal,
      code: 'load-failed',
      severity: 1,
      source: 'dinistiq',
    } as const;
    // Nobody looks into package.json while typing elsewhere.
    const open = this.host
      .texts()
      .flatMap(([file]) => (this.hasInRoots(file) || file.startsWith(join(this.folder, 'config', sep)) ? file : []));
    this.#show(diagnostics ?? [join(this.folder, 'package.json'), ...open].map((file) => [file, [diagnostic]]));
  }

  #show(diagnostics: Diagnostics): void {
    this.diagnostics = diagnostics;
    this.#shown = this.#version;
    this.host.publish();
  }
}
