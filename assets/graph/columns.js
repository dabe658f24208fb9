// Puts boxes into columns, so that a bean stands to the left of what it needs.
//
// A slot is a place in a column. It holds a box, or it is a lane: room for edges that only cross the column.

/** Gives the slots column by column, and for each edge its route: the slots that it touches, from left to right. */
export function toColumns(boxes, edges) {
  const slots = new Map(boxes.map((box) => [box.name, newSlot(box)]));
  const routes = edges.map((edge) => ({ edge, from: slots.get(edge.from), to: slots.get(edge.to) }));
  const sorted = dependentsFirst([...slots.values()], routes);
  chooseColumns(sorted, routes);
  const columns = [];
  const add = (slot) => (columns[slot.column] ??= []).push(slot);
  sorted.forEach(add);
  addLanes(routes, add);
  return { columns: columns.filter(Boolean), routes };
}

function newSlot(box, column = 0) {
  return { box, column, left: [], right: [], row: 0, y: 0 };
}

function listsFor(slots) {
  return new Map(slots.map((slot) => [slot, []]));
}

/** A cycle is cut at a provider where it has one, so that the plain edges keep their direction. */
function dependentsFirst(slots, routes) {
  const outgoing = listsFor(slots);
  const waiting = new Map(slots.map((slot) => [slot, { all: 0, plain: 0 }]));
  const count = ({ to, edge }, change) => {
    waiting.get(to).all += change;
    if (!edge.viaProvider) waiting.get(to).plain += change;
  };
  for (const route of routes) {
    if (route.from === route.to) continue;
    outgoing.get(route.from).push(route);
    count(route, 1);
  }
  const sorted = [];
  const remaining = new Set(slots);
  const ready = slots.filter((slot) => waiting.get(slot).all === 0);
  const cutCycle = () => [...remaining].find((slot) => waiting.get(slot).plain === 0) ?? [...remaining][0];
  while (remaining.size > 0) {
    const slot = ready.pop() ?? cutCycle();
    remaining.delete(slot);
    sorted.push(slot);
    for (const route of outgoing.get(slot)) {
      count(route, -1);
      if (waiting.get(route.to).all === 0 && remaining.has(route.to)) ready.push(route.to);
    }
  }
  return sorted;
}

function chooseColumns(sorted, routes) {
  const position = new Map(sorted.map((slot, index) => [slot, index]));
  const before = listsFor(sorted);
  const after = listsFor(sorted);
  for (const { from, to } of routes) {
    if (from === to) continue;
    const [first, second] = position.get(from) < position.get(to) ? [from, to] : [to, from];
    after.get(first).push(second);
    before.get(second).push(first);
  }
  for (const slot of sorted) {
    for (const next of after.get(slot)) next.column = Math.max(next.column, slot.column + 1);
  }
  // A box moves to the right where that shortens more edges than it lengthens.
  for (const slot of sorted.toReversed()) {
    if (after.get(slot).length <= before.get(slot).length) continue;
    slot.column = Math.min(...after.get(slot).map((next) => next.column)) - 1;
  }
}

/** Plain edges to one bean share their lanes. Dashes would be lost in a shared lane, and so would the direction. */
function addLanes(routes, add) {
  const sharedLanes = new Map();
  for (const route of routes) {
    const { from, to, edge } = route;
    route.isBackward = from.column > to.column;
    const [first, last] = route.isBackward ? [to, from] : [from, to];
    route.slots = [first];
    if (first === last) continue;
    if (!sharedLanes.has(to)) sharedLanes.set(to, []);
    const lanes = route.isBackward || edge.viaProvider ? [] : sharedLanes.get(to);
    for (let column = first.column + 1; column < last.column; column++) {
      if (!lanes[column]) {
        lanes[column] = newSlot(undefined, column);
        add(lanes[column]);
      }
      extend(route, lanes[column]);
    }
    extend(route, last);
  }
}

function extend(route, slot) {
  const previous = route.slots.at(-1);
  route.slots.push(slot);
  if (previous.right.includes(slot)) return;
  previous.right.push(slot);
  slot.left.push(previous);
}
