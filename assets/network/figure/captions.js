// The words around a figure's networks: what several panels share is said once.

import { buildLegend } from "../controls/legend.js";

// One legend if it has the keys of all panels; else each panel's own, for a column of its cells or for whole rows.
export function legendsOf(panels, look, width, areColumns) {
  const wide = panels.map((panel) => buildLegend(panel, look, width));
  const keysOf = ({ layers }) => layers.at(-1).marks.map((mark) => mark.text);
  const common = wide.find((one) => wide.flatMap(keysOf).every((key) => keysOf(one).includes(key)));
  if (common) return { below: [[common]], after: [] };
  if (!areColumns) return { below: [], after: wide };
  return { below: [panels.map((panel) => buildLegend(panel, look, width / panels.length))], after: [] };
}

// Of each cell's lines, the phrases that all have, and each one's other lines.
export function factored(notes) {
  const phrases = notes.map((lines) => lines.flatMap((line) => line.split(" · ")));
  const common = phrases[0].filter((phrase) => phrase && phrases.every((own) => own.includes(phrase)));
  const rest = (line) => line.split(" · ").filter((phrase) => !common.includes(phrase));
  return { common: common.join(" · "), own: notes.map((lines) => lines.map((line) => rest(line).join(" · "))) };
}

// What the small print would have said.
export function captionOf(shared, notes, letters, provenance) {
  const own = notes.map((lines, at) => {
    const text = lines.filter(Boolean).join(". ");
    return text && letters[at] ? `(${letters[at]}) ${text}` : text;
  });
  return [...shared, ...own, provenance].filter(Boolean).join(". ");
}
