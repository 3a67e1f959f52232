// The dialog that saves a chart: its size and small print, beside the figure as it will be saved.

import { element, readTheme } from "../dom.js";
import { SMALL_PRINT_HELP, rangeProblem, saveDialog, sizeFields, ticked } from "./form.js";
import { pictureSvg } from "./svg.js";

// One serves many charts, so a size that was chosen holds for the next. Its `root` goes where view.css applies.
export class ChartDialog {
  constructor() {
    this.inputs = {};
    this.smallPrint = element("input", { type: "checkbox", checked: "" });
    const fields = [...sizeFields(this.inputs), ticked("Small print", SMALL_PRINT_HELP, this.smallPrint)];
    Object.assign(
      this,
      saveDialog(fields, () => this.picture, { oninput: () => this.update() }),
    );
    [this.inputs.width.value, this.inputs.font.value] = [85, 7];
  }

  // It takes the look of the page at `beside`. `composer` turns {width, height, font, smallPrint} into a picture.
  open(beside, composer) {
    const { background, text } = readTheme(beside);
    this.root.style.cssText = `--background: ${background}; color: ${text}; font-size: 13px; line-height: 1.35`;
    this.root.style.fontFamily = getComputedStyle(beside).fontFamily;
    this.composer = composer;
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
    return this.composer({ ...Object.fromEntries(sizes), smallPrint: this.smallPrint.checked });
  }
}
