import type { Dinistiq } from 'dinistiq';

const activities = new WeakMap<Dinistiq, { running: number }>();

/** Counts the servlets of a container that are at work. One may outlive its client, and still need its beans. */
export function activityOf(container: Dinistiq): { running: number } {
  return activities.get(container) ?? activities.set(container, { running: 0 }).get(container)!;
}
