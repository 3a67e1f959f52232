// The title above a panel and the legend below it, as marks, so that a saved picture carries them too.

import { panelNotes, panelTitle, uncertainty } from "../format.js";
import { bundleWidth, dashedRing } from "../map/drawing.js";
import { strokesOf, textWidth, wrapText } from "../marks.js";
import { formatCount } from "../numbers.js";
import { DASHES, FADED, MODULE_LINK, edgeWidth, nodeColour } from "../scene.js";
import { shaped } from "../shapes.js";
import { colourScale } from "../shading.js";

const MARGIN = 10;
const ROW = 19;
const KEY_SIZE = 11.5;
const SCALE = { bands: 21, band: 4, height: 10 };

// A figure may give its panels a `letter`, and leave out the lines under their titles.
export function buildHeading(panel, network, look, width, { letter, notes = panelNotes(panel, network, look) } = {}) {
  const payload = { ...look.payload, simulated: panel.simulated ?? look.payload.simulated };
  return buildTitle(panelTitle(panel, look), notes, { ...look, payload }, width, letter);
}

// A title in bold, over paragraphs of smaller text.
export function buildTitle(words, paragraphs, { payload, theme }, width, letter) {
  const font = { x: MARGIN, y: 19, size: 14, bold: true, colour: theme.text };
  const letters = letter ? [{ ...font, text: letter, size: 18 }] : [];
  const title = { ...font, text: words, x: MARGIN + (letter ? 21 : 0) };
  const stamp = { text: "SIMULATED DATA", y: 19, size: 11, bold: true, colour: payload.colours.positive };
  const stamps = payload.simulated ? [{ ...stamp, x: width - MARGIN - textWidth(stamp) }] : [];
  const titles = wrapText(title, width - title.x - MARGIN - (payload.simulated ? textWidth(stamp) + MARGIN : 0));
  const status = [];
  for (const text of paragraphs.filter(Boolean)) {
    const y = (status.at(-1) ?? titles.at(-1)).y + 17;
    status.push(...wrapText({ text, x: MARGIN, y, size: 12, colour: theme.text, opacity: 0.75 }, width - 2 * MARGIN));
  }
  const marks = [...letters, ...titles, ...status, ...stamps];
  return {
    height: Math.ceil((status.at(-1) ?? titles.at(-1)).y) + 6,
    layers: [{ name: "heading", shape: "text", marks }],
  };
}

function neutralDot({ payload: { shading, colours }, theme }) {
  return { colour: colourScale(shading, theme)(0), outline: colours.neutral, radius: 4.5, width: 0.6 };
}

// The scale of the nodes' colours, as groups of keys.
function shadingKeys(look) {
  const { title, noun, reach, standouts } = look.payload.shading;
  const [colourOf, neutral] = [colourScale(look.payload.shading, look.theme), neutralDot(look)];
  if (!standouts.length) return [[{ text: `${title}:` }, { text: `no significant ${noun} in any feature`, dot: neutral }]];
  const scale = Array.from({ length: SCALE.bands }, (_, at) => colourOf(reach * ((2 * at) / (SCALE.bands - 1) - 1)));
  return [
    [{ text: `${title}:` }, { text: `≤ −${reach}` }, { text: `≥ +${reach}`, scale }],
    [{ text: `0, or no significant ${noun}`, dot: neutral }],
  ];
}

// Bands of colour from a point on. Each reaches under the next, so that no seam shows.
function scaleMarks(colours, x, y) {
  return colours.map((colour, at) => {
    const x2 = x + SCALE.band * Math.min(at + 1.5, colours.length);
    return { x1: x + SCALE.band * at, x2, y1: y, y2: y, colour, width: SCALE.height };
  });
}

// The keys of a map, after those of the signs.
function mapKeys(panel, look) {
  const { map, colours, shading } = look.payload;
  const has = (test) => map.discs.some(test);
  const ring = { colour: look.theme.background, outline: look.theme.text, radius: 5, width: 1.1 };
  const filled = { ...ring, colour: colours.modules[0], outline: colours.modules[0] };
  const round = (share) => Math.max(1, Number((share * look.largest.bundle).toPrecision(1)));
  const samples = new Set([0.1, 0.4, 0.9].map(round));
  const sample = (count) => {
    return { text: formatCount(count), line: { colour: colours.neutral, width: bundleWidth(count, look) } };
  };
  return [
    [{ text: `${panel.noun === "edge" ? "Edges" : "Links"} between discs:` }, ...[...samples].map(sample)],
    [
      has(({ module }) => module) && { text: map.moduleName, dot: shading ? ring : filled },
      has(({ kind }) => !kind.startsWith("module")) && { text: "no module: grouped only for the drawing", ring },
    ].filter(Boolean),
    [{ text: `Area: features${shading ? ". Colour: their mean. Rim: one by one" : ""}` }],
    has(({ module }) => map.marked.includes(module)) ? [{ text: map.mark }] : [],
  ];
}

