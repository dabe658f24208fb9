import { append } from '../model/maps.js';
import { printable } from '../problems/masking.js';
import { showPlace } from '../problems/places.js';
import { edgesOf } from './descriptions.js';
import { graphPage } from './graph-page.js';
import { complain, print } from './output.js';
import { survey } from './subject.js';
import type { Survey } from './survey.js';
import { formatFor, type Flags } from './usage.js';

export type Graph = ReturnType<typeof graphOf>;

const FORMATS: Record<string, (graph: Graph) => string> = {
  mermaid,
  dot,
  json: (graph) => JSON.stringify(graph, undefined, 2),
  html: graphPage,
};

/** The graph is printed even if there are problems, since it helps to find them. */
export async function graph(paths: string[], flags: Flags): Promise<number> {
  const format = formatFor(FORMATS, flags);
  const found = await survey(paths, flags, flags.values ? 'beans' : 'shared-beans');
  print(format(graphOf(found)));
  complain(found.advice, 'advice');
  complain(found.warnings, 'warning');
  complain(found.problems);
  return found.problems.length > 0 ? 1 : 0;
}

function graphOf({ beans, leftOut, problems, warnings, advice, timing }: Survey) {
  const names = new Set(beans.map((bean) => bean.name));
  const edges = beans.flatMap((bean) =>
    [...edgesOf(bean)]
      .filter(([to]) => names.has(to))
      .map(([to, viaProvider]) => ({ from: bean.name, to, viaProvider })),
  );
  // A page is passed around, so it shows no more of the machine's paths than the terminal does.
  const placed = (list: typeof problems) =>
    list.map(({ code, message, bean, source, ...place }) => ({ code, message, bean, source, place: showPlace(place) }));
  return {
    beans,
    edges,
    leftOut,
    problems: placed(problems),
    warnings: placed(warnings),
    advice: placed(advice),
    timing,
  };
}

/** Numbered nodes, grouped by module or package. Names appear only inside labels. */
function numbered({ beans, edges, problems }: Graph) {
  const ids = new Map(beans.map((bean, index) => [bean.name, `b${index}`]));
  const broken = new Set(problems.map((problem) => problem.bean));
  const groups = new Map<string, { id: string; label: string; isBroken: boolean }[]>();
  for (const { name, scope, origin } of beans) {
    const owner = printable(origin.module ?? origin.package ?? '');
    const label = printable(scope === 'singleton' ? name : `${name} (${scope})`);
    append(groups, owner, {
      id: ids.get(name)!,
      label,
      isBroken: broken.has(name),
    });
  }
  return {
    groups: [...groups],
    edges: edges.map((edge) => ({ ...edge, from: ids.get(edge.from)!, to: ids.get(edge.to)! })),
  };
}

function mermaid(source: Graph): string {
  const { groups, edges } = numbered(source);
  const quote = (text: string): string =>
    `"${text.replace(/[^\p{L}\p{N} .()-]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
  const nodes = groups.flatMap(([owner, members], index) => {
    const lines = members.map(({ id, label, isBroken }) => `  ${id}[${quote(label)}]${isBroken ? ':::problem' : ''}`);
    return owner ? [`  subgraph g${index}[${quote(owner)}]`, ...lines.map((line) => `  ${line}`), '  end'] : lines;
  });
  const style = source.problems.length > 0 ? ['  classDef problem stroke:#c00,stroke-width:3px'] : [];
  return [
    'flowchart LR',
    ...nodes,
    ...edges.map(({ from, to, viaProvider }) => `  ${from} ${viaProvider ? '-.->' : '-->'} ${to}`),
    ...style,
  ].join('\n');
}

function dot(source: Graph): string {
  const { groups, edges } = numbered(source);
  // Graphviz reads HTML entities even in a plain label.
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
  const nodes = groups.flatMap(([owner, members], index) => {
    const lines = members.map(
      ({ id, label, isBroken }) => `  ${id} [label=${quote(label)}${isBroken ? ', color=red' : ''}];`,
    );
    return owner
      ? [`  subgraph cluster_${index} {`, `    label=${quote(owner)};`, ...lines.map((line) => `  ${line}`), '  }']
      : lines;
  });
  const arrows = edges.map(({ from, to, viaProvider }) => `  ${from} -> ${to}${viaProvider ? ' [style=dashed]' : ''};`);
  return ['digraph beans {', '  rankdir=LR;', '  node [shape=box];', ...nodes, ...arrows, '}'].join('\n');
}
