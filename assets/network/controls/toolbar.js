// The controls above the panels: search, how much to draw, the layout, zoom and saving.

import { button, element } from "../dom.js";
import { otherName } from "../format.js";
import { formatCount } from "../numbers.js";
import { MOST_FRESH } from "../fresh.js";
import { discTitle } from "../map/words.js";

const LIMITS = [100, 250, 500, 1000, 2000];
const SUGGESTIONS = 12;

// As `folded` in dcent/study/names/spelling.py.
const GREEK = { ALPHA: "A", BETA: "B", GAMMA: "G", DELTA: "D", EPSILON: "E", KAPPA: "K" };
[..."ΑΒΓΔΕΚ"].forEach((letter, at) => (GREEK[letter] = "ABGDEK"[at]));
const LETTERS = new RegExp(Object.keys(GREEK).join("|"), "g");
const folded = (name) =>
  name
    .toUpperCase()
    .replace(/[-‐-―−. ,]+/g, "-")
    .replace(LETTERS, (letter) => GREEK[letter])
    .replace(/(?<!\d)-|-(?!\d)/g, "");

// As `search` in dcent/study/names/search.py: the nodes that the text names, then those of whose name it is a part.
function matching({ label: labels, name: names, gene: genes, others }, text) {
  const [lower, spelling] = [text.trim().toLowerCase(), folded(text)];
  const rank = (node) => {
    const own = [labels[node], names[node], genes[node]].filter(Boolean);
    const [cased, spelled] = [own.map((name) => name.toLowerCase()), spelling ? own.map(folded) : []];
    const holds = (part) => spelling && part.split(" ").includes(spelling);
    const [symbol, alias] = (others?.[node] ?? "").split("|").map(holds);
    const exact = [labels[node] === text, own.includes(text), cased.includes(lower)];
    const named = [...exact, spelled.includes(spelling), symbol, alias];
    const partly = [spelled.some((name) => name.startsWith(spelling)), cased.some((name) => name.includes(lower))];
    return [...named, ...partly, true].findIndex(Boolean) - named.length;
  };
  const ranks = names.map((_, node) => rank(node));
  const found = [...names.keys()].filter((node) => ranks[node] < 2).sort((a, b) => ranks[a] - ranks[b]);
  return { found, named: found.filter((node) => ranks[node] < 0) };
}

export class Toolbar {
  freshHelp = `Lay out just what is drawn, so that it fills the frame. For up to ${MOST_FRESH} features.`;

  constructor(view) {
    this.view = view;
    this.suggestions = element("datalist", { id: "dcent-features" });
    this.search = element("input", {
      type: "search",
      list: "dcent-features",
      placeholder: "Find a feature",
      "aria-label": "Find a feature",
      title: "Type a name and press Enter to see that feature with its partners.",
      oninput: (event) => this.suggest(event),
      onkeydown: (event) => event.key === "Enter" && this.find(),
    });
    this.note = element("span", { class: "dcent-note", role: "status" });
    this.back = button("Show all", "Go back to the whole network (Esc).", () => view.choose([]));
    const options = LIMITS.map((limit) => element("option", { value: limit }, `Draw ${formatCount(limit)} edges`));
    const limitHelp = "A dense network draws only its strongest edges.";
    this.limit = element("select", { title: limitHelp, "aria-label": "Most edges to draw" }, ...options);
    this.limit.onchange = () => view.set({ limit: Number(this.limit.value) });
    this.every = element("input", { type: "checkbox", onchange: () => view.set({ everyFeature: this.every.checked }) });
    this.fresh = element("input", { type: "checkbox", onchange: () => view.set({ fresh: this.fresh.checked }) });
    this.undo = button("Undo dragging", "Put the dragged features back.", () => view.undoDrags());
    this.undo.className = "dcent-undo";
    this.toMap = button("← Map", "Go back to the map of modules.", () => view.openDiscs([]), "Back to the map");
    const leave = () => view.set({ asMap: false });
    this.toAll = button("All features", "Leave the map, and draw the features of all modules together.", leave);
    this.discs = element("select", { class: "dcent-discs", "aria-label": "Open a disc of the map" });
    this.discs.onchange = () => view.openDiscs(this.discs.value ? [Number(this.discs.value)] : []);
    this.switches = [
      element("label", { title: "Also draw the features that have no edge here." }, this.every, "Unlinked too"),
      element("label", { title: this.freshHelp }, this.fresh, "Fresh layout"),
    ];
    this.zooms = [
      button("−", "Zoom out. The mouse wheel zooms too.", () => view.zoom(1 / 1.4), "Zoom out"),
      button("+", "Zoom in, to see more labels. Drag the background to move about.", () => view.zoom(1.4), "Zoom in"),
      button("Centre", "Bring everything that is drawn into sight.", () => view.fit()),
    ];
    this.root = element(
      "div",
      { class: "dcent-toolbar" },
      this.search,
      this.suggestions,
      this.toMap,
      this.discs,
      this.toAll,
      this.back,
      this.note,
      this.limit,
      ...this.switches,
      this.undo,
      ...this.zooms,
      button("Save figure", "Set the title, size and labels, and save as PDF, SVG or PNG.", () => view.figure.open()),
    );
  }

