// What the map says of its discs and bundles. A cluster that only tidies the drawing never passes for a module.

import { sumOf } from "./discs.js";
import { countOf, formatCount, formatSigned } from "../numbers.js";

export const discTitle = ({ name, leading }) => `${name}: ${leading}`;

function whatDiscIs({ kind, module }, { map }) {
  if (kind === "cluster") return "An untested cluster: it only tidies the drawing, and moves with the cut-off";
  if (kind === "rest") return "No group: the other features that have an edge";
  if (kind === "modules") return `The other ${map.moduleName}s, drawn as one`;
  return `${map.moduleName[0].toUpperCase()}${map.moduleName.slice(1)} M${module}, one of those that the search for modules found`;
}

const sharedWords = ({ shared }, { overlay }) => (overlay ? [`${formatCount(shared ?? 0)} ${overlay.labels[0]}`] : []);

function signWords({ signs }, panel, { signNames = ["positive", "negative"] }) {
  const names = [...signNames, "not significant"];
  return panel.signed ? signs.flatMap((count, sign) => (count ? [`${formatCount(count)} ${names[sign]}`] : [])) : [];
}

const ownBundle = (disc, { bundles }) =>
  bundles.find(({ a, b }) => a === disc && b === disc) ?? { count: 0, signs: [0, 0, 0] };

export function edgesWithin(disc, panel, network) {
  const bundle = ownBundle(disc, network);
  return [`${countOf(bundle.count, panel.noun)} within`, ...sharedWords(bundle, panel)].join(", ");
}

function countWords(bundle, panel, payload, where = "") {
  const parts = [...signWords(bundle, panel, payload), ...sharedWords(bundle, panel)];
  return countOf(bundle.count, panel.noun) + where + (bundle.count && parts.length ? `: ${parts.join(", ")}` : "");
}

const bundleName = ({ a, b }, { map }) => `${map.discs[a].name} – ${map.discs[b].name}`;

export const bundleTitle = (bundle, panel, payload) =>
  `${bundleName(bundle, payload)}: ${countWords(bundle, panel, payload)}`;

// A tooltip's lines.
export function describeOnMap({ disc, bundle, mean }, panel, network, payload) {
  const { map, shading } = payload;
  if (bundle) {
    const pairs = map.discs[bundle.a].size * map.discs[bundle.b].size;
    return [bundleName(bundle, payload), countWords(bundle, panel, payload), `Of ${countOf(pairs, "possible pair")}`];
  }
  const { size, module, layers } = map.discs[disc];
  const outward = network.bundles.filter(({ a, b }) => (a === disc) !== (b === disc));
  return [
    discTitle(map.discs[disc]),
    whatDiscIs(map.discs[disc], payload),
    map.marked.includes(module) && map.mark,
    countOf(size, "feature") + (layers ? `: ${layers}` : ""),
    shading && `${shading.title}, over all members: ${formatSigned(mean)}`,
    countWords(ownBundle(disc, network), panel, payload, " within"),
    `${countOf(sumOf(outward.map(({ count }) => count)), panel.noun)} to other discs`,
    "Click to open it",
  ].filter(Boolean);
}

// The map in words, for those who cannot see it.
export function describeMap(panel, network, payload) {
  const discs = payload.map.discs.map((disc, at) => {
    return `${discTitle(disc)} (${countOf(disc.size, "feature")}, ${edgesWithin(at, panel, network)})`;
  });
  const between = network.bundles.filter(({ a, b, count }) => a !== b && count).sort((a, b) => b.count - a.count);
  const largest = between.slice(0, 3).map((bundle) => bundleTitle(bundle, panel, payload));
  return `Discs: ${discs.join("; ")}. Most edges between: ${largest.join("; ") || "none"}.`;
}

// What a panel's title adds while discs are open.
export const openedName = ({ opened, payload: { map } }) =>
  opened.discs
    .map((disc) => map.discs[disc].name + (map.discs[disc].kind === "cluster" ? " (untested)" : ""))
    .join(" and ");

// How much of the open discs is drawn.
export function openedStatus(panel, { edges, within }, { opened, payload: { map } }) {
  const [size, rule] = [sumOf(opened.discs.map((disc) => map.discs[disc].size)), panel.rule && ` with ${panel.rule}`];
  const who = opened.nodes.size < size ? `each of ${opened.members.size} leading features` : "each feature";
  const part = `: ${formatCount(edges.length)} drawn, the strongest of ${who}`;
  const isWhole = edges.length === within && opened.nodes.size === size;
  return `${countOf(size, "feature")} · ${countOf(within, panel.noun)} within${rule}${isWhole ? "" : part}`;
}
