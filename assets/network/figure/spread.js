// Moving a crowded figure's nodes apart, until each has room for its label. Neighbours stay neighbours, and distances
// in a layout mean nothing, so nothing is lost. All panels share the places.

import { evenedOut } from "../fresh.js";
import { ABOVE, BELOW } from "../labels.js";
import { nodesOf } from "../scene.js";

// The share of a panel that nodes and labels take: at ease, and at most. The edges need the rest.
const FILL = { usual: 0.5, most: 0.64 };
const ROOM_MARGIN = 2.5;
const STAGE_INSET = 5;
const PUSH_ROUNDS = 300;
// An edge keeps this far from other dots, unless there are so many that none could be followed anyway.
const EDGE_CLEARING = { gap: 5, rounds: 40, mostEdges: 300 };

// Each node in sight, most important first: its largest dot in any scene, and the size of its label if it wishes one.
function claimsOf(scenes) {
  const claims = new Map();
  for (const { inFrame, wishes } of scenes) {
    for (const { node, x, y, radius } of inFrame) {
      if (!claims.has(node)) claims.set(node, { node, x, y, radius, rank: Infinity, pull: 0 });
      claims.get(node).radius = Math.max(radius, claims.get(node).radius);
    }
    wishes.forEach(({ dot, width, height, matters, must, headings }, rank) => {
      const claim = claims.get(dot.node);
      claim.label = { width, height };
      claim.matters ||= matters;
      claim.must ||= must;
      claim.rank = Math.min(claim.rank, rank);
      for (const heading of headings) claim.pull += Math.sin(heading);
    });
  }
  return [...claims.values()].sort((a, b) => Boolean(b.matters) - Boolean(a.matters) || a.rank - b.rank || 0);
}

function roomOf({ radius, label }, isLabelled) {
  const [width, height] = isLabelled ? [label.width + 4, label.height + 1] : [0, 0];
  const size = [Math.max(width, 2 * radius), height + 2 * radius].map((length) => length + 2 * ROOM_MARGIN);
  return { size, area: size[0] * size[1], labelHeight: height };
}

// The area of a panel in which all labels that matter have room.
export const areaNeeded = (scenes) =>
  claimsOf(scenes).reduce((sum, claim) => sum + roomOf(claim, claim.matters).area, 0) / FILL.usual;

const dotIn = ({ middle: [x, y], side, labelHeight }) => [x, y + (side === ABOVE ? labelHeight : -labelHeight) / 2];

// An edge that passed under a third dot would read as two edges to that one.
function clearEdges(boxes, edges) {
  for (const [from, to] of edges) {
    const [[x1, y1], [x2, y2]] = [dotIn(from), dotIn(to)];
    const length = Math.hypot(x2 - x1, y2 - y1) || 1;
    const [across, down] = [(x2 - x1) / length, (y2 - y1) / length];
    for (const box of boxes) {
      const [x, y] = dotIn(box);
      const [along, aside] = [(x - x1) * across + (y - y1) * down, (y - y1) * across - (x - x1) * down];
      const lacking = box.radius + EDGE_CLEARING.gap - Math.abs(aside);
      if (box === from || box === to || along <= 0 || along >= length || lacking <= 0) continue;
      const push = 0.6 * lacking * (Math.sign(aside) || 1);
      box.middle = [box.middle[0] - push * down, box.middle[1] + push * across];
    }
  }
}

// Boxes, {middle, size}, that overlap are pushed apart the shorter way, and kept inside the stage.
function pushApart(boxes, edges, stage) {
  const tallest = Math.max(...boxes.map((box) => box.size[1]));
  for (let round = 0, isMoving = true; isMoving && round < PUSH_ROUNDS; round++) {
    isMoving = round < EDGE_CLEARING.rounds && edges.length <= EDGE_CLEARING.mostEdges;
    if (isMoving) clearEdges(boxes, edges);
    boxes.sort((a, b) => a.middle[1] - b.middle[1]);
    boxes.forEach((a, at) => {
      for (let next = at + 1; next < boxes.length && boxes[next].middle[1] - a.middle[1] < tallest; next++) {
        const b = boxes[next];
        const across = (a.size[0] + b.size[0]) / 2 - Math.abs(b.middle[0] - a.middle[0]);
        const down = (a.size[1] + b.size[1]) / 2 - Math.abs(b.middle[1] - a.middle[1]);
        if (across <= 0 || down <= 0) continue;
        // A row that is too long for the stage would be pushed to and fro for ever, so now and then it breaks.
        const axis = across < down && round % 10 !== 9 ? 0 : 1;
        const push = (0.6 * (axis ? down : across) + 0.3) * (Math.sign(b.middle[axis] - a.middle[axis]) || 1);
        a.middle[axis] -= push;
        b.middle[axis] += push;
        isMoving = true;
      }
    });
    for (const box of boxes) {
      const half = (axis) => box.size[axis] / 2;
      box.middle = box.middle.map((at, axis) => Math.max(half(axis), Math.min(stage[axis] - half(axis), at)));
    }
  }
}

// The frame of these scenes with new places, and with the sides that are `reserved` for as many labels as can fit.
export function spreadFrame(frame, scenes) {
  const stage = [frame.width, frame.height].map((length) => length - 2 * STAGE_INSET);
  const [claims, whole] = [claimsOf(scenes), stage[0] * stage[1]];
  let taken = claims.reduce((sum, claim) => sum + roomOf(claim, false).area, 0);
  const boxes = claims.map((claim) => {
    const added = claim.label ? roomOf(claim, true).area - roomOf(claim, false).area : Infinity;
    const isLabelled = claim.must || taken + added <= whole * (claim.matters ? FILL.most : FILL.usual);
    if (isLabelled) taken += added;
    return { ...claim, ...roomOf(claim, isLabelled), side: claim.pull > 0 ? ABOVE : BELOW };
  });
  const stretched = ["x", "y"].map((name, axis) => {
    const [low, high] = [Math.min, Math.max].map((end) => end(...claims.map((claim) => claim[name])));
    return (box) => stage[axis] * (high > low ? 0.05 + (0.9 * (box[name] - low)) / (high - low) : 0.5);
  });
  const points = boxes.map((box) => Object.assign([stretched[0](box), stretched[1](box)], { weight: box.area }));
  evenedOut(points, stage, Math.min(0.85, (1.3 * taken) / whole)).forEach((middle, at) => (boxes[at].middle = middle));
  const boxOf = new Map(boxes.map((box) => [box.node, box]));
  const pairs = new Map(scenes.flatMap(({ lines }) => lines.map(nodesOf)).map((pair) => [String(pair), pair]));
  const edges = [...pairs.values()].map((pair) => pair.map((node) => boxOf.get(node))).filter(([a, b]) => a && b);
  pushApart(boxes, edges, stage);
  const place = (node) => {
    if (!boxOf.has(node)) return frame.place(node);
    const [x, y] = dotIn(boxOf.get(node));
    return { x: STAGE_INSET + x, y: STAGE_INSET + y };
  };
  const reserved = new Map(boxes.filter((box) => box.labelHeight).map(({ node, side }) => [node, side]));
  return { ...frame, reserved, place };
}
