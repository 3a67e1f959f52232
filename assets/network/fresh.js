// A layout of just what is drawn, which fills the frame. Each connected group gets a box in proportion to its size.

export const MOST_FRESH = 400;

const FRESH_ASPECT = 1.6;
const ROOM_PER_NODE = 150 * 90;
const STRESS_ROUNDS = 80;
// A label is wide, so each node's own room is too.
const CELL_ASPECT = 1.7;

// The number of edges from a node to each that it can reach.
function hopsFrom(start, partners) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) {
    for (const partner of partners.get(node)) if (!hops.has(partner)) hops.set(partner, count + 1);
  }
  return hops;
}

// Stress majorisation: points whose distances are near these. It starts from the distances to far-apart nodes.
function unfolded(distances) {
  const furthest = (score) => distances.reduce((best, _, at) => (score(at) > score(best) ? at : best), 0);
  const a = furthest((at) => distances[0][at]);
  const b = furthest((at) => distances[a][at]);
  const c = furthest((at) => Math.min(distances[a][at], distances[b][at]));
  const points = distances.map((row, at) => [
    row[a] - row[b] + 0.3 * Math.cos(2.4 * at),
    row[c] + 0.3 * Math.sin(2.4 * at),
  ]);
  for (let round = 0; round < STRESS_ROUNDS; round++) {
    points.forEach((point, at) => {
      let [x, y, total] = [0, 0, 0];
      for (let other = 0; other < points.length; other++) {
        if (other === at) continue;
        const wanted = distances[at][other];
        const dx = point[0] - points[other][0];
        const dy = point[1] - points[other][1];
        const ratio = wanted / (Math.sqrt(dx * dx + dy * dy) || 1);
        x += (points[other][0] + ratio * dx) / wanted ** 2;
        y += (points[other][1] + ratio * dy) / wanted ** 2;
        total += 1 / wanted ** 2;
      }
      if (total) points[at] = [x / total, y / total];
    });
  }
  return points;
}

// The points turned so that their long axis is the box's, and stretched to its sides.
function stretchedTo(points, size) {
  const mean = (value) => points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [mx, my] = [mean(([x]) => x), mean(([, y]) => y)];
  const axis =
    Math.atan2(
      2 * mean(([x, y]) => (x - mx) * (y - my)),
      mean(([x, y]) => (x - mx) ** 2 - (y - my) ** 2),
    ) / 2;
  // A pair lies aslant, which leaves each of its labels a line of its own.
  const angle = axis + (size[1] > size[0] ? Math.PI / 2 : 0) + (points.length === 2 ? Math.PI / 4 : 0);
  const turned = points.map(([x, y]) => [
    x * Math.cos(angle) + y * Math.sin(angle),
    y * Math.cos(angle) - x * Math.sin(angle),
  ]);
  const ends = [0, 1].map((side) => [Math.min, Math.max].map((end) => end(...turned.map((point) => point[side]))));
  return turned.map((point) =>
    ends.map(([low, high], side) => size[side] * (high - low > 1e-6 ? (point[side] - low) / (high - low) : 0.5)),
  );
}

// Gives each point a `cell`, in the order in which they lie, by halving the points and the box together. A cell's area
// is in proportion to its point's `weight`, if that has one.
function shareCells(points, corner, size) {
  if (points.length === 1) return (points[0].cell = corner.map((start, side) => start + size[side] / 2));
  const side = size[0] >= CELL_ASPECT * size[1] ? 0 : 1;
  const [sorted, half] = [points.toSorted((a, b) => a[side] - b[side]), points.length >> 1];
  const weight = (some) => some.reduce((sum, point) => sum + (point.weight ?? 1), 0);
  const cut = (size[side] * weight(sorted.slice(0, half))) / weight(points);
  shareCells(sorted.slice(0, half), corner, size.with(side, cut));
  shareCells(sorted.slice(half), corner.with(side, corner[side] + cut), size.with(side, size[side] - cut));
}

// The points, moved this share of the way to their cells. On a perfect grid, edges would hide behind each other.
export function evenedOut(points, size, share) {
  shareCells(points, [0, 0], size);
  return points.map((point) => point.map((value, side) => value + share * (point.cell[side] - value)));
}

// Cut a box in two across its long side, again and again, until each group has its own.
function shareOut(groups, corner, size) {
  if (groups.length === 1) return [{ group: groups[0], corner, size }];
  const weight = (some) => some.reduce((sum, group) => sum + (group.length > 1 ? group.length + 0.5 : 0.5), 0);
  let count = 1;
  while (count < groups.length - 1 && 2 * weight(groups.slice(0, count + 1)) <= weight(groups)) count++;
  const side = size[0] >= size[1] ? 0 : 1;
  const cut = (size[side] * weight(groups.slice(0, count))) / weight(groups);
  return [
    ...shareOut(groups.slice(0, count), corner, size.with(side, cut)),
    ...shareOut(groups.slice(count), corner.with(side, corner[side] + cut), size.with(side, size[side] - cut)),
  ];
}

// A map from node to {x, y}. The same nodes and pairs always give the same places.
export function freshLayout(nodes, pairs) {
  const partners = new Map(nodes.map((node) => [node, []]));
  for (const [source, target] of pairs) {
    partners.get(source).push(target);
    partners.get(target).push(source);
  }
  const hops = new Map(nodes.map((node) => [node, hopsFrom(node, partners)]));
  const groups = nodes.map((node) => [...hops.get(node).keys()]).filter((group) => group[0] === Math.min(...group));
  groups.sort((a, b) => b.length - a.length);
  const height = Math.sqrt((nodes.length * ROOM_PER_NODE) / FRESH_ASPECT);
  const places = new Map();
  for (const { group, corner, size } of shareOut(groups, [0, 0], [FRESH_ASPECT * height, height])) {
    const inner = size.map((length) => Math.min(Math.max(length - 90, length / 2), 2.5 * Math.min(...size)));
    const distances = group.map((node) => group.map((other) => hops.get(node).get(other)));
    const points = stretchedTo(unfolded(distances), inner);
    // The more edges a node has, the more a group bunches up in its middle.
    const degree = group.reduce((sum, node) => sum + partners.get(node).length, 0) / group.length;
    evenedOut(points, inner, group.length > 6 ? Math.min(0.8, 0.2 + 0.08 * degree) : 0).forEach((point, at) => {
      const [x, y] = point.map((value, side) => corner[side] + (size[side] - inner[side]) / 2 + value);
      places.set(group[at], { x, y });
    });
  }
  return places;
}
