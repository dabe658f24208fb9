// The drawing, and the view that moves over it.
import { boxOf, drawBox } from './boxes.js';
import { byName, edges } from './data.js';
import { $, svg } from './elements.js';
import { layOut } from './layout.js';
import { isChainEdge } from './timing.js';

const view = { x: 0, y: 0, scale: 1 };
/** Below this scale, names are too small to read. */
const READABLE = 0.6;
let drawn;

/**
 * Shows these beans and marks the chosen one. A drawing that is too large centres on that bean, or else on `fallback`.
 * A click on a box calls `onSelect` with its name.
 */
export function drawBeans(names, { chosen, fallback, onSelect }) {
  const key = JSON.stringify([...names].sort());
  const isNew = drawn?.key !== key;
  if (isNew) drawn = { key, ...render(names, onSelect) };
  mark(chosen);
  if (names.size === 0) return;
  const centre = chosen ?? fallback;
  const focus = drawn.boxes.find((box) => box.name === centre);
  if (isNew || fittingScale() < READABLE) frame(focus);
}

function render(names, onSelect) {
  const boxes = [...names].map((name) => boxOf(byName.get(name)));
  const between = edges.filter(({ from, to }) => names.has(from) && names.has(to));
  const { width, height, paths } = layOut(boxes, between);
  const arrows = paths.map(({ edge, path }) => ({ edge, element: drawEdge(edge, path) }));
  const nodes = new Map(boxes.map((box) => [box.name, drawBox(box, () => onSelect(box.name))]));
  $('edges').replaceChildren(...arrows.map((arrow) => arrow.element));
  $('nodes').replaceChildren(...nodes.values());
  return { width, height, boxes, arrows, nodes };
}

function drawEdge(edge, path) {
  const classes = ['edge arrow', edge.viaProvider ? 'provider' : '', isChainEdge(edge) ? 'chain' : ''];
  return svg('path', { class: classes.join(' '), d: path, 'data-from': edge.from, 'data-to': edge.to });
}

function mark(chosen) {
  for (const [name, node] of drawn.nodes) node.classList.toggle('selected', name === chosen);
  for (const { edge, element } of drawn.arrows) {
    element.classList.toggle('near', edge.from === chosen || edge.to === chosen);
  }
  // Edges share lanes and arrowheads, so the marked ones have to lie on top.
  $('edges').append(...$('edges').querySelectorAll('.near'));
  $('edges').append(...$('edges').querySelectorAll('.chain'));
}

function fittingScale() {
  const room = $('canvas').getBoundingClientRect();
  return Math.min(1.2, (room.width - 50) / drawn.width, (room.height - 30) / drawn.height);
}

/** Fits the drawing in. If its text would be too small to read, it centres on the box in focus. */
function frame(focus) {
  const room = $('canvas').getBoundingClientRect();
  const centreOn = ({ x, y }, scale) => move(room.width / 2 - x * scale, room.height / 2 - y * scale, scale);
  if (focus && fittingScale() < READABLE) centreOn(focus, 0.8);
  else centreOn({ x: drawn.width / 2, y: drawn.height / 2 }, fittingScale());
}

function move(x, y, scale = view.scale) {
  Object.assign(view, { x, y, scale });
  $('drawing').setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
}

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
