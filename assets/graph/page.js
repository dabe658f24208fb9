// The page that `dinistiq graph --format html` writes: the list, the search, and which beans are in view.
import { legend } from './boxes.js';
import { drawBeans } from './canvas.js';
import { beans, broken, byName, edges, problems, stateOf } from './data.js';
import { details } from './details.js';
import { $, html } from './elements.js';
import { chain, slowestInChain } from './timing.js';

const needs = new Map(beans.map((bean) => [bean.name, []]));
for (const { from, to } of edges) needs.get(from).push(to);

/** Up to this many beans, the whole graph is still readable, and is what the page starts with. */
const SMALL = 40;
let selected;

function listBeans() {
  const words = $('search').value.toLowerCase().split(/\s+/);
  const textOf = ({ name, aliases, types, origin, settings }) =>
    [name, aliases, types, origin.module, origin.package, settings.map((it) => it.label)].join(' ').toLowerCase();
  const found = beans.filter((bean) => words.every((word) => textOf(bean).includes(word)));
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

function namesInView() {
  if ($('depth').value === 'all') return new Set(byName.keys());
  if (selected === undefined) return new Set([...chain.keys()].filter((name) => byName.has(name)));
  const needed = withinDepth((name) => needs.get(name));
  const served = withinDepth((name) => byName.get(name).dependents);
  return new Set([...needed, ...served]);
}

function withinDepth(neighboursOf) {
  const depth = Number($('depth').value);
  const steps = new Map([[selected, 0]]);
  for (const [name, step] of steps) {
    if (step === depth) break;
    for (const other of neighboursOf(name)) if (!steps.has(other)) steps.set(other, step + 1);
  }
  return steps.keys();
}

function draw() {
  const showsChoice = selected !== undefined || $('depth').value === 'all';
  const invitation = chain.size > 0 ? 'This is the chain. Choose a bean for more.' : 'Choose a bean on the left.';
  $('hint').textContent = showsChoice ? '' : invitation;
  const fallback = showsChoice ? undefined : slowestInChain();
  drawBeans(namesInView(), { chosen: selected, fallback, onSelect: select });
}

function select(name) {
  selected = name;
  listBeans();
  $('details').replaceChildren(html('div', {}, details(selected, select)));
  draw();
}

$('search').addEventListener('input', listBeans);
$('search').addEventListener('keydown', ({ key }) => key === 'Enter' && select(listBeans()[0]?.name));
$('depth').addEventListener('change', () => {
  $('hint').textContent = 'Laying out…';
  setTimeout(draw, 20);
});
$('legend').append(...legend());
$('depth').value = beans.length <= SMALL ? 'all' : '1';
select();
