import { at } from '../model/definitions.js';
import type { Provider } from '../model/dependencies.js';
import { shortestPath, showChain } from '../model/graph.js';
import { isBeanStep, type ProviderStep, type Step } from '../model/steps.js';
import { Reporter } from '../problems/reporter.js';
import { Scopes } from './scopes.js';
import { Store } from './store.js';

/** What a provider needs of the engine that its holder belongs to. */
export interface ProvidingEngine {
  readonly singletons: Store;
  readonly scopes: Scopes;
  readonly reporter: Reporter;
  readonly live: { targetOf(provider: ProviderStep): Step };
  now(step: Step): unknown;
  later(step: Step): Promise<unknown>;
}

/** The provider that a bean is given. Its methods work without `this`. */
export function providerOf(step: ProviderStep, engine: ProvidingEngine): Provider<unknown> {
  return {
    get() {
      checkUsable(step, engine);
      return engine.now(engine.live.targetOf(step));
    },
    async getAsync() {
      checkUsable(step, engine);
      return engine.later(engine.live.targetOf(step));
    },
  };
}

function checkUsable({ holder, target }: ProviderStep, { singletons, scopes, reporter }: ProvidingEngine): void {
  const { definition } = holder;
  const { name, scope } = definition;
  if (singletons.state === 'closed')
    reporter.fail('closed', `A provider of ${name} was used after its container closed.`, at(definition));
  const store = scope === 'singleton' ? singletons : scopes.current(scope);
  if (!store?.isUnderWay(holder)) return;

  // The holder has not finished, so a target that needs it would wait for ever.
  const path =
    target === holder
      ? [holder]
      : shortestPath<Step>(
          target,
          (step) => step === holder,
          (step) => step.inputs,
        );
  if (path.length === 0) return;
  const chain = showChain([holder, ...path].filter(isBeanStep).map((bean) => bean.definition.name));
  const message = `${name} used a provider before it had started, and closed a cycle: ${chain}\nCall the provider later.`;
  reporter.fail('cycle', message, at(definition));
}
