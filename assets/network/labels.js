// Placing labels so that none overlaps another. One that finds no room is left out, unless it insists.

const CELL = 48;
const GAP = 1;
// A label lies further from other dots than from its own, so that it is clear whose it is.
const CLEARANCE = 3;
// Below, above, right, left, then the corners.
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, -1], [1, -1], [-1, 1]];
export const [BELOW, ABOVE] = [0, 1];

// How far from its dot a label may lie at the end of a line.
const REACHES = [12, 22, 34, 48, 66, 90, 120];
const DIRECTIONS = 16;

// How far a label goes if there is no room beside its dot: to the end of a line that crosses nothing, to the end of
// one that crosses dots, or onto other dots.
export const INSISTENCE = { none: 0, line: 1, lineOverDots: 2, overDots: 3 };

// Boxes, filed by the grid cells that they cover.
class Occupied {
  cells = new Map();

  keys({ left, top, right, bottom }) {
    const keys = [];
    for (let column = Math.floor(left / CELL); column * CELL <= right; column++) {
      for (let row = Math.floor(top / CELL); row * CELL <= bottom; row++) keys.push(column * 4096 + row);
    }
    return keys;
  }

  add(box) {
    for (const key of this.keys(box)) {
      if (!this.cells.has(key)) this.cells.set(key, []);
      this.cells.get(key).push(box);
    }
  }

  isFree(box) {
    const overlaps = (other) =>
      other.dot !== box.dot &&
      other.left < box.right && box.left < other.right && other.top < box.bottom && box.top < other.bottom;
    return !this.keys(box).some((key) => this.cells.get(key)?.some(overlaps));
  }
}

function boxBeside({ dot, width, height }, side) {
  const [across, down] = SIDES[side];
  const reach = dot.radius + GAP;
  const left = dot.x + across * (reach + 1 + width / 2) - width / 2;
  const top = dot.y + down * ((across ? 0 : reach) + height / 2) - height / 2;
  return { dot, left: left - 2, top, right: left + width + 2, bottom: top + height };
}

// A line as small boxes along it.
function boxesAlong({ dot, leader: { x1, y1, x2, y2 } }) {
  const count = Math.ceil(Math.hypot(x2 - x1, y2 - y1) / 4);
  return Array.from({ length: count }, (_, step) => {
    const [x, y] = [x1 + ((x2 - x1) * step) / count, y1 + ((y2 - y1) * step) / count];
    return { dot, left: x - 1, top: y - 1, right: x + 1, bottom: y + 1 };
  });
}

// The nearest box away from a dot that `suits`, with the line that leads to it.
function boxAway({ dot, width, height }, suits) {
  for (const distance of REACHES) {
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const [across, down] = [Math.cos, Math.sin].map((part) => part((2 * Math.PI * (turn + 0.5)) / DIRECTIONS));
      const [x2, y2] = [dot.x + across * (dot.radius + distance), dot.y + down * (dot.radius + distance)];
      const left = across > 0 ? x2 : x2 - width - 4;
      const top = y2 - (height * (1 - down)) / 2;
      const leader = { x1: dot.x + across * dot.radius, y1: dot.y + down * dot.radius, x2, y2 };
      const box = { dot, left, top, right: left + width + 4, bottom: top + height, leader };
      if (suits(box)) return box;
    }
  }
}

// The sides on which a label would lie across none of its own node's edges, which leave it at these angles.
function sidesClearOf(headings) {
  return [...SIDES.keys()].filter((side) => {
    const [across, down] = SIDES[side];
    // A label is wide, so above or below its dot it spans a wider angle than beside it.
    const span = Math.cos(across ? 0.6 : 1.3);
    return headings.every((heading) => Math.cos(heading - Math.atan2(down, across)) < span);
  });
}

// `wishes` are {dot, width, height, insistence, headings}, most important first.
// The frame's `sides` remember where each label was, so that it does not jump about while the network changes.
// The labels whose sides it has `reserved` go first, so that no other takes their room.
export function placeLabels(wishes, dots, frame) {
  const { sides, reserved = new Map() } = frame;
  const byLabels = new Occupied();
  const byDots = new Occupied();
  for (const dot of dots) {
    const reach = dot.radius + CLEARANCE;
    byDots.add({ dot, left: dot.x - reach, top: dot.y - reach, right: dot.x + reach, bottom: dot.y + reach });
  }
  const isOpen = (box) =>
    box.left >= 0 && box.top >= 0 && box.right <= frame.width && box.bottom <= frame.height && byLabels.isFree(box);
  const isClear = (box) => isOpen(box) && byDots.isFree(box);
  const hasWay = (...obstacles) => (box) =>
    isClear(box) && boxesAlong(box).every((step) => obstacles.every((occupied) => occupied.isFree(step)));
  const placed = [];
  for (const wish of wishes.toSorted((a, b) => reserved.has(b.dot.node) - reserved.has(a.dot.node))) {
    const { node } = wish.dot;
    const order = [reserved.get(node) ?? sides.get(node) ?? sidesClearOf(wish.headings), ...SIDES.keys()].flat();
    const beside = (suits) => order.map((side) => ({ ...boxBeside(wish, side), side })).find(suits);
    let box = beside(isClear);
    if (wish.insistence >= INSISTENCE.line) box ??= boxAway(wish, hasWay(byLabels, byDots));
    if (wish.insistence >= INSISTENCE.lineOverDots) box ??= boxAway(wish, hasWay(byLabels));
    if (wish.insistence >= INSISTENCE.overDots) box ??= beside(isOpen) ?? boxAway(wish, isOpen);
    if (!box) continue;
    if (!box.leader) sides.set(node, box.side);
    for (const taken of [box, ...(box.leader ? boxesAlong(box) : [])]) byLabels.add(taken);
    placed.push({ ...wish, box });
  }
  return placed;
}
