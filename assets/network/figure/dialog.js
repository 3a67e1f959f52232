// The figure panel: the settings of a figure for a paper, beside the figure as it will be saved.

import { element } from "../dom.js";
import { SMALL_PRINT_HELP, labelled, rangeProblem, saveDialog, sizeFields, ticked } from "../files/form.js";
import { pictureSvg } from "../files/svg.js";
import { countOf } from "../numbers.js";
import { keepNewest, memory } from "../memory.js";
import { composeFigure, figureSubject } from "./compose.js";
import { MOST_MOMENTS, mentionsTime, readTimes } from "./moments.js";

const LABEL_CHOICES = {
  fit: "All that fit, moving nodes apart",
  all: "All that fit, moving no node",
  hubs: "Hubs only",
};
const PANEL_CHOICES = { auto: "Stacked if too narrow", side: "Side by side", stacked: "Stacked" };
const MOST_LISTED = 5;

const valueKey = (input) => (input.type === "checkbox" ? "checked" : "value");

const listed = (words) => words.slice(0, MOST_LISTED).join(", ") + (words.length > MOST_LISTED ? " and others" : "");

// The nodes that a list names by their labels or names, and the entries that name none. A name may hold a comma.
function readNames(text, { label, name }) {
  const nodeOf = new Map(
    [name, label].flatMap((words) => words.map((word, node) => [word.trim().toLowerCase(), node])),
  );
  const find = (entry) => nodeOf.get(entry.trim().toLowerCase());
  const entries = text.split("\n").flatMap((line) => (find(line) === undefined ? line.split(/[,;\t]/) : [line]));
  const given = entries.map((entry) => entry.trim()).filter(Boolean);
  return { named: new Set(given.map(find)), unknown: given.filter((entry) => find(entry) === undefined) };
}

export class FigureDialog {
  constructor(view) {
    this.view = view;
    this.inputs = {};
    const field = (name, label, title, input) => {
      this.inputs[name] = input;
      return (input.type === "checkbox" ? ticked : labelled)(label, title, input);
    };
    const text = (maxlength) => element("input", { type: "text", maxlength });
    const menu = (choices) =>
      element("select", {}, ...Object.entries(choices).map(([value, words]) => element("option", { value }, words)));
    const box = () => element("input", { type: "checkbox" });
    this.fresh = element("input", { type: "checkbox", oninput: () => view.set({ fresh: this.fresh.checked }) });
    const fields = [
      field("title", "Title", "Leave it empty for the title shown in grey.", text(300)),
      field(
        "times",
        "A panel at each of these times",
        `Up to ${MOST_MOMENTS} times, in one layout. Empty is the slider's time.`,
        text(100),
      ),
      field("unit", "Unit of time", "The word before a time, such as week.", text(60)),
      ...sizeFields(this.inputs),
      field("panels", "Panels", "Each has a letter, and all have one layout.", menu(PANEL_CHOICES)),
      field("labels", "Labels", "Hubs, the best connected features, come first.", menu(LABEL_CHOICES)),
      field(
        "named",
        "Always label",
        "Features, one a line or with commas between.",
        element("textarea", { rows: 2, maxlength: 5000 }),
      ),
      ticked("Fresh layout", view.toolbar.freshHelp, this.fresh),
      field("dashed", "Dashed links", "The links of a module that are not significant alone.", box()),
      field("smallPrint", "Small print", SMALL_PRINT_HELP, box()),
    ];
    const listeners = { oninput: () => this.update(), onchange: () => view.onArrange() };
    Object.assign(this, saveDialog(fields, () => this.picture, listeners));
    this.root.addEventListener("close", () => view.onArrange());
  }

  open() {
    const { inputs, view } = this;
    const { timeline } = view.payload.panels[0];
    memory.suitStudy(view.payload);
    const values = { ...memory.figure, title: memory.titles.get(figureSubject(view)) };
    for (const [name, input] of Object.entries(inputs)) input[valueKey(input)] = values[name] ?? "";
    inputs.dashed.parentNode.hidden = !view.payload.panels.some((panel) => panel.moduleLinks);
    inputs.times.parentNode.hidden = !timeline;
    inputs.times.placeholder = timeline
      ? `such as ${(view.payload.slider ?? timeline).ticks.slice(0, 4).join(", ")}`
      : "";
    inputs.unit.parentNode.hidden = !mentionsTime(view.payload);
    inputs.unit.placeholder = view.payload.timeLabel;
    this.root.showModal();
    this.update();
  }

  // Keep what is valid, and say what is not.
  read() {
    const { title, ...shared } = this.inputs;
    if (title.value) keepNewest(memory.titles, figureSubject(this.view), title.value);
    else memory.titles.delete(figureSubject(this.view));
    for (const [name, input] of Object.entries(shared)) {
      if (!input.validity.valid) return rangeProblem(input);
      memory.figure[name] = input.type !== "number" ? input[valueKey(input)] : input.value ? input.valueAsNumber : null;
    }
  }

  update() {
    const { inputs, view } = this;
    const invalid = this.read();
    view.draw();
    const { timeline } = view.payload.panels[0];
    const { moments = [], refused = [] } = timeline ? readTimes(memory.figure.times, timeline) : {};
    const { named, unknown } = readNames(memory.figure.named, view.payload.nodes);
    const settings = { ...memory.figure, title: inputs.title.value, moments: moments.slice(0, MOST_MOMENTS), named };
    this.picture = composeFigure(view, settings);
    const { usualTitle, usualHeight, hasPanels, caption, unlabelled = [], problem = invalid } = this.picture;
    inputs.panels.parentNode.hidden = !hasPanels;
    [inputs.title.placeholder, inputs.height.placeholder] = [usualTitle, usualHeight];
    for (const input of [inputs.labels, inputs.named]) input.parentNode.hidden = Boolean(view.look.showsMap);
    this.fresh.parentNode.hidden = view.toolbar.fresh.parentNode.hidden;
    Object.assign(this.fresh, { checked: view.toolbar.fresh.checked, disabled: view.toolbar.fresh.disabled });
    const notes = [
      problem,
      refused.length &&
        `Times run from ${timeline.names[0]} to ${timeline.names.at(-1)}. Left out: ${refused.join(", ")}.`,
      moments.length > MOST_MOMENTS && `Only the first ${MOST_MOMENTS} times are drawn.`,
      unknown.length && `No such feature here: ${listed(unknown)}.`,
      unlabelled.length &&
        `${countOf(unlabelled.length, "label")} found no room: ${listed(unlabelled)}.`,
      unlabelled.length && "Try a larger figure or a smaller font.",
      caption && `For the caption: ${caption}.`,
    ];
    this.note.textContent = notes.filter(Boolean).join(" ");
    for (const saver of this.savers) saver.disabled = Boolean(problem);
    this.preview.replaceChildren(...(this.picture.parts ? [pictureSvg(this.picture)] : []));
  }
}
