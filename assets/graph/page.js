// The script of the page that `dinistiq graph --format html` writes. Names and values only ever become text nodes.
const $ = (id) => document.getElementById(id);
const { beans, edges, leftOut, problems, warnings } = JSON.parse($('data').textContent);
const byName = new Map(beans.map((bean) => [bean.name, bean]));
const needs = new Map(beans.map((bean) => [bean.name, []]));
for (const { from, to } of edges) needs.get(from).push(to);

/** Up to this many beans, the whole graph is still readable, and is what the page starts with. */
const SMALL = 40;
const view = { x: 0, y: 0, scale: 1 };
let selected;
let drawn;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === 'onclick') node.addEventListener('click', value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function stateOf(name) {
  return problems.some((it) => it.bean === name) ? 'problem' : warnings.some((it) => it.bean === name) ? 'warning' : '';
}

function links(names) {
  return names.map((name, index) => [
    index > 0 && ', ',
    byName.has(name) ? html('button', { onclick: () => select(name) }, name) : name,
  ]);
}

function listBeans() {
  const words = $('search').value.toLowerCase().split(/\s+/);
  const textOf = ({ name, aliases, types, origin, settings }) =>
    [name, aliases, types, origin.module, origin.package, settings.map((it) => it.label)].join(' ').toLowerCase();
  const found = beans.filter((bean) => words.every((word) => textOf(bean).includes(word)));
  const broken = new Set(problems.map((it) => it.bean));
  found.sort((a, b) => broken.has(b.name) - broken.has(a.name));
  $('count').replaceChildren(
    `${found.length} of ${beans.length} beans, `,
    html('button', { onclick: () => select() }, `${problems.length} problem${problems.length === 1 ? '' : 's'}`),
  );
  const item = ({ name }) =>
    html(
      'li',
      {},
      html('button', { class: stateOf(name), 'aria-current': name === selected, onclick: () => select(name) }, name),
    );
  $('beans').replaceChildren(...found.map(item));
  return found;
}

function findings(keep) {
  const block =
    (kind) =>
    ({ place, code, source, message, bean }) =>
      html(
        'pre',
        { class: kind },
        `${place} ${code}`.trim(),
        '\n',
        source && `${source}\n`,
        message,
        !selected && byName.has(bean) && ['\n', links([bean])],
      );
  return [problems.filter(keep).map(block('problem')), warnings.filter(keep).map(block('warning'))];
}

function showDetails() {
  const section = (title, items) => items.length > 0 && [html('h2', {}, title), items];
  const bean = byName.get(selected);
  if (!bean) {
    const gone = leftOut.map((it) => html('p', {}, it.name, html('small', {}, `${it.origin}: ${it.reason}`)));
    return [
      html('h1', {}, 'Wiring'),
      problems.length === 0 && 'No problems. Choose a bean.',
      findings(() => true),
      section('Left out', gone),
    ];
  }
  const facts = {
    aliases: bean.aliases.join(', '),
    types: bean.types.join(', '),
    scope: [bean.scope, ...bean.traits].join(', '),
    origin: bean.origin.text,
    declared: bean.declaration?.text,
    value: bean.value,
  };
  const input = ({ label, value, beans: given, line, reason, sources, beaten, passedOver, checkedAtStart }) => {
    const notes = [
      line ? `${line.place}  ${line.text}` : `because ${reason}`,
      ...sources,
      ...beaten.map((it) => `beat ${it.place}  ${it.text}`),
    ];
    if (checkedAtStart) notes.push('checked and converted at the start');
    if (passedOver.length > 0) notes.push(`passed over: ${passedOver.join(', ')}`);
    return html(
      'p',
      {},
      `${label}: `,
      value && `${value} `,
      links(given.map((it) => it.name)),
      notes.map((note) => html('small', {}, note)),
    );
  };
  return [
    html('h1', {}, bean.name),
    findings((it) => it.bean === bean.name),
    html(
      'dl',
      {},
      Object.entries(facts).map(([label, text]) => text && [html('dt', {}, label), html('dd', {}, text)]),
    ),
    section('Dependencies', bean.dependencies.map(input)),
    section('Settings', bean.settings.map(input)),
    section('Dependents', links(bean.dependents)),
  ];
}

function namesInView() {
  if ($('depth').value === 'all') return new Set(byName.keys());
  const names = new Set();
  for (const next of selected === undefined ? [] : [(name) => needs.get(name), (name) => byName.get(name).dependents]) {
    const steps = new Map([[selected, 0]]);
    for (const [name, step] of steps) {
      names.add(name);
      if (step < Number($('depth').value))
        for (const other of next(name)) if (!steps.has(other)) steps.set(other, step + 1);
    }
  }
  return names;
}

function layOut(names) {
  const graph = new dagre.graphlib.Graph().setGraph({
    rankdir: 'LR',
    nodesep: 12,
    ranksep: 60,
    ranker: names.size > 100 ? 'longest-path' : undefined,
  });
  // dagre keeps nodes in plain objects, so it is given numbers and no names.
  const ids = new Map([...names].map((name, index) => [name, `n${index}`]));
  for (const [name, id] of ids) graph.setNode(id, { name, width: Math.min(name.length, 40) * 8 + 24, height: 28 });
  for (const edge of edges)
    if (ids.has(edge.from) && ids.has(edge.to)) graph.setEdge(ids.get(edge.from), ids.get(edge.to), { ...edge });
  dagre.layout(graph);
  return graph;
}

function draw() {
  const names = namesInView();
  const key = JSON.stringify([...names].sort());
  const isNew = drawn?.key !== key;
  if (isNew) drawn = { key, graph: layOut(names) };
  const { graph } = drawn;
  const nodes = graph.nodes().map((id) => graph.node(id));
  const line = ({ points, from, to, viaProvider }) =>
    svg('polyline', {
      class: `edge ${viaProvider ? 'provider' : ''} ${from === selected || to === selected ? 'near' : ''}`,
      points: points.map(({ x, y }) => `${x},${y}`).join(' '),
    });
  const box = ({ name, x, y, width, height }) =>
    svg(
      'g',
      {
        class: `node ${stateOf(name)} ${name === selected ? 'selected' : ''}`,
        transform: `translate(${x} ${y})`,
        onclick: () => select(name),
      },
      svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 5 }),
      svg('text', {}, name.length > 40 ? `${name.slice(0, 39)}…` : name),
    );
  $('drawing').replaceChildren(...graph.edges().map((edge) => line(graph.edge(edge))), ...nodes.map(box));
  $('hint').textContent =
    names.size === 0
      ? 'Choose a bean on the left.'
      : 'Arrows point at what a bean needs; dashed ones go through a provider.';
  if (names.size > 0 && (isNew || names.size > SMALL))
    frame(
      graph.graph(),
      nodes.find((node) => node.name === selected),
    );
}

