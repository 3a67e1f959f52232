// Numbers and sentences as the view writes them.

import { heldAt, valuesAt } from "./shading.js";

const MOST_DESCRIBED = 5;

export const formatCount = (count) => count.toLocaleString("en-US");

export const formatRho = (value) => value.toFixed(2).replace("-", "−");

export const formatSigned = (value) => (value >= 0.005 ? "+" : "") + formatRho(Math.abs(value) < 0.005 ? 0 : value);

export const countOf = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

// As `tested` in dcent/figures/text.py.
export const formatQ = (q) => (q < 1e-300 ? "q < 1e-300" : `q = ${Number(q.toPrecision(2))}`);

const momentOf = ({ label, names }, step) => `${label} ${names[step]}`;

// A pair that changes counts even at a time when it is no edge, since its absence is then of that time.
const isAllPooled = ({ pooled }) => Boolean(pooled?.length) && pooled.every(Boolean);

export function panelTitle(panel, step) {
  const { heading, title, timeline } = panel;
  if (!timeline) return heading ?? title;
  return heading ?? (isAllPooled(panel) ? `${title}, pooled over all times` : `${title} at ${momentOf(timeline, step)}`);
}

export const whereUncertain = (panel) => (panel.timeline ? "at this time" : "in this group");

export const doubtsOf = ({ pooled, unproven, dependent }) =>
  `${pooled ? ", pooled" : ""}${unproven ? ", not significant" : ""}${dependent ? ", depends on a cause" : ""}`;

export function followedAt({ subjects, roughly, followed: [start, end] }, step) {
  return `${step < start || step > end ? "only " : ""}${roughly ? "about " : ""}${countOf(subjects[step], "subject")} followed`;
}

// How far the edges can be trusted, where no test has chosen them.
function doubts(panel, { unproven, total, focus }) {
  if (!total) return null;
  if (!unproven) return panel.untested ? "not tested for significance" : null;
  const { all, drawn } = unproven;
  if (focus !== null || all === null) {
    return drawn ? `${formatCount(drawn)} drawn not significant (grey)` : "all drawn are significant";
  }
  if (!all) return "all significant";
  const grey = drawn === all ? "grey" : drawn ? `${formatCount(drawn)} drawn, in grey` : "none drawn";
  return `${formatCount(all)} not significant (${grey})`;
}

// How many of the drawn edges move with the slider, where a test decides that.
export function pooling(panel, { edges, total }) {
  if (!panel.pooled || !edges.length) return "";
  const count = edges.filter((edge) => !edge.pooled).length;
  const noun = edges.length === total ? panel.noun : `drawn ${panel.noun}`;
  if (!count) return `No ${noun} changes significantly: each ρ is pooled over all times`;
  const moving = `${countOf(count, noun)} ${count === 1 ? "changes" : "change"} significantly`;
  return count === edges.length ? moving : `${moving}; the others are pooled over all times`;
}

export function panelStatus(panel, network, { nodes: { label: names }, shading }, step) {
  const held = shading?.standouts.length && heldAt(shading, panel.timeline, step);
  const followed = panel.timeline && followedAt(panel.timeline, step);
  const { length } = network.links;
  const links = length && `${countOf(length, "module link")} (dashed), not significant alone`;
  const hollow = network.edges.filter((edge) => edge.dependent).length;
  const drawn = network.edges.length === network.total ? "" : " drawn";
  const dependent = hollow && `${formatCount(hollow)}${drawn} ${hollow > 1 ? "depend" : "depends"} on a cause (hollow)`;
  const parts = [drawnEdges(panel, network, names), doubts(panel, network), dependent, links, panel.caveat, followed];
  // Colours, fading and the subjects followed are still of one time, which the title then does not give.
  const when = isAllPooled(panel) && !panel.heading && `viewed at ${momentOf(panel.timeline, step)}`;
  return [...parts, when, held && `colours ${held}`].filter(Boolean).join(" · ");
}

// The strongest colours at the panel's time.
function describeShading({ shading, nodes }, { timeline }, step) {
  const valueOf = valuesAt(shading, timeline.times[step]);
  const largest = shading.standouts.filter(valueOf).sort((a, b) => Math.abs(valueOf(b)) - Math.abs(valueOf(a)));
  const named = largest.slice(0, MOST_DESCRIBED).map((node) => `${nodes.label[node]} ${formatSigned(valueOf(node))}`);
  return `${shading.title}: ${named.join(", ") || "none"}.`;
}

// A panel in words, for those who cannot see it.
export function describePanel(panel, network, { payload, step }) {
  const names = payload.nodes.label;
  const drawn = new Set(network.edges.flatMap((edge) => [edge.source, edge.target]));
  const hubs = [...drawn].sort((a, b) => network.degree[b] - network.degree[a] || a - b).slice(0, MOST_DESCRIBED);
  const pair = ({ source, target, weight, ...edge }) =>
    `${names[source]} and ${names[target]}` +
    (panel.measure && ` (${panel.measure} = ${formatRho(weight)}${doubtsOf(edge)})`);
  const hub = (node) => `${names[node]} (${countOf(network.degree[node], panel.noun)})`;
  const sentences = [
    `${panelTitle(panel, step)}${(panel.simulated ?? payload.simulated) ? " (simulated data)" : ""}.`,
    `${panelStatus(panel, network, payload, step)}.`,
    pooling(panel, network) && `${pooling(panel, network)}.`,
    payload.shading && describeShading(payload, panel, step),
    !network.total && !panel.moduleLinks && panel.empty,
    hubs.length && `Best connected: ${hubs.map(hub).join(", ")}.`,
    hubs.length && `${panel.measure ? "Strongest" : "Among them"}: ${network.edges.slice(0, MOST_DESCRIBED).map(pair).join("; ")}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

// What is drawn and what is not.
function drawnEdges(panel, network, names) {
  const { edges, total, focus } = network;
  const rule = panel.rule ? ` with ${panel.rule}` : "";
  if (focus !== null) {
    const degree = network.degree[focus];
    const drawn = edges.filter((edge) => edge.source === focus || edge.target === focus).length;
    if (!network.complete) return `${names[focus]} and ${countOf(drawn, "partner")}; weaker ones may be left out`;
    const some = drawn < degree ? `${formatCount(drawn)} of ` : "";
    return `${names[focus]} and ${some}its ${countOf(degree, panel.noun === "edge" ? "partner" : panel.noun)}${rule}`;
  }
  if (edges.length === total) return countOf(total, panel.noun) + rule;
  const strong = formatCount(edges.length - network.extra);
  const which = !panel.measure ? strong : network.strongest ? `the ${strong} strongest` : `${strong} strong ones`;
  const drawn = network.extra ? `${which} and the chosen one` : which;
  return `${countOf(total, panel.noun)}${rule}: ${drawn} drawn, ${formatCount(total - edges.length)} left out`;
}

// What a node's label does not say: the feature's name, or the gene behind a name that is its own label.
export function otherName(nodes, node) {
  const [label, name] = [nodes.label[node], nodes.name[node]];
  return label === name ? nodes.gene[node] : label.endsWith(` (${name})`) ? "" : name;
}
