// The report's charts, which are drawn as they come into view, and its tables and folds.

import { watchCharts } from "../charts/page.js";

const PRINT_WIDTH = 680; // a browser lays a page out for paper only after `beforeprint`, when charts must be drawn
const CONFIG = { displayModeBar: false, showTips: false, showAxisDragHandles: false };

// dcent/export/report/charts.py packed it. The page's policy lets it run by its checksum.
async function loadPlotly() {
  const bytes = Uint8Array.from(atob(document.getElementById("plotly").textContent), (one) => one.charCodeAt(0));
  const script = document.createElement("script");
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  script.textContent = await new Response(unpacked).text();
  document.head.append(script);
}

function drawChart(frame) {
  const [plot, source] = frame.children;
  const width = frame.clientWidth;
  if (!width || plot.layout?.width === width) return;
  const { data, layout } = JSON.parse(source.textContent);
  // A finger on a chart should scroll the page.
  const dragmode = layout.meta?.provenance && !matchMedia("(pointer: coarse)").matches ? "zoom" : false;
  Plotly.newPlot(plot, data, { ...layout, width, dragmode }, CONFIG);
}

function showCharts(css) {
  const frames = [...document.querySelectorAll(".chart")];
  const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => drawChart(target)));
  const arrivals = new IntersectionObserver(
    (entries) => entries.forEach(({ target, isIntersecting }) => isIntersecting && resizes.observe(target)),
    { rootMargin: "600px" },
  );
  for (const frame of frames) arrivals.observe(frame);
  addEventListener("beforeprint", () => frames.forEach(drawChart));
  watchCharts(css, ".chart");
}

// Paper has no folds to click. The long tables stay shut.
function preparePrinting() {
  let opened = [];
  addEventListener("beforeprint", () => {
    document.body.style.width = `${PRINT_WIDTH}px`;
    opened = [...document.querySelectorAll("details:not([open]):not(:has(table))")];
    for (const fold of opened) fold.open = true;
  });
  addEventListener("afterprint", () => {
    document.body.style.width = "";
    for (const fold of opened) fold.open = false;
  });
}

// In a table that is too wide for the page, each row wraps, and each cell carries its heading.
function fitTable(frame) {
  const table = frame.firstElementChild;
  table.className = "";
  if (table.offsetWidth <= frame.clientWidth) return;
  table.className = "wrapped";
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
}

export function startReport(css) {
  const widths = new ResizeObserver((entries) => {
    requestAnimationFrame(() => entries.forEach(({ target }) => fitTable(target)));
  });
  for (const frame of document.querySelectorAll(".rows")) widths.observe(frame);
  preparePrinting();
  loadPlotly().then(
    () => showCharts(css),
    () => document.querySelectorAll(".chart").forEach((frame) => frame.append("This chart needs a newer browser.")),
  );
}