/** Fits the drawing in. If its text would be too small to read, it centres on the chosen bean. */
function frame({ width, height }, focus) {
  const room = $('canvas').getBoundingClientRect();
  const fit = Math.min(1.2, (room.width - 30) / width, (room.height - 30) / height);
  const [scale, { x, y }] = fit < 0.6 && focus ? [0.8, focus] : [fit, { x: width / 2, y: height / 2 }];
  move(room.width / 2 - x * scale, room.height / 2 - y * scale, scale);
}

function move(x, y, scale = view.scale) {
  Object.assign(view, { x, y, scale });
  $('drawing').setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
}

function select(name) {
  selected = name;
  listBeans();
  $('details').replaceChildren(html('div', {}, showDetails()));
  draw();
}

$('search').addEventListener('input', listBeans);
$('search').addEventListener('keydown', ({ key }) => key === 'Enter' && select(listBeans()[0]?.name));
$('depth').addEventListener('change', () => {
  $('hint').textContent = 'Laying out…';
  setTimeout(draw, 20);
});
$('canvas').addEventListener(
  'pointermove',
  (event) => event.buttons && move(view.x + event.movementX, view.y + event.movementY),
);
$('canvas').addEventListener('wheel', (event) => {
  event.preventDefault();
  const factor = Math.exp(-event.deltaY / 500);
  const { left, top } = $('canvas').getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top];
  move(x - (x - view.x) * factor, y - (y - view.y) * factor, view.scale * factor);
});
$('depth').value = beans.length <= SMALL ? 'all' : '1';
select();
