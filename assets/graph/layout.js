// Places boxes and routes edges.
//
// Inside a column an edge runs level, in a slot of its own. It bends only between columns, where there is no box.
import { toColumns } from './columns.js';
import { arrangeRows, heightOf } from './rows.js';

/** The level stretch on each side of a column, which holds the arrowheads. */
const MARGIN = 12;
const GROUP_GAP = { x: 36, y: 14 };
/** An edge that runs backward meets its boxes this far below their middle, clear of the other edges. */
const BACKWARD_DROP = 8;

/**
 * Takes boxes with `name`, `width` and `height`, and sets the `x` and `y` of their middles.
 * Gives the size of the whole, and each edge with its SVG path.
 */
export function layOut(boxes, edges) {
  const groups = connectedGroups(boxes, edges).map(arrangeGroup);
  const size = pack(groups);
  for (const group of groups) moveIntoPlace(group);
  const paths = groups.flatMap((group) => group.routes.map((route) => ({ edge: route.edge, path: pathOf(route) })));
  return { ...size, paths };
}

/** The largest first. */
function connectedGroups(boxes, edges) {
  const neighbours = new Map(boxes.map(({ name }) => [name, []]));
  for (const { from, to } of edges) {
    neighbours.get(from).push(to);
    neighbours.get(to).push(from);
  }
  const groups = [];
  const groupOf = new Map();
  for (const box of boxes) {
    if (!groupOf.has(box.name)) {
      const group = { boxes: [], edges: [] };
      groups.push(group);
      const reached = new Set([box.name]);
      for (const name of reached) {
        groupOf.set(name, group);
        for (const other of neighbours.get(name)) reached.add(other);
      }
    }
    groupOf.get(box.name).boxes.push(box);
  }
  for (const edge of edges) groupOf.get(edge.from).edges.push(edge);
  return groups.sort((a, b) => b.boxes.length - a.boxes.length);
}

function largest(items, valueOf) {
  return items.reduce((most, item) => Math.max(most, valueOf(item)), -Infinity);
}

function arrangeGroup({ boxes, edges }) {
  const { columns, routes } = toColumns(boxes, edges);
  arrangeRows(columns);
  let width = 0;
  for (const column of columns) {
    const columnWidth = largest(column, (slot) => slot.box?.width ?? 0);
    for (const slot of column) Object.assign(slot, { x: width, columnWidth });
    width += columnWidth;
    if (column !== columns.at(-1)) width += gapAfter(column);
  }
  const slots = columns.flat();
  const top = -largest(slots, (slot) => heightOf(slot) / 2 - slot.y);
  for (const slot of slots) slot.y -= top;
  return { slots, routes, width, height: largest(slots, (slot) => slot.y + heightOf(slot) / 2) };
}

/** Steep edges get more room, or they could not be told apart. */
function gapAfter(column) {
  const climb = largest(column, (slot) => largest(slot.right, (next) => Math.abs(next.y - slot.y)));
  return Math.round(2 * MARGIN + Math.min(240, Math.max(40, climb / 2.5)));
}

/** Sets the groups in lines, like words. */
function pack(groups) {
  const area = groups.reduce((sum, { width, height }) => sum + (width + GROUP_GAP.x) * (height + GROUP_GAP.y), 0);
  const widest = largest(groups, (group) => group.width);
  const lineWidth = Math.max(widest, Math.sqrt(area * 1.5));
  const size = { width: 0, height: 0 };
  let x = 0;
  let y = 0;
  for (const group of groups) {
    if (x + group.width > lineWidth) {
      x = 0;
      y = size.height + GROUP_GAP.y;
    }
    Object.assign(group, { x, y });
    size.width = Math.max(size.width, x + group.width);
    size.height = Math.max(size.height, y + group.height);
    x += group.width + GROUP_GAP.x;
  }
  return size;
}

function moveIntoPlace(group) {
  for (const slot of group.slots) {
    slot.x += group.x;
    slot.y = Math.round(slot.y + group.y);
    if (slot.box) Object.assign(slot.box, { x: slot.x + slot.box.width / 2, y: slot.y });
  }
}

function pathOf({ slots, isBackward }) {
  if (slots.length === 1) return loopOf(slots[0]);
  const stretches = slots.map(({ x, y, columnWidth, box }) => ({
    enter: x - MARGIN,
    leave: x + columnWidth + MARGIN,
    y: box && isBackward ? y + BACKWARD_DROP : y,
  }));
  stretches[0].enter = slots[0].x + slots[0].box.width;
  stretches.at(-1).leave = slots.at(-1).x;
  if (!isBackward) return pathThrough(stretches);
  return pathThrough(stretches.toReversed().map(({ enter, leave, y }) => ({ enter: leave, leave: enter, y })));
}

/** Joins level stretches with curves. */
function pathThrough(stretches) {
  let [previous] = stretches;
  let path = `M${previous.enter} ${previous.y}H${previous.leave}`;
  for (const next of stretches.slice(1)) {
    const middle = (previous.leave + next.enter) / 2;
    path += `C${middle} ${previous.y} ${middle} ${next.y} ${next.enter} ${next.y}H${next.leave}`;
    previous = next;
  }
  return path;
}

/** The edge from a bean to itself. */
function loopOf({ x, y, box }) {
  return `M${x + box.width} ${y - BACKWARD_DROP}h${MARGIN}a1 1 0 0 1 0 ${2 * BACKWARD_DROP}h${-MARGIN}`;
}