  suggest(event) {
    const { nodes } = this.view.payload;
    this.note.textContent = "";
    const wasChosen = !event.inputType || event.inputType === "insertReplacementText";
    if (wasChosen && nodes.label.includes(this.search.value)) return this.find();
    const { found, named } = matching(nodes, this.search.value);
    // The browser hides a suggestion that lacks the typed text.
    const beside = (node) => (named.includes(node) ? this.search.value : otherName(nodes, node));
    const option = (node) => element("option", { value: nodes.label[node] }, beside(node));
    this.suggestions.replaceChildren(...found.slice(0, SUGGESTIONS).map(option));
  }

  find() {
    if (!this.search.value.trim()) return;
    const { nodes } = this.view.payload;
    const { found, named } = matching(nodes, this.search.value);
    const [node] = named;
    const nearest = found.length ? `. Did you mean ${nodes.label[found[0]]}?` : "";
    this.note.textContent = node === undefined ? `No such feature${nearest}` : "";
    if (node === undefined) return;
    this.search.value = "";
    this.view.choose([node]);
  }

  showMap({ payload: { map }, showsMap, opened }) {
    const hadFocus = [this.toMap, this.toAll].find((one) => one.matches(":focus"));
    this.toMap.hidden = !map || Boolean(showsMap);
    this.discs.hidden = this.toAll.hidden = !showsMap && !opened;
    if (map !== this.listed) {
      const options = (map?.discs ?? []).map((disc, value) => element("option", { value }, discTitle(disc)));
      this.discs.replaceChildren(element("option", { value: "" }, "Click a disc to open it"), ...options);
      this.listed = map;
    }
    this.discs.value = opened?.discs[0] ?? "";
    for (const one of this.switches) one.hidden = !this.discs.hidden;
    for (const one of this.zooms) one.hidden = Boolean(showsMap);
    // The keyboard must not lose its place with the button that it pressed.
    if (hadFocus?.hidden) (showsMap ? this.discs : this.toMap).focus();
  }

  show(look, { canBeFresh, isDragged }) {
    const { limit, everyFeature, fresh, picked, largest, payload, asMap } = look;
    this.showMap(look);
    this.back.hidden = !picked.length || Boolean(payload.map && asMap);
    this.limit.hidden = largest.edges <= LIMITS[0] || !this.discs.hidden;
    this.limit.value = limit;
    this.every.checked = everyFeature;
    Object.assign(this.fresh, { checked: fresh && canBeFresh, disabled: !canBeFresh });
    this.undo.hidden = !isDragged;
  }
}
