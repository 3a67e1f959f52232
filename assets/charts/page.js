// Gives every chart of a page or the report its button for saving and the names of its points, as the charts appear.

import { button } from "../network/dom.js";
import { ChartDialog } from "./dialog.js";
import { clearNames, drawNames } from "./labels.js";

export function watchCharts(css, frames = ".stPlotlyChart") {
  // Streamlit may start the script again on another page.
  if (globalThis.dcentCharts) return;
  globalThis.dcentCharts = true;
  let dialog, waiting;

  function equip(chart) {
    const frame = chart.closest(frames);
    if (!frame.querySelector(".dcent-save")) {
      const open = () => (dialog ??= new ChartDialog(css)).open(frame.querySelector(".js-plotly-plot"));
      frame.appendChild(button("Save chart", "As PDF, SVG or PNG, at a size for a paper.", open)).className =
        "dcent-save";
    }
    // Plotly forgets its listeners when it starts a chart afresh.
    if (chart.namesFollow !== chart._ev) {
      chart.namesFollow = chart._ev;
      chart.on("plotly_afterplot", () => drawNames(chart));
      chart.on("plotly_relayouting", () => clearNames(chart));
      drawNames(chart);
    }
  }

  function equipAll() {
    waiting = false;
    for (const chart of document.querySelectorAll(`${frames} .js-plotly-plot`)) {
      if (chart.layout?.meta?.provenance && chart.querySelector(".infolayer")) equip(chart);
    }
  }

  new MutationObserver(() => (waiting ||= requestAnimationFrame(equipAll))).observe(document.body, {
    childList: true,
    subtree: true,
  });
  equipAll();
}
