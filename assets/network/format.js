// Sentences as the view writes them.

import { describeMap, openedName, openedStatus } from "./map/words.js";
import { countOf, formatCount, formatRho, formatSigned } from "./numbers.js";
import { heldAt, valuesAt } from "./shading.js";

const MOST_DESCRIBED = 5;

const momentOf = ({ label, names }, step) => `${label} ${names[step]}`;

// A pair that changes counts even at a time when it is no edge, since its absence is then of that time.
// So does one that was not sent, if it moves the count.
const isAllPooled = ({ pooled, timeline }) => Boolean(pooled?.length) && pooled.every(Boolean) && timeline.steady;

export function panelTitle(panel, look) {
  const { heading, title, timeline } = panel;
  const when = !timeline ? "" : isAllPooled(panel) ? ", pooled over all times" : ` at ${momentOf(timeline, look.step)}`;
  return heading ?? title + when + (look.opened ? `: ${openedName(look)}` : "");
}

// What a faded edge is called.
export const uncertainty = ({ timeline, faded }) => (timeline ? "uncertain at this time" : faded);

export const doubtsOf = ({ pooled, unproven, dependent }) =>
  `${pooled ? ", pooled" : ""}${unproven ? ", not significant" : ""}${dependent ? ", depends on a cause" : ""}`;

export function followedAt({ subjects, roughly, followed: [start, end] }, step) {
  return `${step < start || step > end ? "only " : ""}${roughly ? "about " : ""}${countOf(subjects[step], "subject")} followed`;
}

// How far the edges can be trusted, where no test has chosen them.
function doubts(panel, { unproven, total, focus, within, bundles }) {
  if (!total) return null;
  if (!unproven) return panel.untested ? "not tested for significance" : null;
  const { all, drawn } = unproven;
  if (bundles) return all ? `${formatCount(all)} not significant (grey)` : "all significant";
  if (focus !== null || all === null || within !== undefined) {
    return drawn ? `${formatCount(drawn)} drawn not significant (grey)` : "all drawn are significant";
  }
  if (!all) return "all significant";
  const grey = drawn === all ? "grey" : drawn ? `${formatCount(drawn)} drawn, in grey` : "none drawn";
  return `${formatCount(all)} not significant (${grey})`;
}

// How many of the drawn edges move with the slider, where a test decides that.
function pooling(panel, { edges, total, bundles }) {
  if (bundles && panel.pooled) return "A pair's ρ is pooled over all times unless it changes significantly";
  if (!panel.pooled || !edges.length) return "";
  const count = edges.filter((edge) => !edge.pooled).length;
  const noun = edges.length === total ? panel.noun : `drawn ${panel.noun}`;
  if (!count) return `No ${noun} changes significantly: each ρ is pooled over all times`;
  const moving = `${countOf(count, noun)} ${count === 1 ? "changes" : "change"} significantly`;
  return count === edges.length ? moving : `${moving}; the others are pooled over all times`;
}

// How many depend on a cause. On a map that is known only of the strongest.
function dependence(panel, { edges, total, strongestEdges }) {
  const judged = strongestEdges ?? edges;
  const count = judged.filter((edge) => edge.dependent).length;
  const [part, look] = strongestEdges ? [` of the ${formatCount(judged.length)} strongest`, ""] : [" drawn", " (hollow)"];
  const which = formatCount(count) + (judged.length === total ? "" : part);
  return count && `${which} ${panel.dependent.label.replace("depends", count > 1 ? "depend" : "depends")}${look}`;
}

function panelStatus(panel, network, look) {
  const [{ shading }, { step }] = [look.payload, look];
  const held = shading?.standouts.length && heldAt(shading, panel.timeline, step);
  const followed = panel.timeline && followedAt(panel.timeline, step);
  const { length } = network.links;
  const links = length && `${countOf(length, "module link")} (dashed), not significant alone`;
  const counts = [drawnEdges(panel, network, look), doubts(panel, network), dependence(panel, network), links];
  // Colours, fading and the subjects followed are still of one time, which the title then does not give.
  const when = isAllPooled(panel) && !panel.heading && `viewed at ${momentOf(panel.timeline, step)}`;
  return [...counts, panel.caveat, followed, when, held && `colours ${held}`].filter(Boolean).join(" · ");
}

// The lines under a panel's title.
export const panelNotes = (panel, network, look) => [panelStatus(panel, network, look), pooling(panel, network)];

// The strongest colours at the panel's time.
function describeShading({ shading, nodes }, { timeline }, step) {
  const valueOf = valuesAt(shading, timeline.times[step]);
  const largest = shading.standouts.filter(valueOf).sort((a, b) => Math.abs(valueOf(b)) - Math.abs(valueOf(a)));
  const named = largest.slice(0, MOST_DESCRIBED).map((node) => `${nodes.label[node]} ${formatSigned(valueOf(node))}`);
  return `${shading.title}: ${named.join(", ") || "none"}.`;
}

// A panel in words, for those who cannot see it.
export function describePanel(panel, network, look) {
  const { payload, step } = look;
  const names = payload.nodes.label;
  const drawn = new Set(network.edges.flatMap((edge) => [edge.source, edge.target]));
  const hubs = [...drawn].sort((a, b) => network.degree[b] - network.degree[a] || a - b).slice(0, MOST_DESCRIBED);
  const pair = ({ source, target, weight, ...edge }) =>
    `${names[source]} and ${names[target]}` +
    (panel.measure && ` (${panel.measure} = ${formatRho(weight)}${doubtsOf(edge)})`);
  const hub = (node) => `${names[node]} (${countOf(network.degree[node], panel.noun)})`;
  const sentences = [
    `${panelTitle(panel, look)}${(panel.simulated ?? payload.simulated) ? " (simulated data)" : ""}.`,
    `${panelStatus(panel, network, look)}.`,
    pooling(panel, network) && `${pooling(panel, network)}.`,
    payload.shading && describeShading(payload, panel, step),
    !network.total && !panel.moduleLinks && panel.empty,
    look.showsMap && describeMap(panel, network, payload),
    hubs.length && `Best connected: ${hubs.map(hub).join(", ")}.`,
    hubs.length && `${panel.measure ? "Strongest" : "Among them"}: ${network.edges.slice(0, MOST_DESCRIBED).map(pair).join("; ")}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

// What is drawn and what is not.
function drawnEdges(panel, network, look) {
  const [{ edges, total, focus }, names] = [network, look.payload.nodes.label];
  const rule = panel.rule ? ` with ${panel.rule}` : "";
  if (focus !== null) {
    const degree = network.degree[focus];
    const drawn = edges.filter((edge) => edge.source === focus || edge.target === focus).length;
    if (look.opened) {
      const all = network.exact ? ` of its ${countOf(degree, "partner")}` : ` of its partners`;
      return `${names[focus]}: ${formatCount(drawn)}${all}${rule} drawn, all in ${openedName(look)}`;
    }
    if (!network.exact) return `${names[focus]} and ${countOf(drawn, "partner")}; weaker ones may be left out`;
    const some = drawn < degree ? `${formatCount(drawn)} of ` : "";
    return `${names[focus]} and ${some}its ${countOf(degree, panel.noun === "edge" ? "partner" : panel.noun)}${rule}`;
  }
  if (look.opened) return openedStatus(panel, network, look);
  if (look.showsMap) return `A map of ${total > 1 ? "all " : ""}${countOf(total, panel.noun)}${rule}`;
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
