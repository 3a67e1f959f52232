// A chart as a figure for a paper: Plotly lays it out anew, out of sight, for a size in millimetres.

import { element } from "../network/dom.js";
import { LABEL_UNITS, MOST_MM, unitMillimetres } from "../network/files/form.js";
import { PAPER } from "../network/files/save.js";
import { wrapText } from "../network/marks.js";
import { axesOf, crowding, fitAxes, fitCells, isSquare, thinAxes } from "./fitting.js";
import { drawNames } from "./labels.js";
import { chartParts } from "./parts.js";

const PRINT_FONT = { family: "Arial, Helvetica, sans-serif", size: LABEL_UNITS, color: PAPER.text };
const SMALL_PRINT = { size: 10, line: 13.5, inset: 4 };
const EDGE = 10;
const LEAST_PLOT = 70;
// Unless a height is given, a figure grows until its plot has this share of the height on screen, or is square.
const PLOT_SHARE = 0.55;

// As in dcent/figures/chart.py.
const SCREEN_ONLY = "screen only";

// The screen's layout, without its small print and the room that it keeps so as to draw only once.
function paperLayout(chart, width, height) {
  const { title, selections, ...layout } = structuredClone(chart.layout);
  for (const name of axesOf(layout)) Object.assign(layout[name].title, { font: { size: LABEL_UNITS }, standoff: 8 });
  // Plotly has written into the layout how it made the matrix square on screen.
  if (isSquare(layout)) for (const axis of [layout.xaxis, layout.yaxis]) delete axis.domain;
  const margin = { ...layout.meta.margin, pad: 3 };
  if (layout.yaxis.title.text) margin.l = EDGE;
  if (layout.xaxis.title.text) margin.b = EDGE;
  // Under the plot, the legend makes its own room. It never scrolls.
  const edge = layout.legend.y >= 1 ? {} : { yref: "container", y: 0, yanchor: "bottom" };
  const legend = { ...layout.legend, orientation: "h", maxheight: height, tracegroupgap: 0, ...edge };
  return { ...layout, width, height, autosize: false, font: PRINT_FONT, margin, legend, hovermode: false };
}

function smallPrintPart(phrases, width) {
  const { size, line, inset } = SMALL_PRINT;
  const mark = { text: phrases.join(" · "), x: inset, y: size + 1, size, colour: PAPER.text };
  const marks = phrases.length ? wrapText(mark, width - 2 * inset) : [];
  return {
    x: 0,
    width,
    height: marks.length && marks.length * line + inset,
    layers: [{ name: "provenance", shape: "text", marks }],
  };
}

// Settings are {width, height, font, smallPrint}, and a height of null follows from the chart. Gives a picture as
// network/files/save.js takes it, with the number of `crowded` texts and whether an axis is `unnamed`;
// or, with `problem`, why there is none.
export async function composeChart(chart, settings) {
  const { name, description, provenance, warnings, height: screenHeight } = chart.layout.meta;
  const millimetres = unitMillimetres(settings.font);
  const width = settings.width / millimetres;
  const footer = smallPrintPart(settings.smallPrint ? [...new Set([...provenance, ...warnings])] : warnings, width);
  const traces = chart.data.filter(({ meta }) => meta !== SCREEN_ONLY).map(({ selectedpoints, ...trace }) => trace);
  const stage = element("div", { "aria-hidden": "true", style: "position: fixed; top: 0; left: -20000px" });
  document.body.append(stage);
  let unnamed;

  // At a height in millimetres. Gives the size of the plot.
  async function draw(tall) {
    const layout = paperLayout(chart, width, Math.max(10, tall / millimetres - footer.height));
    let drawn;
    // Texts that are broken change the margins, and so the room for other texts.
    for (let pass = 0; pass < 3; pass++) {
      const figure = structuredClone({ data: traces, layout, config: { staticPlot: true } });
      if (pass) fitAxes(figure.layout, stage._fullLayout);
      if (pass === 2) {
        unnamed = thinAxes(figure.layout, stage._fullLayout);
        fitCells(figure.data, stage._fullLayout);
      }
      const wanted = JSON.stringify(figure);
      if (wanted !== drawn) await Plotly.newPlot(stage, figure);
      drawn = wanted;
    }
    return stage._fullLayout._size;
  }

  try {
    const inMillimetres = (units) => Math.min(MOST_MM, Math.ceil(units * millimetres));
    let usualHeight = inMillimetres((isSquare(chart.layout) ? width : screenHeight) + footer.height);
    let plot = await draw(settings.height ?? usualHeight);
    const tall = isSquare(chart.layout) ? plot.w : Math.max(plot.h, Math.min(plot.w, PLOT_SHARE * screenHeight));
    if (!settings.height && tall !== plot.h) {
      usualHeight = inMillimetres(usualHeight / millimetres + tall - plot.h);
      plot = await draw(usualHeight);
    }
    if (traces.length && Math.min(plot.w, plot.h) < LEAST_PLOT) {
      return { usualHeight, problem: "There is no room for the chart. Make the figure larger or the font smaller." };
    }
    drawNames(stage);
    const height = (settings.height ?? usualHeight) / millimetres;
    const parts = [...chartParts(stage), { ...footer, y: height - footer.height }];
    const about = { name, title: description, description: [description, ...warnings].join(" · ") };
    return { ...about, width, height, millimetres, parts, usualHeight, unnamed, crowded: crowding(stage) };
  } finally {
    Plotly.purge(stage);
    stage.remove();
  }
}
