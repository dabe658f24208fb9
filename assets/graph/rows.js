// Orders the slots of each column so that few edges cross, and gives each slot its height on the page.

const BOX_GAP = 14;
const LANE_GAP = 8;
/** How many visits to slots each of the two steps may make. A large graph gets fewer rounds. */
const EFFORT = 300_000;

/** Sorts the columns, and sets the `y` of each slot's middle. No two slots of a column overlap. */
export function arrangeRows(columns) {
  const affordable = Math.floor(EFFORT / columns.flat().length);
  const rounds = Math.max(2, Math.min(24, affordable));
  untangle(columns, rounds);
  straighten(columns, rounds);
}

/** The height that a slot takes, with the space around it. */
export function heightOf({ box }) {
  return box ? box.height + BOX_GAP : LANE_GAP;
}

function meanOf(slots, key) {
  return slots.reduce((sum, slot) => sum + slot[key], 0) / slots.length;
}

function numberRows(column) {
  column.forEach((slot, row) => (slot.row = row));
}

function untangle(columns, rounds) {
  columns.forEach(numberRows);
  let best = { crossings: Infinity };
  for (let round = 0; round < rounds && best.crossings > 0; round++) {
    const side = round % 2 === 0 ? 'left' : 'right';
    for (const column of side === 'left' ? columns : columns.toReversed()) sortByNeighbours(column, side);
    const crossings = columns.reduce((sum, column) => sum + crossingsAfter(column), 0);
    if (crossings < best.crossings) best = { crossings, columns: columns.map((column) => [...column]) };
  }
  best.columns.forEach((column, index) => (columns[index] = column));
}

/** A slot without neighbours on that side keeps its row. */
function sortByNeighbours(column, side) {
  const movable = column.filter((slot) => slot[side].length > 0);
  const rows = movable.map((slot) => slot.row);
  const wishes = movable.map((slot) => ({ slot, wish: meanOf(slot[side], 'row') }));
  wishes.sort((a, b) => a.wish - b.wish);
  wishes.forEach(({ slot }, index) => (column[rows[index]] = slot));
  numberRows(column);
}

/** Going down the column, an edge crosses each earlier one that ends lower. */
function crossingsAfter(column) {
  const sortedEnds = [];
  let crossings = 0;
  for (const slot of column) {
    for (const end of slot.right.map((it) => it.row).sort((a, b) => a - b)) {
      const index = sortedEnds.findLastIndex((other) => other <= end) + 1;
      crossings += sortedEnds.length - index;
      sortedEnds.splice(index, 0, end);
    }
  }
  return crossings;
}

function straighten(columns, rounds) {
  for (const column of columns) settle(column, () => 0);
  const levelWithNeighbours = (slot) => {
    const neighbours = [...slot.left, ...slot.right];
    return neighbours.length > 0 ? meanOf(neighbours, 'y') : slot.y;
  };
  for (let round = 0; round < rounds; round++) {
    for (const column of round % 2 === 0 ? columns : columns.toReversed()) settle(column, levelWithNeighbours);
  }
}

/** Puts each slot as near to its wish as the order allows. Slots that would overlap move as one block. */
function settle(column, wishOf) {
  const offsets = [];
  const blocks = [];
  const shiftOf = (block) => block.sum / block.count;
  let top = 0;
  for (const slot of column) {
    const offset = top + heightOf(slot) / 2;
    offsets.push(offset);
    top += heightOf(slot);
    const block = { sum: wishOf(slot) - offset, count: 1 };
    while (blocks.length > 0 && shiftOf(blocks.at(-1)) > shiftOf(block)) {
      const above = blocks.pop();
      block.sum += above.sum;
      block.count += above.count;
    }
    blocks.push(block);
  }
  let row = 0;
  for (const block of blocks) {
    for (const end = row + block.count; row < end; row++) column[row].y = offsets[row] + shiftOf(block);
  }
}
