// The network view: a toolbar, one panel or several linked ones, and a time slider if the network has times.

import { Arrangement } from "./arrangement.js";
import { CLOSEST_FIT, Camera } from "./camera.js";
import { element, readTheme } from "./dom.js";
import { chooseNetwork, chooseNodes, everEdges, extremes } from "./graph.js";
import { discsOf, placeOnMap } from "./map/discs.js";
import { FEW_FEATURES, keepNewest, memory } from "./memory.js";
import { Panel } from "./panel.js";
import { TimeSlider } from "./controls/slider.js";
import { Toolbar } from "./controls/toolbar.js";
import { FigureDialog } from "./figure/dialog.js";

// The zoom of each view in each layout, which outlasts a change of page.
const cameras = new Map();

export class NetworkView {
  panels = [];
  picked = [];
  hovered = [];
  // The discs of the map that are open.
  open = [];
  widths = new Map();
  scrolledAt = -Infinity;
  // Both are given what changed: the picked names, or the time.
  onPick = () => {};
  onTime = () => {};
  // Called when the `memory` has changed.
  onArrange = () => {};

  // `name` tells apart the views that keep a zoom of their own.
  constructor(parent, name) {
    this.name = name;
    this.toolbar = new Toolbar(this);
    this.slider = new TimeSlider(() => this.redraw(), (time) => this.onTime(time));
    this.row = element("div", { class: "dcent-panels" });
    this.root = element("div", { class: "dcent-view", tabindex: -1 }, this.toolbar.root, this.row, this.slider.root);
    this.figure = new FigureDialog(this);
    this.root.append(this.figure.root);
    // Wherever the focus is, unless the key has an open menu or the figure panel to close.
    this.escape = (event) => {
      const closesMenu = event.target.matches?.('[role="combobox"][aria-expanded="true"]');
      if (event.key !== "Escape" || closesMenu || this.figure.root.open) return;
      if (this.picked.length) this.choose([]);
      else if (this.look?.opened) this.openDiscs([]);
    };
    window.addEventListener("keydown", this.escape, { capture: true });
    parent.append(this.root);
    this.resizes = new ResizeObserver(() => this.room === this.drawnIn || this.redraw());
    this.resizes.observe(this.row);
    this.noteScroll = (event) => (this.scrolledAt = event.timeStamp);
    window.addEventListener("scroll", this.noteScroll, { capture: true, passive: true });
  }

  get room() {
    return `${this.row.clientWidth} ${this.row.clientHeight}`;
  }

  show(payload, time) {
    const before = this.payload;
    this.payload = payload;
    this.root.style.height = payload.height ? `${payload.height}px` : "";
    this.largest = extremes(payload);
    const zoomOf = `${this.name} ${payload.layout}`;
    this.camera = keepNewest(cameras, zoomOf, cameras.get(zoomOf) ?? new Camera());
    const partOf = ({ module, between }) => String([module, between]);
    if (before?.layout !== payload.layout) [this.picked, this.hovered, this.fittedTo, this.overview] = [[], [], null, null];
    else if (partOf(before) !== partOf(payload)) [this.camera.steered, this.fittedTo, this.overview] = [false, null, null];
    // A disc stays open through a change of cut-off or of tab only if it has the very same members.
    const membersOf = (map, disc) => String(map?.of.flatMap((own, node) => (own === disc ? [node] : [])));
    this.open = this.open.filter((disc) => membersOf(before.map, disc) === membersOf(payload.map, disc));
    while (this.panels.length > payload.panels.length) this.panels.pop().vis.destroy();
    while (this.panels.length < payload.panels.length) this.panels.push(new Panel(this));
    if (before?.panels.length !== this.panels.length) this.row.replaceChildren(...this.panels.map((one) => one.root));
    this.slider.show(payload.slider ?? payload.panels[0].timeline, time, payload.shading);
    this.repaint();
    if (this.figure.root.open) this.figure.update();
  }

  // Read the page's colours again.
  repaint() {
    this.theme = readTheme(this.root);
    this.root.style.setProperty("--background", this.theme.background);
    this.redraw();
  }

  // A pick that was made elsewhere, such as in a table further down the page.
  pickNames(names) {
    const nodes = names.map((name) => this.payload.nodes.name.indexOf(name));
    if (String(nodes) === String(this.picked)) return;
    if (nodes.length && this.panels[0].scene) this.root.scrollIntoView({ block: "nearest" });
    this.pick(nodes);
  }

  pick(nodes) {
    this.picked = nodes;
    if (discsOf(this.payload, nodes).length) this.open = discsOf(this.payload, nodes).slice(0, 1);
    this.mustReveal = nodes.length > 0;
    this.redraw();
  }

  // A pick that the user made here.
  choose(nodes) {
    if (String(nodes) === String(this.picked)) return;
    this.pick(nodes);
    this.onPick(nodes.map((node) => this.payload.nodes.name[node]));
  }

