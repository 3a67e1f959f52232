// The title above a panel and the legend below it, as marks, so that a saved picture carries them too.

import { panelStatus, panelTitle, whereUncertain } from "../format.js";
import { strokesOf, textWidth, wrapText } from "../marks.js";
import { DASHES, FADED, MODULE_LINK, edgeWidth, nodeColour } from "../scene.js";

const MARGIN = 10;
const ROW = 19;
const KEY_SIZE = 11.5;

export function buildHeading(panel, network, look, width) {
  return buildTitle(
    panelTitle(panel, look.step),
    panelStatus(panel, network, look.payload.nodes.label, look.step),
    look,
    width,
  );
}

// A title in bold, over a line of smaller `text`.
export function buildTitle(words, text, { payload, theme }, width) {
  const title = { text: words, x: MARGIN, y: 19, size: 14, bold: true, colour: theme.text };
  const stamp = { text: "SIMULATED DATA", y: 19, size: 11, bold: true, colour: payload.colours.positive };
  const stamps = payload.simulated ? [{ ...stamp, x: width - MARGIN - textWidth(stamp) }] : [];
  const titles = wrapText(title, width - 2 * MARGIN - (payload.simulated ? textWidth(stamp) + MARGIN : 0));
  const line = { text, x: MARGIN, y: titles.at(-1).y + 17, size: 12, colour: theme.text, opacity: 0.75 };
  const status = text ? wrapText(line, width - 2 * MARGIN) : [];
  const marks = [...titles, ...status, ...stamps];
  return {
    height: Math.ceil((status.at(-1) ?? titles.at(-1)).y) + 6,
    layers: [{ name: "heading", shape: "text", marks }],
  };
}

// Groups of keys. A key is a text with a sample line or dot before it.
function legendKeys(panel, look) {
  const { colours, nodes, module: only, moduleName, markedModules = [], moduleMark } = look.payload;
  const line = (text, more) => ({ text, line: { colour: colours.neutral, width: 2.5, ...more } });
  const dot = (text, colour, more) => ({ text, dot: { colour, outline: colour, radius: 4.5, width: 1, ...more } });
  const none = dot("0", look.theme.background, { outline: colours.neutral, radius: 2.5 });
  const sizes = [none, dot("few", colours.node, { radius: 3 }), dot("many", colours.node, { radius: 5.5 })];
  const [above, below] = look.payload.signNames ?? ["positive", "negative"];
  const signs = [line(above, { colour: colours.positive }), line(below, { colour: colours.negative })];
  if (panel.unproven) signs.push(line("not significant (q > 0.05)", { opacity: 0.7 }));
  if (panel.moduleLinks) signs.push(line("module link, not significant alone", MODULE_LINK));
  if (panel.timeline?.uncertain.some((flips) => flips.length) || panel.uncertain?.includes(1)) {
    signs.push(line(`uncertain ${whereUncertain(panel)}`, { colour: colours.positive, opacity: 0.8 * FADED }));
  }
  if (panel.gone?.marks?.includes(1) || panel.gone?.flips?.some((flips) => flips.length)) {
    signs.push(line(panel.gone.label, { colour: colours.positive, width: 3.5, hollow: true }));
  }
  const samples = new Set([0.3, 0.6, 0.9].map((share) => Number((share * panel.fullWeight).toPrecision(1))));
  const widths = [...samples].map((weight) =>
    line(String(weight), { width: edgeWidth(weight / panel.fullWeight, look) }),
  );
  const styles = (panel.overlay?.labels ?? []).map((text, style) => line(text, { dash: DASHES[style] }));
  const found = [...new Set(nodes.module)].filter((module) => module && (!only || module === only));
  const modules = found.filter((module) => module <= colours.modules.length).sort((a, b) => a - b);
  const name = (module) => `M${module}${markedModules.includes(module) ? "†" : ""}`;
  const moduleKeys = modules.map((module) => dot(name(module), nodeColour(module, colours)));
  if (found.length > modules.length) moduleKeys.push(dot("other", colours.neutral));
  const unnamed = found.filter((module) => markedModules.includes(module) && !modules.includes(module));
  if (unnamed.length) moduleKeys.push({ text: `(with ${unnamed.map(name).join(", ")})` });
  if (found.some((module) => markedModules.includes(module))) moduleKeys.push({ text: moduleMark });
  return [
    panel.signed ? signs : [],
    [{ text: `${panel.measure.replace("ρ", "|ρ|")}:` }, ...widths],
    styles.filter((_, style) => style < 2 || panel.overlay.style.includes(style)),
    moduleKeys.length ? [{ text: `${moduleName}:` }, ...moduleKeys] : [],
    [{ text: panel.noun === "edge" ? "Edges:" : "Links:" }, ...sizes.slice(panel.moduleLinks ? 1 : 0)],
  ].filter((group) => group.length);
}

export function buildLegend(panel, look, width) {
  const [lines, dots, texts] = [[], [], []];
  const sampleWidth = (key) => (key.line ? 24 : key.dot ? 14.5 : 0);
  const keyWidth = (key) => sampleWidth(key) + textWidth({ text: key.text, size: KEY_SIZE }) + 7;
  let [x, y] = [MARGIN, ROW / 2 + 2];
  const makeRoom = (needed) => {
    if (x > MARGIN && x + needed > width) [x, y] = [MARGIN, y + ROW];
  };
  for (const group of legendKeys(panel, look)) {
    makeRoom(group.reduce((sum, key) => sum + keyWidth(key), 0));
    for (const key of group) {
      makeRoom(keyWidth(key));
      if (key.line) lines.push(...strokesOf({ ...key.line, x1: x, x2: x + 20, y1: y, y2: y }));
      if (key.dot) dots.push({ ...key.dot, x: x + 5, y });
      const text = { text: key.text, x: x + sampleWidth(key), y: y + 4, size: KEY_SIZE, colour: look.theme.text };
      const rows = wrapText(text, Math.max(width - text.x, width / 2));
      texts.push(...rows);
      [x, y] = [x + keyWidth(key), y + rows.at(-1).y - text.y];
    }
    x += 12;
  }
  const layers = Object.entries({ line: lines, dot: dots, text: texts }).map(([shape, marks]) => {
    return { name: "legend", shape, marks };
  });
  return { height: Math.ceil(y + ROW / 2), layers };
}

// The small print that says where a picture comes from.
export function buildProvenance(text, { theme }, width) {
  const marks = wrapText(
    { text, x: MARGIN, y: 10.5, size: 10.5, colour: theme.text, opacity: 0.75 },
    width - 2 * MARGIN,
  );
  return { height: Math.ceil(marks.at(-1).y) + 6, layers: [{ name: "provenance", shape: "text", marks }] };
}
