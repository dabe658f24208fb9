import { Dinistiq, DinistiqError, type Dirs, type ExternalBeans, type Options } from 'dinistiq';
import type { Application } from 'express';
import { beansThatMayHave } from './members.js';
import { checkServlets } from './registry.js';
import { middlewareOf } from './servlets.js';

/** Under `dinistiq check -- <command>` the container is never given back, so the command is told here what comes next. */
const CHECKS = Symbol.for('dinistiq.checks');

/**
 * Creates a container and registers its servlets on the app. The app is the bean `servletContext`; `app.locals.dinistiq` is
 * the container, and `app.locals.beans` a view of its beans by name.
 */
export async function mount(
  app: Application,
  dirs?: Dirs,
  externalBeans?: ExternalBeans | null,
  options?: Options,
): Promise<Dinistiq> {
  const given = externalBeans instanceof Map ? externalBeans : Object.entries(externalBeans ?? {});
  const register = (container: Dinistiq): Promise<void> => addServlets(app, container);
  const checked = { ...options, [CHECKS]: { ofPlan: checkServlets, ofStart: register } };
  const container = await Dinistiq.create(dirs, new Map([['servletContext', app], ...given]), checked);
  await register(container);
  app.locals['dinistiq'] = container;
  app.locals['beans'] = beansView(container);
  return container;
}

async function addServlets(app: Application, container: Dinistiq): Promise<void> {
  try {
    for (const bean of beansThatMayHave('getUrlPatterns', container)) {
      if (bean.lazy && !bean.private && bean.scope === 'singleton') await container.getBeanAsync(bean.name);
    }
    const { onRequest, onError } = middlewareOf(container);
    app.use(onRequest);
    if (onError) app.use(onError);
  } catch (error) {
    await closeAfter(error, container);
  }
}

/** Closes a container because of an error, and throws that error with any failures of the closing. */
export async function closeAfter(error: unknown, container: Dinistiq): Promise<never> {
  await container.close().catch((failure: DinistiqError) => {
    const problems = error instanceof DinistiqError ? error.problems : [];
    throw new DinistiqError([...problems, ...failure.problems], { cause: error });
  });
  throw error;
}

function beansView(container: Dinistiq): Record<string, unknown> {
  const has = (name: string | symbol): name is string => typeof name === 'string' && container.containsBean(name);
  const get = (name: string | symbol): unknown => (has(name) ? container.getBean(name) : undefined);
  return new Proxy(Object.create(null), {
    get: (_, name) => get(name),
    has: (_, name) => has(name),
    set: () => false,
    ownKeys: () => container.getAllBeanNames(),
    getOwnPropertyDescriptor: (_, name) =>
      has(name) ? { get: () => get(name), enumerable: true, configurable: true } : undefined,
  });
}
