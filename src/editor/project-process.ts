import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { self } from '../compile/package-files.js';
import type { Answer, Request } from './messages.js';

/** The server's end of a process that holds one project. */
export class ProjectProcess {
  readonly #child: ChildProcess;
  readonly #waiting: ((answer: Answer) => void)[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** Why it has ended. */
  #end: string | undefined;

  constructor(
    folder: string,
    /** How long one answer may take. */
    readonly seconds: number,
    log: (text: string) => void,
  ) {
    this.#child = fork(join(self.folder, 'dist/cli.js'), ['--worker', 'editor'], {
      cwd: folder,
      execArgv: [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#child.stderr?.on('data', (data) => log(String(data)));
    this.#child.on('message', (answer: Partial<Answer> | null) => {
      if (answer?.dinistiq !== true) return;
      this.#waiting.shift()?.(answer as Answer);
      this.#watchTime();
    });
    this.#child.on('error', (error) => this.close(`The project cannot be loaded: ${error.message}`));
    this.#child.on('exit', (code, signal) =>
      this.close(`A module of the project has ended the process that loads it, with ${code ?? signal}.`),
    );
  }

  get hasEnded(): boolean {
    return this.#end !== undefined;
  }

  /** Never rejects. A process that has ended refuses. */
  ask(request: Request): Promise<Answer> {
    if (this.#end !== undefined) return Promise.resolve({ dinistiq: true, refusal: this.#end });
    return new Promise((resolve) => {
      if (this.#waiting.push(resolve) === 1) this.#watchTime();
      this.#child.send(request);
    });
  }

  close(reason = 'The project is being loaded again.'): void {
    this.#end ??= reason;
    clearTimeout(this.#timer);
    // A module in an endless loop handles no other signal.
    this.#child.kill('SIGKILL');
    for (const resolve of this.#waiting.splice(0)) resolve({ dinistiq: true, refusal: this.#end });
  }

  #watchTime(): void {
    clearTimeout(this.#timer);
    const reason = `The project has not loaded within ${this.seconds} seconds. Look for a module that never ends its top-level code, or raise the server's option timeout.`;
    if (this.#waiting.length > 0) this.#timer = setTimeout(() => this.close(reason), this.seconds * 1000);
  }
}
