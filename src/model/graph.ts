/**
 * The strongly connected components of a graph, each after all those that it reaches (Tarjan's algorithm).
 * It keeps its own stack, because a chain of beans may be deeper than the call stack.
 */
export function components<N>(roots: Iterable<N>, edgesOf: (node: N) => readonly N[]): N[][] {
  const DONE = 2 ** 29;
  const numbers = new Map<N, number>();
  const open: N[] = [];
  const path: { node: N; edges: readonly N[]; next: number; low: number; start: number }[] = [];
  const result: N[][] = [];
  const enter = (node: N): void => {
    numbers.set(node, open.length);
    path.push({ node, edges: edgesOf(node), next: 0, low: open.length, start: open.length });
    open.push(node);
  };
  for (const root of roots) {
    if (!numbers.has(root)) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      if (top.next < top.edges.length) {
        const target = top.edges[top.next++]!;
        const number = numbers.get(target);
        if (number === undefined) enter(target);
        else top.low = Math.min(top.low, number);
        continue;
      }
      path.pop();
      if (top.low < top.start) {
        const parent = path.at(-1)!;
        parent.low = Math.min(parent.low, top.low);
        continue;
      }
      const component = open.splice(top.start);
      for (const node of component) numbers.set(node, DONE);
      result.push(component);
    }
  }
  return result;
}

/** A shortest walk of at least one edge from `start` to a node that is `wanted`, with both ends. */
export function shortestPath<N>(start: N, wanted: (node: N) => boolean, edgesOf: (node: N) => readonly N[]): N[] {
  const cameFrom = new Map<N, N | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const target of edgesOf(node)) {
      if (wanted(target)) {
        const walk: N[] = [target];
        for (let back: N | undefined = node; back !== undefined; back = cameFrom.get(back)) walk.push(back);
        return walk.reverse();
      }
      if (!cameFrom.has(target)) cameFrom.set(target, node);
    }
  }
  return [];
}

/** A shortest cycle through the first node of a component, which it names twice; empty if there is none. */
export function cycleIn<N>(component: readonly N[], edgesOf: (node: N) => readonly N[]): N[] {
  const start = component[0]!;
  if (component.length === 1) return edgesOf(start).includes(start) ? [start, start] : [];
  const members = new Set(component);
  return shortestPath<N>(
    start,
    (node) => node === start,
    (node) => edgesOf(node).filter((target) => members.has(target)),
  );
}

/** `a -> b -> c`, with the middle of a long chain left out. */
export function showChain(names: readonly string[]): string {
  const shown = names.length > 24 ? [...names.slice(0, 12), `(${names.length - 24} more)`, ...names.slice(-12)] : names;
  return shown.join(' -> ');
}
