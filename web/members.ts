import type { BeanInfo, Dinistiq } from 'dinistiq';

/** Looks for a member without reading it. A proxy may throw when it is asked for one, or answer to any. */
export function hasMember(value: unknown, name: string | symbol): boolean {
  for (let holder = value; Object(holder) === holder; holder = Object.getPrototypeOf(holder)) {
    if (Object.hasOwn(holder as object, name)) return true;
  }
  return false;
}

/** Whether a bean has a method. Its class counts too, since a proxy may pass calls on without showing any member. */
export function hasMethod(value: unknown, info: BeanInfo, name: string | symbol): boolean {
  const isOfClass = hasMember((info.doubleOf ?? info.class)?.prototype, name);
  return (isOfClass || hasMember(value, name)) && typeof Reflect.get(value as object, name) === 'function';
}

/** The beans that may have a method. One that is not built at the start counts only if its class shows that it has. */
export function beansThatMayHave(method: string, container: Dinistiq): BeanInfo[] {
  return container.plan.beans.filter(
    (bean) =>
      (bean.scope === 'singleton' && !bean.lazy && !bean.private) ||
      [bean.class, bean.doubleOf].some((type) => hasMember(type?.prototype, method)),
  );
}
