import type { Dinistiq } from 'dinistiq';

/** What the adapter knows of a container's work. */
export interface Activity {
  /** The handlers that are at work. One may outlive its client, and still need its beans. */
  running: number;
}

const activities = new WeakMap<Dinistiq, Activity>();

/** The one count of a container. */
export function activityOf(container: Dinistiq): Activity {
  const activity = activities.get(container) ?? { running: 0 };
  activities.set(container, activity);
  return activity;
}