  // With none, the map itself.
  openDiscs(discs) {
    this.choose([]);
    this.open = discs;
    if (!this.look.asMap) this.set({ asMap: true });
    this.redraw();
  }

  hover(nodes, disc) {
    if (String(nodes) === String(this.hovered) && disc === this.hoveredDisc) return;
    [this.hovered, this.hoveredDisc] = [nodes, disc];
    this.redraw();
  }

  set(choices) {
    memory.choose(this.payload, choices);
    this.onArrange();
    this.redraw();
  }

  undoDrags() {
    this.camera.arrangement.undoDrags();
    this.onArrange();
    this.fit();
  }

  follow(panel) {
    Object.assign(this.camera, panel.camera(), { steered: true });
    this.redraw();
  }

  moveNode(node, position) {
    this.camera.drag(node, position);
    this.redraw();
  }

  zoom(factor) {
    this.camera.zoom(factor);
    this.redraw();
  }

  fit() {
    this.camera.steered = false;
    this.fittedTo = null;
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.drawnIn = null;
    if (!this.payload || !this.row.clientWidth) return;
    const { payload, theme, picked, hovered, largest, widths } = this;
    const look = { payload, theme, picked, hovered, largest, widths, step: this.slider.step, ...memory.choices(payload) };
    Object.assign(look, placeOnMap(payload, look, this.open), { hoveredDisc: this.hoveredDisc });
    const networks = payload.panels.map((panel) => chooseNetwork(panel, payload.nodes.name.length, look));
    look.nodes = chooseNodes(payload, networks, look);
    this.look = look;
    const arrangement = new Arrangement(payload, networks, look);
    if (arrangement.layout !== this.camera.arrangement?.layout) {
      [this.camera.steered, this.fittedTo, this.overview] = [false, null, null];
    }
    this.camera.arrangement = arrangement;
    this.toolbar.show(look, arrangement);
    const needs = this.panels.map((panel, index) => panel.prepare(payload.panels[index], networks[index], look));
    const heights = needs[0].map((_, strip) => Math.max(...needs.map((need) => need[strip])));
    for (const panel of this.panels) panel.arrange(heights);
    this.aim(look);
    for (const panel of this.panels) panel.draw(this.camera);
    this.drawnIn = this.room;
    this.root.dataset.picked = JSON.stringify(picked.map((node) => payload.nodes.name[node]));
    this.root.dataset.time = payload.panels[0].timeline ? this.slider.time : "";
  }

  // Nodes stay where they are on screen, unless that would hide what the user has not moved away from.
  aim({ nodes, picked, showsMap, opened }) {
    if (showsMap) return;
    const { camera } = this;
    const { size } = this.panels[0];
    const focus = picked.length === 1 ? picked[0] : null;
    // The slider must never move the camera, so the nodes of all times count.
    const moving = this.payload.panels.flatMap((panel) => (panel.timeline && !opened ? everEdges(panel, focus) : []));
    const wanted = [...new Set([...nodes, ...moving.flatMap(({ source, target }) => [source, target])])];
    const hides = (some) => some.some((node) => !camera.sees(node, size));
    const room = `${size.width} ${this.row.clientHeight}`;
    const isLarge = this.payload.nodes.name.length > FEW_FEATURES;
    if (this.mustReveal && picked.length === 1 && isLarge && !opened) {
      // A large network zooms to the chosen feature, and goes back to its `overview` afterwards.
      this.overview ??= { camera: { ...camera }, fittedTo: this.fittedTo };
      camera.fit(wanted, size, CLOSEST_FIT);
      [camera.steered, this.fittedTo] = [false, room];
    } else if (this.overview && !picked.length) {
      Object.assign(camera, this.overview.camera);
      [this.fittedTo, this.overview] = [this.overview.fittedTo, null];
    }
    if (this.overview && picked.length === 2 && !hides(picked)) {
      camera.steered = true;
    } else if (!camera.steered && (this.fittedTo !== room || hides(wanted))) {
      camera.fit(wanted, size);
      // The faint dots of an empty network are no frame for the few edges that may come next.
      const isEmpty = this.payload.panels.every(({ total, moduleLinks }) => total === 0 && !moduleLinks);
      this.fittedTo = wanted.length && !isEmpty ? room : null;
    } else if (this.mustReveal && hides(picked)) {
      camera.fit(picked.length === 1 ? nodes : picked, size);
    }
    this.mustReveal = false;
  }

  // Those of these nodes that the user has not zoomed or panned away from.
  inSight(nodes) {
    const seen = this.camera.steered ? nodes.filter((node) => this.camera.sees(node, this.panels[0].size)) : [];
    return seen.length ? seen : nodes;
  }

  destroy() {
    cancelAnimationFrame(this.frame);
    window.removeEventListener("scroll", this.noteScroll, { capture: true });
    window.removeEventListener("keydown", this.escape, { capture: true });
    this.resizes.disconnect();
    this.slider.destroy();
    for (const panel of this.panels) panel.vis.destroy();
    this.root.remove();
  }
}
