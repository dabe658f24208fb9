// How a bean looks: its role gives the shape, and a scoped bean is a stack of that shape.
import { stateOf } from './data.js';
import { html, svg } from './elements.js';
import { chain, showTime, times } from './timing.js';

const LONGEST_LABEL = 40;
const ruler = document.createElement('canvas').getContext('2d');

/** Outlines around the origin, from half the width and half the height. */
const OUTLINES = {
  servlet: (x, y) => `M${-x} 0L${y * 0.7 - x} ${-y}H${x - y * 0.7}L${x} 0L${x - y * 0.7} ${y}H${y * 0.7 - x}z`,
  value: (x, y) => `M${4 - x} ${-y}H${x + 4}L${x - 4} ${y}H${-x - 4}z`,
  other: (x, y) => `M${-x} ${-y}H${x}V${y}H${-x}z`,
};

function shorten(text) {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : text;
}

function widthOf(text, pixels) {
  ruler.font = `${pixels}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

/** What a bean's box says, and its size. */
export function boxOf({ name, role, scope }) {
  const isScoped = scope !== 'singleton';
  const label = shorten(name);
  const time = times.has(name) && showTime(times.get(name).own);
  const caption = [isScoped && shorten(scope), time].filter(Boolean).join(' · ');
  const padding = role === 'servlet' ? 36 : 26;
  const width = Math.ceil(Math.max(widthOf(label, 14), widthOf(caption, 11))) + padding;
  return { name, role, isScoped, label, caption, width, height: caption ? 40 : 28 };
}

function shapeOf({ role, isScoped, width, height }) {
  const d = OUTLINES[role](width / 2, height / 2);
  return [
    isScoped && svg('path', { class: `shape ${role}`, d, transform: 'translate(4 -4)' }),
    svg('path', { class: `shape ${role}`, d }),
  ];
}

/** The element for a box that has been placed. */
export function drawBox(box, onclick) {
  const { name, label, caption, x, y } = box;
  const classes = ['node', stateOf(name), chain.has(name) ? 'chain' : ''];
  return svg(
    'g',
    { class: classes.join(' '), transform: `translate(${x} ${y})`, onclick },
    shapeOf(box),
    svg('text', { class: 'name', y: caption ? -7 : 0 }, label),
    caption && svg('text', { class: 'caption', y: 10 }, caption),
  );
}

/** The entries of the legend. */
export function legend() {
  const entry = (text, sample) =>
    html('li', {}, svg('svg', { viewBox: '-20 -12 40 22', 'aria-hidden': true }, sample), text);
  const shape = (role, isScoped) => shapeOf({ role, isScoped, width: 28, height: 14 });
  const arrow = (kind) => svg('path', { class: `arrow ${kind}`, d: 'M-18 0H18' });
  return [
    entry('singleton', shape('other')),
    entry('servlet', shape('servlet')),
    entry('value', shape('value')),
    entry('scoped', shape('other', true)),
    entry('needs', arrow('')),
    entry('through a provider', arrow('provider')),
    chain.size > 0 && entry('chain', arrow('chain')),
  ].filter(Boolean);
}
