// Gives every chart of a page or the report its button for saving and the names of its points, as the charts appear.

import { button, element } from "../network/dom.js";
import { ChartDialog } from "../network/files/dialog.js";
import { clearNames, drawNames } from "./labels.js";
import { composeChart } from "./paper.js";

// In a shadow root, which keeps its styles from the page.
function addDialog(css) {
  const [dialog, host] = [new ChartDialog(), document.body.appendChild(element("div"))];
  host.attachShadow({ mode: "open" }).append(element("style", {}, css), dialog.root);
  return dialog;
}

export function watchCharts(css, frames = ".stPlotlyChart") {
  // Streamlit may start the script again on another page.
  if (globalThis.dcentCharts) return;
  globalThis.dcentCharts = true;
  let dialog, waiting;

  function equip(chart) {
    const frame = chart.closest(frames);
    if (!frame.querySelector(".dcent-save")) {
      const open = () => {
        // The page may take the chart away while the dialog is open.
        const { data, layout, parentNode } = frame.querySelector(".js-plotly-plot");
        (dialog ??= addDialog(css)).open(parentNode, (settings) => composeChart({ data, layout }, settings));
      };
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
