// What the tooltip says of a node or an edge: a title, then lines.

import { otherName, uncertainty } from "../format.js";
import { countOf, formatQ, formatRho, formatSigned } from "../numbers.js";
import { describeOnMap } from "../map/words.js";
import { heldAt } from "../shading.js";

function describeEdge({ index, weight, unproven, uncertain, dependent, pooled, forModule }, panel, step) {
  const { timeline } = panel;
  const when = pooled ? ", pooled over all times" : timeline ? ` at ${timeline.label} ${timeline.names[step]}` : "";
  const lines = panel.measure ? [`${panel.measure} = ${formatRho(weight)}${when}`] : [];
  if (panel.pooled) lines.push(pooled ? "No significant change" : "It changes significantly");
  if (forModule) return [...lines, "Drawn for its module: not significant alone"];
  const tests = panel.tests;
  if (tests?.interval?.[index]) lines.push(`95% interval: ${tests.interval[index].replaceAll("-", "−")}`);
  if (tests && tests.q[index] !== null) lines.push(formatQ(tests.q[index]));
  if (unproven) lines.push("Not significant: it may be chance");
  else if (uncertain && pooled) lines.push("Faded: the samples near this time do not show it by themselves");
  else if (uncertain) lines.push(`Faded: ${uncertainty(panel)}`);
  if (dependent) {
    const [{ label }, after] = [panel.dependent, panel.dependent.weight?.[index] ?? null];
    lines.push(label[0].toUpperCase() + label.slice(1) + (after === null ? "" : ` (then ${formatRho(after)})`));
  }
  if (panel.overlay) lines.push(panel.overlay.labels[panel.overlay.style[index]]);
  return lines;
}

function describeValue(value, shading, { timeline }, step) {
  if (value === null) return `No significant ${shading.noun}`;
  const held = heldAt(shading, timeline, step);
  return `${shading.title}: ${formatSigned(value)}${held ? ` (${held})` : ""}`;
}

export function describeMark(mark, panel, network, { payload, step, showsMap }) {
  if (showsMap) return describeOnMap(mark, panel, network, payload);
  const { nodes, moduleName, shading } = payload;
  if (mark.edge) {
    const title = `${nodes.label[mark.edge.source]} – ${nodes.label[mark.edge.target]}`;
    return [title, ...describeEdge(mark.edge, panel, step)];
  }
  const module = nodes.module[mark.node];
  const edges = `${network.exact ? "" : "At least "}${countOf(mark.degree, panel.noun)}`;
  const other = otherName(nodes, mark.node);
  const layer = nodes.layer && `Layer: ${payload.layers[nodes.layer[mark.node]]}`;
  const value = shading && describeValue(mark.value, shading, panel, step);
  const lines = [layer, value, edges, module && `${moduleName} M${module}`];
  return [other ? `${mark.title} (${other})` : mark.title, ...lines.filter(Boolean)];
}
