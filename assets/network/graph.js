// Which edges and nodes are drawn, given a panel's data and what the user has chosen.

import { bundlesAt, edgesInside, largestBundle, sumOf } from "./map/discs.js";

const polynomial = ([constant, linear, square], s) => constant + s * (linear + s * square);

// Python decides at which steps a pair is an edge, is uncertain or depends on a cause, and lists the steps at which that flips.
function holdsAt(flips, step) {
  let passed = 0;
  while (passed < flips.length && flips[passed] <= step) passed++;
  return passed % 2 === 1;
}

export function rhoAt({ timeline, source, target }, index, time) {
  const { centre, scale, constant, share, covariance, ceiling, variance } = timeline;
  const s = (time - centre) / scale;
  const spread = polynomial(variance[source[index]], s) * polynomial(variance[target[index]], s);
  const limit = polynomial(ceiling[index], s);
  const held = Math.max(Math.min(limit, 0), Math.min(Math.max(limit, 0), polynomial(covariance[index], s)));
  return Math.max(-1, Math.min(1, constant[index] + share[index] * (spread > 0 ? held / Math.sqrt(spread) : 0)));
}

export function edgesAt(panel, step) {
  const edge = (index, weight, uncertain = false) => {
    const unproven = Boolean(panel.unproven?.marks[index]);
    const { flips, marks } = panel.dependent ?? {};
    const dependent = flips ? holdsAt(flips[index], step) : Boolean(marks?.[index]);
    const [source, target, pooled] = [panel.source[index], panel.target[index], Boolean(panel.pooled?.[index])];
    return { index, source, target, weight, unproven, uncertain, dependent, pooled };
  };
  if (!panel.timeline) return panel.weight.map((weight, index) => edge(index, weight, Boolean(panel.uncertain?.[index])));
  const { times, flips, uncertain } = panel.timeline;
  const edges = [];
  flips.forEach((steps, index) => {
    if (holdsAt(steps, step)) edges.push(edge(index, rhoAt(panel, index, times[step]), holdsAt(uncertain[index], step)));
  });
  return edges.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
}

function countDegree(edges, nodeCount) {
  const degree = new Int32Array(nodeCount);
  for (const { source, target } of edges) {
    degree[source]++;
    degree[target]++;
  }
  return degree;
}

// A node's own edges, then those among its partners.
function neighbourhood(edges, focus) {
  const touches = (edge) => edge.source === focus || edge.target === focus;
  const own = edges.filter(touches);
  const partners = new Set(own.flatMap((edge) => [edge.source, edge.target]));
  return own.concat(edges.filter((edge) => !touches(edge) && partners.has(edge.source) && partners.has(edge.target)));
}

// The pairs of a timeline that may be drawn at some time.
export function everEdges(panel, focus) {
  const all = panel.source.map((source, index) => ({ index, source, target: panel.target[index] }));
  return focus === null ? all : neighbourhood(all, focus);
}

// Pairs that are drawn for their module's sake. They are no edges, and nothing counts them as such.
function moduleLinks({ moduleLinks: links }, focus, limit) {
  if (!links) return [];
  const all = links.weight.map((weight, index) => {
    return { source: links.source[index], target: links.target[index], weight, unproven: true, forModule: true };
  });
  return all.filter((link) => focus === null || link.source === focus || link.target === focus).slice(0, limit);
}

// A dense timeline lacks its weakest pairs. Then it is not `complete`, nor always `exact` in degree; its edges are
// still the `strongest` if they lie above the floor that no missing pair ever reaches.
export function chooseNetwork(panel, nodeCount, { step, limit, picked, showsMap, opened }) {
  const all = edgesAt(panel, step);
  const total = panel.timeline ? panel.timeline.counts[step] : panel.total;
  const focus = picked.length === 1 ? picked[0] : null;
  const strongest = () => (focus === null ? all.slice(0, panel.ranked) : neighbourhood(all, focus)).slice(0, limit);
  const edges = showsMap ? [] : opened ? edgesInside(panel, all, opened, picked) : strongest();
  // An edge that was picked in a table is drawn however weak it is.
  const isPicked = (edge) => picked.includes(edge.source) && picked.includes(edge.target);
  const extra = picked.length === 2 && !edges.some(isPicked) ? all.filter(isPicked) : [];
  const complete = !panel.timeline || all.length === total;
  const counted = panel.timeline ? panel.unproven?.counts?.[step] : panel.unproven?.count;
  const tally = (some) => some.filter((edge) => edge.unproven).length;
  const bundles = showsMap || opened ? bundlesAt(panel, step) : [];
  const unproven = showsMap ? sumOf(bundles.map(({ signs }) => signs[2])) : counted;
  const isOpen = ({ a, b }) => opened.discs.includes(a) && opened.discs.includes(b);
  return {
    ...(showsMap && { bundles, strongestEdges: strongest() }),
    ...(opened && { within: sumOf(bundles.filter(isOpen).map(({ count }) => count)) }),
    unproven: panel.unproven && { all: unproven ?? (complete ? tally(all) : null), drawn: tally(edges) + tally(extra) },
    edges: edges.concat(extra),
    extra: extra.length,
    links: showsMap || opened ? [] : moduleLinks(panel, focus, limit),
    total,
    focus,
    degree: panel.degree ?? panel.timeline?.degrees?.[step] ?? countDegree(all, nodeCount),
    exact: complete || Boolean(panel.timeline.degrees),
    complete,
    strongest: complete || Math.abs(edges.at(-1)?.weight) >= panel.timeline.floor,
  };
}

// The nodes that every panel draws: those with a drawn edge in any panel, the picked ones, those with the
// strongest colours at any time, and on request the rest.
export function chooseNodes(payload, networks, { picked, everyFeature, showsMap, opened }) {
  if (showsMap || opened) return [...(opened?.nodes ?? [])];
  const nodes = new Set(picked);
  for (const { edges, links } of networks) {
    for (const { source, target } of [...edges, ...links]) nodes.add(source).add(target);
  }
  if (picked.length !== 1) for (const node of payload.shading?.standouts ?? []) nodes.add(node);
  const isEmpty = payload.panels.every((panel) => panel.source.length === 0 && !panel.moduleLinks);
  if ((everyFeature || isEmpty) && picked.length !== 1) {
    payload.nodes.module.forEach((module, node) => {
      if (!payload.module || module === payload.module) nodes.add(node);
    });
  }
  return [...nodes];
}

// The largest degree and edge count over all panels and times, so that one size means one thing throughout.
export function extremes(payload) {
  let degree = 1;
  let edges = 0;
  for (const panel of payload.panels) {
    const pairs = panel.source.map((source, index) => ({ source, target: panel.target[index] }));
    const counts = panel.degree ?? panel.timeline?.degrees?.flat() ?? countDegree(pairs, payload.nodes.name.length);
    for (const count of counts) degree = Math.max(degree, count);
    edges = Math.max(edges, ...(panel.timeline ? panel.timeline.counts : [panel.total]));
  }
  return { degree, edges, bundle: largestBundle(payload) };
}
