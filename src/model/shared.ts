/**
 * One value per process, also when a dependency tree holds several copies of dinistiq. Whatever is stored here is read
 * by other versions, so its shape may only grow.
 */
export function shared<T>(name: string, make: () => T): T {
  return ((globalThis as Record<symbol, T>)[Symbol.for(`dinistiq.${name}`)] ??= make());
}