// Groups of keys. A key is a text with a sample line, dot or scale before it.
function legendKeys(panel, look) {
  const { colours, nodes, module: only, moduleName, markedModules = [], moduleMark } = look.payload;
  const line = (text, more) => ({ text, line: { colour: colours.neutral, width: 2.5, ...more } });
  const dot = (text, colour, more) => ({ text, dot: { colour, outline: colour, radius: 4.5, width: 1, ...more } });
  const none = dot("0", look.theme.background, { outline: colours.neutral, radius: 2.5 });
  const sizes = [none, dot("few", colours.node, { radius: 3 }), dot("many", colours.node, { radius: 5.5 })];
  const { shading } = look.payload;
  if (shading) sizes.forEach((key, at) => Object.assign(key.dot, neutralDot(look), { radius: 3 + 1.5 * at }));
  const [above, below] = look.payload.signNames ?? ["positive", "negative"];
  const signs = [line(above, { colour: colours.positive }), line(below, { colour: colours.negative })];
  if (panel.unproven) signs.push(line("not significant (q > 0.05)", { opacity: 0.7 }));
  if (look.showsMap) {
    const groups = [...(shading ? shadingKeys(look) : []), panel.signed ? signs : [], ...mapKeys(panel, look)];
    return groups.filter((group) => group.length);
  }
  if (panel.moduleLinks) signs.push(line("module link, not significant alone", MODULE_LINK));
  if (panel.timeline?.uncertain.some((flips) => flips.length) || panel.uncertain?.includes(1)) {
    signs.push(line(uncertainty(panel), { colour: colours.positive, opacity: 0.8 * FADED }));
  }
  if (panel.dependent?.marks?.includes(1) || panel.dependent?.flips?.some((flips) => flips.length)) {
    signs.push(line(panel.dependent.label, { colour: colours.positive, width: 3.5, hollow: true }));
  }
  const samples = new Set([0.3, 0.6, 0.9].map((share) => Number((share * panel.fullWeight).toPrecision(1))));
  const widths = [...samples].map((weight) =>
    line(String(weight), { width: edgeWidth(weight / panel.fullWeight, look) }),
  );
  const styles = (panel.overlay?.labels ?? []).map((text, style) => line(text, { dash: DASHES[style] }));
  const found = [...new Set(look.opened ? look.nodes.map((node) => nodes.module[node]) : nodes.module)].filter((module) => module && (!only || module === only));
  const modules = found.filter((module) => module <= colours.modules.length).sort((a, b) => a - b);
  const name = (module) => `M${module}${markedModules.includes(module) ? "†" : ""}`;
  const moduleKeys = modules.map((module) => dot(name(module), nodeColour(module, colours)));
  if (found.length > modules.length) moduleKeys.push(dot("other", colours.neutral));
  const unnamed = found.filter((module) => markedModules.includes(module) && !modules.includes(module));
  if (unnamed.length) moduleKeys.push({ text: `(with ${unnamed.map(name).join(", ")})` });
  if (found.some((module) => markedModules.includes(module))) moduleKeys.push({ text: moduleMark });
  const layers = (look.payload.layers ?? []).map((text, layer) => ({ ...dot(text, colours.neutral), layer }));
  return [
    ...(shading ? shadingKeys(look) : []),
    panel.signed ? signs : [],
    panel.measure ? [{ text: `${panel.measure.replace("ρ", "|ρ|")}:` }, ...widths] : [],
    styles.filter((_, style) => style < 2 || panel.overlay.style.includes(style)),
    layers.length ? [{ text: "Layer:" }, ...layers] : [],
    moduleKeys.length && !shading ? [{ text: `${moduleName}:` }, ...moduleKeys] : [],
    [{ text: panel.noun === "edge" ? "Edges:" : "Links:" }, ...sizes.slice(panel.moduleLinks ? 1 : 0)],
  ].filter((group) => group.length);
}

export function buildLegend(panel, look, width) {
  const [lines, dots, polygons, texts] = [[], [], [], []];
  const sampleWidth = (key) => (key.line ? 24 : key.dot || key.ring ? 14.5 : key.scale ? SCALE.bands * SCALE.band + 7 : 0);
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
      if (key.scale) lines.push(...scaleMarks(key.scale, x, y));
      if (key.ring) lines.push(...dashedRing({ x: x + 5, y }, key.ring.radius, key.ring.outline));
      if (key.layer !== undefined) polygons.push(shaped({ ...key.dot, x: x + 5, y }, key.layer));
      else if (key.dot) dots.push({ ...key.dot, x: x + 5, y });
      const text = { text: key.text, x: x + sampleWidth(key), y: y + 4, size: KEY_SIZE, colour: look.theme.text };
      const rows = wrapText(text, Math.max(width - text.x, width / 2));
      texts.push(...rows);
      [x, y] = [x + keyWidth(key), y + rows.at(-1).y - text.y];
    }
    x += 12;
  }
  const layers = Object.entries({ line: lines, dot: dots, polygon: polygons, text: texts }).map(([shape, marks]) => {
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
