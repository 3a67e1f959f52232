// What the tooltip says of a node or an edge: a title, then lines.

import { countOf, formatQ, formatRho, otherName, whereUncertain } from "../format.js";

function describeEdge({ index, weight, unproven, uncertain, gone, forModule }, panel) {
  const lines = [`${panel.measure} = ${formatRho(weight)}`];
  if (forModule) return [...lines, "Drawn for its module: not significant alone"];
  const tests = panel.tests;
  if (tests?.interval?.[index]) lines.push(`95% interval: ${tests.interval[index].replaceAll("-", "−")}`);
  if (tests && tests.q[index] !== null) lines.push(formatQ(tests.q[index]));
  if (unproven) lines.push("Not significant: it may be chance");
  else if (uncertain) lines.push(`Uncertain ${whereUncertain(panel)}`);
  if (gone) {
    const [{ label }, after] = [panel.gone, panel.gone.weight?.[index] ?? null];
    lines.push(label[0].toUpperCase() + label.slice(1) + (after === null ? "" : ` (then ${formatRho(after)})`));
  }
  if (panel.overlay) lines.push(panel.overlay.labels[panel.overlay.style[index]]);
  return lines;
}

export function describeMark(mark, panel, network, { nodes, moduleName }) {
  if (mark.edge) {
    return [`${nodes.label[mark.edge.source]} – ${nodes.label[mark.edge.target]}`, ...describeEdge(mark.edge, panel)];
  }
  const module = nodes.module[mark.node];
  const edges = `${network.complete ? "" : "At least "}${countOf(mark.degree, panel.noun)}`;
  const other = otherName(nodes, mark.node);
  return [other ? `${mark.title} (${other})` : mark.title, edges, ...(module ? [`${moduleName} M${module}`] : [])];
}
