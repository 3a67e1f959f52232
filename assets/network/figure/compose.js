// The view as a figure for a paper: laid out anew for a size in millimetres, and dark on white.

import { CLOSEST_FIT, Camera } from "../camera.js";
import { buildHeading, buildLegend, buildProvenance, buildTitle } from "../controls/legend.js";
import { LABEL_UNITS, MOST_MM, unitMillimetres } from "../files/form.js";
import { PAPER, fileName } from "../files/save.js";
import { describePanel, panelTitle } from "../format.js";
import { chooseNetwork, chooseNodes } from "../graph.js";
import { openedName } from "../map/words.js";
import { buildScene } from "../scene.js";
import { panelAt, withUnit } from "./moments.js";

const LEAST_STAGE = 90;

// What the figure is of, and so whose title is kept under this name.
export function figureSubject({ payload, picked, look: { showsMap, opened } }) {
  const part = showsMap ? ["map"] : (opened?.discs ?? []).map((disc) => payload.map.discs[disc].name);
  return fileName(payload.name, ...part, ...picked.map((node) => payload.nodes.label[node]));
}

// One row of cells a panel, with a cell for each moment; without moments, the panels side by side.
function cellRows(panels, moments, { showsMap, opened }) {
  if (!moments.length) return [panels];
  return panels.map((panel) => {
    return moments.map((moment) => {
      const cell = panelAt(panel, moment, showsMap || opened);
      if (moments.length === 1) return cell;
      const when = `${cell.timeline.label} ${cell.timeline.names[0]}`;
      return { ...cell, rule: "", heading: panels.length > 1 ? `${panel.title}, ${when}` : when };
    });
  });
}

// The title that the figure has by itself, and the line under it. Panels side by side have titles of their own.
function usualHeading(panels, cells, look) {
  if (cells.length === 1) return [panelTitle(cells[0], look), ""];
  if (panels.length > 1) return ["", ""];
  const part = look.opened ? `: ${openedName(look)}` : "";
  return [`${panels[0].title} over time${part}`, panels[0].rule && `Edges have ${panels[0].rule}`];
}

// Parts one under another. Each row is a list of strips, {height, layers}, that share its width.
function stacked(rows, width) {
  let y = 0;
  return rows.flatMap((strips) => {
    const [top, each] = [y, width / strips.length];
    y += tallest(strips);
    return strips.map(({ layers }, at) => ({ x: at * each, y: top, width: each, height: tallest(strips), layers }));
  });
}

const tallest = (strips) => Math.max(...strips.map((strip) => strip.height));

// One legend if it serves all panels, else one under each.
function legendRow(panels, look, width) {
  const legends = (room) => panels.map((panel) => buildLegend(panel, look, room));
  const wide = legends(width);
  return new Set(wide.map((legend) => JSON.stringify(legend))).size === 1 ? [wide[0]] : legends(width / panels.length);
}

// `settings` are those of memory.js, with a `title`, the `moments`, and the `named` features as a set of nodes.
// Gives a picture as files/save.js takes it; or, with `problem`, why there is none.
export function composeFigure(view, settings) {
  const { moments, named, labels } = settings;
  const payload = withUnit(view.payload, settings.unit.trim());
  const millimetres = unitMillimetres(settings.font);
  const width = settings.width / millimetres;
  const step = moments.length ? 0 : view.look.step;
  const rows = cellRows(payload.panels, moments, view.look);
  const [usualTitle, rule] = usualHeading(payload.panels, rows.flat(), { ...view.look, step });
  const title = settings.title.trim() || usualTitle;
  const isSingle = rows.flat().length === 1;
  if (isSingle && title !== usualTitle) {
    const { timeline, caveat } = rows[0][0];
    const when = timeline && `${timeline.label} ${timeline.names[step]}`;
    rows[0] = [{ ...rows[0][0], heading: title, caveat: [caveat, when].filter(Boolean).join(" · ") }];
  }

  const cellWidth = width / rows[0].length;
  const thinning = Math.max(0.6, Math.min(1, cellWidth / 550));
  const paper = { size: LABEL_UNITS, labels, named, thinning };
  const look = { ...view.look, payload, step, theme: PAPER, hovered: [], hoveredDisc: undefined, paper };
  const networks = new Map(rows.flat().map((cell) => [cell, chooseNetwork(cell, payload.nodes.name.length, look)]));
  look.nodes = chooseNodes(payload, [...networks.values()], look);
  const inSight = view.inSight(look.nodes);
  const cropped = inSight.length < look.nodes.length ? "A detail: some features lie outside the frame" : "";

  // The stamp of simulated data goes once, beside the topmost title.
  const hasBanner = !isSingle && Boolean(title || payload.simulated);
  const banner = hasBanner ? [[buildTitle(title, [rule], look, width)]] : [];
  const cellLook = { ...look, payload: { ...payload, simulated: payload.simulated && isSingle } };
  const headings = rows.map((row) => row.map((cell) => buildHeading(cell, networks.get(cell), cellLook, cellWidth)));
  const source = [cropped, payload.provenance].filter(Boolean).join(" · ");
  const footer = [legendRow(payload.panels, look, width), [buildProvenance(source, look, width)]];
  const taken = [...banner, ...headings, ...footer].reduce((sum, row) => sum + tallest(row), 0);
  const usualStage = Math.max(
    LEAST_STAGE,
    cellWidth * (rows[0].length > 1 ? 1 : Math.min(1, Math.max(0.6, 450 / width))),
  );
  const usualHeight = Math.min(MOST_MM, Math.ceil((taken + rows.length * usualStage) * millimetres));
  const height = (settings.height ?? usualHeight) / millimetres;
  const size = { width: cellWidth, height: (height - taken) / rows.length };
  if (Math.min(size.width, size.height) < LEAST_STAGE) {
    return {
      usualTitle,
      usualHeight,
      problem: "There is no room for the network. Make the figure larger or the font smaller.",
    };
  }

  const camera = new Camera(view.camera.arrangement);
  camera.fit(inSight, size, CLOSEST_FIT);
  const frame = camera.frame(size, new Map());
  const scenes = rows.map((row) => row.map((cell) => buildScene(cell, networks.get(cell), look, frame)));
  const divider = { x1: 0.5, y1: 4, x2: 0.5, y2: size.height - 4, colour: payload.colours.neutral, width: 0.6 };
  const stage = ({ layers }, column) => {
    return {
      height: size.height,
      layers: [{ name: "divider", shape: "line", marks: column ? [divider] : [] }, ...layers],
    };
  };
  const stages = scenes.flatMap((row, at) => [headings[at], row.map(stage)]);
  const { timeline } = payload.panels[0];
  const times = timeline
    ? ["at", timeline.label, ...rows[0].slice(0, moments.length || 1).map((cell) => cell.timeline.names[step])]
    : [];
  return {
    usualTitle,
    usualHeight,
    unlabelled: Math.max(...scenes.flat().map((scene) => scene.unlabelled)),
    name: fileName(payload.study, figureSubject(view), ...times),
    title: title || payload.panels.map((panel) => panel.title).join(" and "),
    description: [...networks].map(([cell, network]) => describePanel(cell, network, look)).join(" "),
    width,
    height,
    millimetres,
    parts: stacked([...banner, ...stages, ...footer], width),
  };
}
