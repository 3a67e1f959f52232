// What every dialog that saves a figure has: its frame, the size on paper, and the buttons. view.css has their look.

import { button, element } from "../dom.js";
import { FORMATS, savePicture } from "./save.js";

const DIALOG_NAME = "Figure for a paper";
const PRESET_WIDTHS = { "One column": 85, "Full page": 180 };
const FORMAT_HELP = {
  PDF: "For a journal: lines stay sharp at any size, and the font is embedded.",
  SVG: "For editing in a drawing program.",
  PNG: "At 300 dpi, for Word or slides.",
};

// A label is this many units high, whatever its size on paper; all else is in proportion.
export const LABEL_UNITS = 12;
export const MOST_MM = 500;

// The length of a unit on paper, for a font of this many points.
export const unitMillimetres = (font) => (font * 25.4) / 72 / LABEL_UNITS;

export const labelled = (label, title, input) => element("label", { title }, element("span", {}, label), input);

export const ticked = (label, title, input) => element("label", { class: "dcent-check", title }, input, label);

export const SMALL_PRINT_HELP =
  "The grey lines that say what is drawn and where it comes from. Simulated data, a fit that is out of date and one " +
  "that did not converge always say so.";

// The phrases of the small print that stay when it is turned off.
export const warningsIn = ({ provenance, warnings }) =>
  provenance
    .split(" · ")
    .filter((phrase) => warnings.includes(phrase))
    .join(" · ");

// Adds `width`, `height` and `font` to the inputs.
export function sizeFields(inputs) {
  const field = (name, label, title, min, max, more) => {
    inputs[name] = element("input", { type: "number", min, max, step: "any", ...more });
    return labelled(label, title, inputs[name]);
  };
  const presets = Object.entries(PRESET_WIDTHS).map(([name, width]) => {
    return button(`${name}, ${width} mm`, "A usual width in journals.", () => {
      inputs.width.value = width;
      for (const type of ["input", "change"]) inputs.width.dispatchEvent(new Event(type, { bubbles: true }));
    });
  });
  const required = { required: "" };
  return [
    element(
      "div",
      { class: "dcent-sizes" },
      field("width", "Width (mm)", "A journal's column is about 85 mm, and its page 180 mm.", 30, MOST_MM, required),
      field("height", "Height (mm)", "Leave it empty for the height shown in grey.", 30, MOST_MM),
      field("font", "Font (pt)", "The size of the labels. Other text is in proportion.", 4, 36, required),
    ),
    element("div", { style: "display: flex; flex-wrap: wrap; gap: 6px" }, ...presets),
  ];
}

export const rangeProblem = (input) =>
  `${input.previousSibling.textContent} must be from ${input.min} to ${input.max}.`;

// Gives {root, note, savers, preview}. `picture` gives what is to be saved, and `listeners` are the form's.
export function saveDialog(fields, picture, listeners) {
  const note = element("p", { "aria-live": "polite" });
  const savers = FORMATS.map((format) => {
    return button(format, FORMAT_HELP[format], () => savePicture(picture(), format), `Save the figure as ${format}`);
  });
  const close = button("Close", "Back to the page (Esc).", () => root.close());
  const form = element(
    "div",
    { class: "dcent-settings", ...listeners },
    element("h2", {}, DIALOG_NAME),
    ...fields,
    note,
    element("div", { class: "dcent-savers" }, "Save as", ...savers, close),
  );
  const preview = element("div", { class: "dcent-preview" });
  const root = element("dialog", { class: "dcent-figure", "aria-label": DIALOG_NAME }, form, preview);
  // The page around it has shortcuts of its own, and cannot tell that the user is typing here.
  for (const type of ["keydown", "keyup", "keypress"]) root.addEventListener(type, (event) => event.stopPropagation());
  root.addEventListener("close", () => preview.replaceChildren());
  return { root, note, savers, preview };
}
