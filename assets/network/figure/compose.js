// The view as a figure for a paper: laid out anew for a size in millimetres, and dark on white.

import { buildHeading, buildProvenance, buildTitle } from "../controls/legend.js";
import { LABEL_UNITS, MOST_MM, unitMillimetres, warningsIn } from "../files/form.js";
import { PAPER, fileName } from "../files/save.js";
import { describePanel, panelNotes, panelTitle } from "../format.js";
import { chooseNetwork, chooseNodes } from "../graph.js";
import { openedName } from "../map/words.js";
import { captionOf, factored, legendsOf } from "./captions.js";
import { panelAt, withUnit } from "./moments.js";
import { Stages } from "./stages.js";

const LEAST_STAGE = 90;
// A figure grows for its labels' sake up to the height of a journal's page.
const PAGE_MM = 230;

// What the figure is of, and so whose title is kept under this name.
export function figureSubject({ payload, picked, look: { showsMap, opened } }) {
  const part = showsMap ? ["map"] : (opened?.discs ?? []).map((disc) => payload.map.discs[disc].name);
  return fileName(payload.name, ...part, ...picked.map((node) => payload.nodes.label[node]));
}

// One row of cells a panel, with a cell for each moment; with one moment or none, one row of all panels.
function cellRows(panels, moments, { showsMap, opened }) {
  if (!moments.length) return [panels];
  if (moments.length === 1) return [panels.map((panel) => panelAt(panel, moments[0], showsMap || opened))];
  return panels.map((panel) => {
    return moments.map((moment) => {
      const cell = panelAt(panel, moment, showsMap || opened);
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

const inRows = (items, columns) =>
  Array.from({ length: items.length / columns }, (_, row) => items.slice(row * columns, (row + 1) * columns));

const withoutDashed = (payload) => ({ ...payload, panels: payload.panels.map(({ moduleLinks, ...panel }) => panel) });

// `settings` are those of memory.js, with a `title`, the `moments`, and the `named` features as a set of nodes.
// Gives a picture as files/save.js takes it; or, with `problem`, why there is none.
export function composeFigure(view, settings) {
  const { moments, named, labels, smallPrint } = settings;
  const payload = withUnit(settings.dashed ? view.payload : withoutDashed(view.payload), settings.unit.trim());
  const millimetres = unitMillimetres(settings.font);
  const width = settings.width / millimetres;
  const step = moments.length ? 0 : view.look.step;
  const rows = cellRows(payload.panels, moments, view.look);
  const [usualTitle, rule] = usualHeading(payload.panels, rows.flat(), { ...view.look, step });
  const title = settings.title.trim() || usualTitle;
  const isSingle = rows.flat().length === 1;
  // A title of the user's own must not lose the slider's time.
  const { timeline } = payload.panels[0];
  const isRetitled = isSingle && title !== usualTitle;
  const when = isRetitled && timeline && `${timeline.label} ${rows[0][0].timeline.names[step]}`;
  if (isRetitled) rows[0] = [{ ...rows[0][0], heading: title }];
  const cells = rows.flat();

  const paper = { size: LABEL_UNITS, labels, named };
  const look = { ...view.look, payload, step, theme: PAPER, hovered: [], hoveredDisc: undefined, paper };
  const networks = new Map(cells.map((cell) => [cell, chooseNetwork(cell, payload.nodes.name.length, look)]));
  look.nodes = chooseNodes(payload, [...networks.values()], look);
  const inSight = view.inSight(look.nodes);
  const cropped = inSight.length < look.nodes.length ? "A detail: some features lie outside the frame" : "";

  const stages = new Stages(networks, look, view.camera.arrangement, inSight);
  const columns = { side: rows[0].length, stacked: 1 }[settings.panels] ?? stages.columns(rows[0].length, width);
  const cellWidth = width / columns;

  // What all moments of one network say, and the stamp of simulated data, go once, with the topmost title.
  const letters = cells.map((_, at) => !isSingle && String.fromCharCode(65 + at));
  const whole = cells.map((cell) => panelNotes(cell, networks.get(cell), look));
  const { common, own: notes } = !isSingle && payload.panels.length === 1 ? factored(whole) : { own: whole };
  const hasBanner = !isSingle && Boolean(title || payload.simulated);
  const banner = hasBanner ? [[buildTitle(title, smallPrint ? [rule, common] : [], look, width)]] : [];
  const cellLook = { ...look, payload: { ...payload, simulated: payload.simulated && isSingle } };
  const headings = cells.map((cell, at) => {
    const lines = [...(smallPrint ? notes[at] : []), when];
    return buildHeading(cell, networks.get(cell), cellLook, cellWidth, { letter: letters[at], notes: lines });
  });
  const legends = legendsOf(payload.panels, stages.lookAt(cellWidth), width, rows.length === 1 && columns > 1);
  const source = [cropped, smallPrint ? payload.provenance : warningsIn(payload)].filter(Boolean).join(" · ");
  const footer = [...legends.below, ...(source ? [[buildProvenance(source, look, width)]] : [])];
  // The rows of the whole figure, given those of its networks.
  const around = (drawn) => {
    const middle = inRows(headings, columns).map((row, at) => [row, drawn[at]]);
    legends.after.forEach((legend, at) => middle[((at + 1) * middle.length) / legends.after.length - 1].push([legend]));
    return [...banner, ...middle.flat(), ...footer];
  };
  const count = cells.length / columns;
  const taken = around(Array(count).fill([{ height: 0 }])).reduce((sum, row) => sum + tallest(row), 0);
  const { least, best } = stages.heights(cellWidth);
  const usualStage = Math.max(least, Math.min(best, (PAGE_MM / millimetres - taken) / count));
  const usualHeight = Math.min(MOST_MM, Math.round((taken + count * usualStage) * millimetres));
  const height = (settings.height ?? usualHeight) / millimetres;
  const size = { width: cellWidth, height: (height - taken) / count };
  const usual = { usualTitle, usualHeight, hasPanels: !isSingle };
  if (Math.min(size.width, size.height) < LEAST_STAGE) {
    return { ...usual, problem: "There is no room for the network. Make the figure larger or the font smaller." };
  }

  const scenes = stages.scenes(size);
  const divider = { x1: 0.5, y1: 4, x2: 0.5, y2: size.height - 4, colour: payload.colours.neutral, width: 0.6 };
  const drawn = scenes.map(({ layers }, at) => {
    const line = { name: "divider", shape: "line", marks: at % columns ? [divider] : [] };
    return { height: size.height, layers: [line, ...layers] };
  });
  const times = timeline
    ? ["at", timeline.label, ...rows[0].slice(0, moments.length || 1).map((cell) => cell.timeline.names[step])]
    : [];
  return {
    ...usual,
    caption: smallPrint ? "" : captionOf([rule, common], notes, letters, payload.provenance),
    unlabelled: [...new Set(scenes.flatMap((scene) => scene.unlabelled))].map((node) => payload.nodes.label[node]),
    name: fileName(payload.study, figureSubject(view), ...times),
    title: title || payload.panels.map((panel) => panel.title).join(" and "),
    description: [...networks].map(([cell, network]) => describePanel(cell, network, look)).join(" "),
    width,
    height,
    millimetres,
    parts: stacked(around(inRows(drawn, columns)), width),
  };
}
