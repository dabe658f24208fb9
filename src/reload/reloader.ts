import { stateOfFiles } from '../discover/changes.js';
import { NONE } from '../model/marks.js';
import type { PlannedBean } from '../model/steps.js';
import { isObject, type AbstractClass } from '../model/types.js';
import { prepareAgain, type Prepared } from '../prepare.js';
import { DinistiqError, problemsOf } from '../problems/error.js';
import { type Problem } from '../problems/problem.js';
import { messageOf } from '../problems/words.js';
import type { Lifecycle } from '../run/lifecycle.js';
import { LiveValues, writeAll, type LiveWrite, type Overlay } from '../run/live.js';
import { changeOf, compare, compareLiteral, followedLiterals, type Difference, type Reloaded } from './changes.js';
import { contentOf } from './contents.js';

/** How often the files are looked at. A change counts once they have stayed the same for this long. */
const INTERVAL = 300;

const reloaders = new WeakMap<Lifecycle, Reloader>();

/** What one container would become. Making it changes nothing. */
interface Proposal extends Reloaded {
  readonly fresh: Prepared;
  readonly overlays: Map<PlannedBean, Overlay>;
  readonly writes: LiveWrite[];
}

/** Plans a running container's configuration again, and applies what is live, all or nothing. */
export class Reloader {
  #latest: Prepared;
  /** The plan that was read last, sound or not. Its files are the ones to watch. */
  #lastRead: Prepared;
  #isWatching = false;

  constructor(
    readonly start: Prepared,
    readonly lifecycle: Lifecycle,
    readonly parent: Reloader | undefined,
  ) {
    this.#latest = this.#lastRead = start;
    reloaders.set(lifecycle, this);
  }

