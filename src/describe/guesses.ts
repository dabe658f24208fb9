// Each guess that released programs may rest on. docs/architecture.md says why it is harmless, or how to state the fact.
/** Whether a method with this first parameter tells by a callback when it is done. `@destroy=close(callback)` and `close()` state it. */
export function seemsToBeCallback(parameter = ''): boolean {
  return ['cb', 'callback', 'done'].includes(parameter);
}

/** Whether a caller is esbuild's function that applies decorators. The option `takesClass` of an annotation states it. */
export function seemsToApplyDecorators(caller: NodeJS.CallSite): boolean {
  return /^__decorateClass\d*$/.test(caller.getFunctionName() ?? '');
}

/** Decorators such as `@autobind` turn a method into a getter that binds it. Calling a getter to find out could do harm. */
export function seemsToBindMethod(wordsOfGetter: readonly string[]): boolean {
  return wordsOfGetter.includes('bind');
}

/** Whether a name is what compilers call a class that has none. */
export function seemsAnonymous(name: string): boolean {
  return /^(?:_[a-z]|_class\d*)?$/.test(name);
}

/** Whether a bean's name comes from an anonymous default export. `@Named` states a name. */
export function seemsNameless(beanName: string): boolean {
  return /^(?:_?default(?:_\d+)?)?$/.test(beanName);
}

/** A build's folder stands in the place of `src`, or above it. `depth` folders lie between the scan root and the file. */
export function likelySources(file: string, depth: number, sep: string): string[] {
  const segments = file.replace(/js(x?)$/, 'ts$1').split(sep);
  const root = segments.length - depth - 2;
  const positions = [root, root - 1, root - 2].filter((position) => position > 0);
  const moved = positions.flatMap((position) => [segments.with(position, 'src'), segments.toSpliced(position, 1)]);
  return [segments, ...moved].map((path) => path.join(sep));
}
