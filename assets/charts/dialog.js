// The dialog that saves a chart: its settings, beside the figure as it will be saved.

import { element, readTheme } from "../network/dom.js";
import { rangeProblem, saveDialog, sizeFields } from "../network/files/form.js";
import { pictureSvg } from "../network/files/svg.js";
import { composeChart } from "./paper.js";

// One serves the page, so a size that was chosen holds for the next chart.
export class ChartDialog {
  constructor(css) {
    this.inputs = {};
    this.smallPrint = element("input", { type: "checkbox", checked: "" });
    const title =
      "The study and the fit that it comes from. Simulated data and a fit that is out of date always say so.";
    const fields = [
      ...sizeFields(this.inputs),
      element("label", { class: "dcent-check", title }, this.smallPrint, "Small print"),
    ];
    Object.assign(
      this,
      saveDialog(fields, () => this.picture, { oninput: () => this.update() }),
    );
    [this.inputs.width.value, this.inputs.font.value] = [85, 7];
    this.host = element("div");
    this.host.attachShadow({ mode: "open" }).append(element("style", {}, css), this.root);
    document.body.append(this.host);
  }

  open(chart) {
    const { background, text } = readTheme(chart.parentNode);
    this.host.style.cssText = `--background: ${background}; color: ${text}; font-size: 13px; line-height: 1.35`;
    this.host.style.fontFamily = getComputedStyle(chart.parentNode).fontFamily;
    // The page may take the chart away while the dialog is open.
    this.chart = { data: chart.data, layout: chart.layout };
    this.inputs.height.value = "";
    this.root.showModal();
    this.update();
  }

  async update() {
    const turn = (this.turn = Symbol());
    for (const saver of this.savers) saver.disabled = true;
    // Of several keys in a row, only the last is drawn.
    await new Promise((done) => setTimeout(done, 120));
    if (turn !== this.turn) return;
    const picture = await this.compose();
    if (turn !== this.turn || !this.root.open) return;
    const { problem, crowded, unnamed, usualHeight = "" } = (this.picture = picture);
    this.inputs.height.placeholder = usualHeight;
    const faults = [unnamed && "The labels of an axis found no room.", crowded && "Some text overlaps or is cut off."];
    const advice = faults.some(Boolean) && "Try a larger figure or a smaller font.";
    this.note.textContent = [problem, ...faults, advice].filter(Boolean).join(" ");
    this.preview.replaceChildren(...(problem ? [] : [pictureSvg(picture)]));
    for (const saver of this.savers) saver.disabled = Boolean(problem);
  }

  compose() {
    const invalid = Object.values(this.inputs).find((input) => !input.validity.valid);
    if (invalid) return { problem: rangeProblem(invalid) };
    const sizes = Object.entries(this.inputs).map(([name, input]) => [name, input.value ? input.valueAsNumber : null]);
    return composeChart(this.chart, { ...Object.fromEntries(sizes), smallPrint: this.smallPrint.checked });
  }
}