  /** Reading, planning and applying are one synchronous step, so two reloads never overlap. */
  async reload(): Promise<Reloaded> {
    // A setter that asks for a reload, and the start of a child, end first.
    await this.lifecycle.childrenStarted();
    const { reporter } = this.start;
    if (this.lifecycle.isStopping)
      reporter.fail('closed', 'The container is stopping or closed, and cannot be reloaded.');
    const proposals = new Map<Reloader, Proposal>();
    for (const member of this.lifecycle.family().flatMap((it) => reloaders.get(it) ?? [])) {
      const { parent } = member;
      const fresh = prepareAgain(member.start, parent && (proposals.get(parent)?.fresh ?? parent.#latest));
      member.#lastRead = fresh;
      proposals.set(member, member.#propose(fresh));
    }
    const all = [...proposals.values()];
    const restores = [...proposals].map(([member, proposal]) => member.#adopt(proposal));
    writeAll(
      all.flatMap(({ writes }) => writes),
      () => restores.forEach((restore) => restore()),
      reporter,
    );
    for (const [member, { fresh }] of proposals) member.#passOnWarnings(fresh);
    return {
      changed: all.flatMap(({ changed }) => changed),
      needsRestart: all.flatMap(({ needsRestart }) => needsRestart),
    };
  }

  /** A child has planned from its parent's start. Before it builds anything, it gets what the parent's reloads have changed. */
  catchUp(): void {
    const { parent } = this;
    if (parent && parent.#latest !== parent.start) this.#adopt(this.#propose(prepareAgain(this.start, parent.#latest)));
  }

  watch(onReload: ((result: Reloaded) => void) | undefined): void {
    if (this.#isWatching || this.lifecycle.isStopping) return;
    this.#isWatching = true;
    const { reporter } = this.start;
    const warnOf = (outcome: string) => (error: unknown) => {
      const problems =
        error instanceof DinistiqError ? error.problems : [{ code: 'init-failed', message: messageOf(error) } as const];
      reporter.warnOfFailures(problems.map((problem) => ({ ...problem, message: `${problem.message}\n${outcome}` })));
    };
    const reload = (): void =>
      void this.reload()
        .then((result) => this.#tell(result, onReload), warnOf('The reload has changed nothing.'))
        .catch(warnOf('That came from the function given to reloadOnChange. The reload itself has been applied.'));
    const stateNow = (): { text: string; newest: number } => {
      const states = this.lifecycle
        .family()
        .flatMap((it) => reloaders.get(it) ?? [])
        .map((it) => stateOfFiles(it.#lastRead.discovery));
      return {
        text: [...new Set(states.map(({ text }) => text))].join('\n'),
        newest: Math.max(...states.map(({ newest }) => newest)),
      };
    };
    const first = stateNow();
    let seen = first.text;
    let loaded = first.newest > this.#lastRead.readAt + 1 ? '' : seen;
    const timer = setInterval(() => {
      const earlier = seen;
      seen = stateNow().text;
      if (seen !== earlier || seen === loaded) return;
      loaded = seen;
      reload();
    }, INTERVAL).unref();
    process.on('SIGHUP', reload);
    this.lifecycle.onStop = () => {
      clearInterval(timer);
      process.off('SIGHUP', reload);
    };
  }

  /** Nobody sees the result of a reload that a change has caused, so what it leaves undone is a warning. */
  #tell(result: Reloaded, onReload: ((result: Reloaded) => void) | undefined): void {
    if (onReload) return onReload(result);
    for (const { bean, key, file, line } of result.needsRestart) {
      const message = `${key === undefined ? bean : `${key} of ${bean}`} has changed, but is not live, so that takes a restart.`;
      this.start.reporter.warnOnly({ code: 'unused-option', message, bean, file, line });
    }
  }

  #propose(fresh: Prepared): Proposal {
    const { start } = this;
    const { live } = this.lifecycle.engine;
    // An error may quote a new secret, and a later one an old secret.
    start.reporter.secrets.absorb(fresh.reporter.secrets);
    if (fresh.problems.length > 0) throw start.reporter.error(fresh.problems);

    const proposal: Proposal = { fresh, overlays: new Map(), writes: [], changed: [], needsRestart: [] };
    const unmatched = new Map(fresh.planner.beans.map((bean) => [bean.definition.name, bean]));
    const pairs = start.planner.beans.map((bean) => [bean, unmatched.get(bean.definition.name)] as const);
    for (const [{ definition }] of pairs) unmatched.delete(definition.name);
    pairs.push(...this.#madeForCallers(fresh).map((bean) => [bean, sameIn(fresh, bean)] as const));

    const family = this.lifecycle.family().flatMap((it) => [...it.engine.plan.beans, ...it.engine.live.samples.keys()]);
    const followed = new Set([...followedLiterals([...family, ...pairs.map(([bean]) => bean)]), ...live.watched]);
    const problems: Problem[] = [];
    for (const [running, next] of pairs) {
      const overlay = live.overlayOf(running);
      let difference: Difference = { changed: [], needsRestart: [changeOf(running)], values: new Map() };
      try {
        if (next && running.definition.recipe.kind === 'expression')
          difference = compareLiteral(running, next, overlay, followed.has(running));
        else if (next) difference = compare(running, next, overlay, live);
        if (next && difference.needsRestart.some(({ key }) => key !== undefined)) this.#checkOnObject(running, next);
        proposal.writes.push(...live.writesFor(running, difference.values));
      } catch (error) {
        problems.push(...problemsOf(error));
      }
      proposal.overlays.set(running, new Map([...overlay, ...difference.values]));
      for (const list of ['changed', 'needsRestart'] as const) {
        const isListed = (change: object): boolean =>
          running.definition.scope === 'prototype' &&
          proposal[list].some((it) => JSON.stringify(it) === JSON.stringify(change));
        proposal[list].push(...difference[list].filter((change) => !isListed(change)));
      }
    }
    if (problems.length > 0) throw start.reporter.error(problems);
    proposal.needsRestart.push(...[...unmatched.values()].map((bean) => changeOf(bean)));
    return proposal;
  }

  /** What `createBean` and `initBean` have made so far, and the scanned classes that only they can give their settings. */
  #madeForCallers(fresh: Prepared): PlannedBean[] {
    const { planner, classes } = this.start;
    const { live } = this.lifecycle.engine;
    const own = new Set(planner.beans);
    const made = new Set(
      [...live.samples.keys(), ...live.overlays.keys()].filter(
        (bean) => !own.has(bean) && bean.definition.scope === 'prototype' && bean.definition.class,
      ),
    );
    const names = new Set([...made].map(({ definition }) => definition.name));
    for (const { type, beanName } of classes.scanned) {
      const hasSettings = [planner, fresh.planner].some(({ blueprint }) => blueprint.settings.has(beanName));
      if (
        !hasSettings ||
        names.has(beanName) ||
        planner.catalog.everyOfType(type).length > 0 ||
        planner.catalog.inspect(beanName)
      )
        continue;
      for (const bean of plannedIfSound(this.start, type, beanName)) made.add(bean);
    }
    return [...made];
  }

  /** A key or a value that only the object can check would fail the next start. */
  #checkOnObject(running: PlannedBean, fresh: PlannedBean): void {
    const { engine } = this.lifecycle;
    const object = engine.finishedSingleton(running);
    const values = fresh.inputs.map(contentOf);
    const settings = fresh.actions.flatMap((action) => (action.kind === 'settings' ? action.settings : NONE));
    const known = settings.filter(({ input }) => values[input]!.known);
    if (isObject(object))
      engine.activator.actions.settings.check(
        fresh.definition,
        known,
        object,
        values.map((it) => it.known?.value),
      );
  }

  /** Gives the way back. */
  #adopt({ fresh, overlays }: Proposal): () => void {
    const { live } = this.lifecycle.engine;
    const [latest, earlier, ofNew] = [this.#latest, live.overlays, live.overlayOfNew];
    this.#latest = fresh;
    live.overlays = overlays;
    live.overlayOfNew = overlayFrom(fresh, live);
    this.lifecycle.forgetLookups();
    return () => {
      this.#latest = latest;
      live.overlays = earlier;
      live.overlayOfNew = ofNew;
      this.lifecycle.forgetLookups();
    };
  }

  #passOnWarnings({ reporter: { warnings } }: Prepared): void {
    const { reporter } = this.start;
    const isKnown = (warning: Problem): boolean =>
      reporter.warnings.some(({ file, message }) => file === warning.file && message === warning.message);
    for (const warning of warnings.filter((it) => !isKnown(it))) reporter.warnOnly(warning);
  }
}

/** It stands apart, since a closure beside the way back would keep every earlier plan. */
function overlayFrom(fresh: Prepared, live: LiveValues): (bean: PlannedBean) => Overlay {
  return (bean) =>
    bean.definition.scope === 'prototype' && bean.definition.class
      ? compare(bean, sameIn(fresh, bean), new Map(), live).values
      : new Map();
}

/** The step of a fresh plan for what a caller has asked the running container to make. */
function sameIn({ planner }: Prepared, { definition }: PlannedBean): PlannedBean {
  const kind = definition.recipe.kind === 'argument' ? 'init' : 'create';
  return planner.late.transient({ kind, class: definition.class! }, definition.name);
}

/** A class that `createBean` could not make before is none of a reload's business. */
function plannedIfSound({ planner }: Prepared, type: AbstractClass, name: string): PlannedBean[] {
  try {
    return [planner.late.transient({ kind: 'create', class: type }, name)];
  } catch (error) {
    problemsOf(error);
    return [];
  }
}
