// One panel: a vis-network canvas between a heading and a legend.
// vis-network keeps the camera and reads the gestures. The marks are painted in its drawing hook, since restyling
// its own edges is too slow for the time slider, and it can neither keep labels apart nor write SVG.

import { element } from "./dom.js";
import { describeMark } from "./controls/hover.js";
import { buildHeading, buildLegend, buildProvenance } from "./controls/legend.js";
import { describePanel } from "./format.js";
import { paint, toSvg } from "./marks.js";
import { buildScene, markAt, nodesOf } from "./scene.js";

const VIS_OPTIONS = { physics: false, autoResize: false, interaction: { selectable: false, zoomSpeed: 1.3 } };
const SCROLL_PAUSE_MS = 350;

export class Panel {
  sides = new Map();
  size = { width: 0, height: 0 };

  constructor(view) {
    this.view = view;
    this.heading = element("div", { class: "dcent-heading", "aria-hidden": "true" });
    [this.legend, this.provenance] = [element("div"), element("div")];
    this.canvas = element("div", { class: "dcent-canvas", role: "img" });
    this.tooltip = element("div", { class: "dcent-tooltip", role: "tooltip", hidden: "" });
    const stage = element("div", { class: "dcent-stage" }, this.canvas, this.tooltip);
    const below = element("div", { class: "dcent-legend" }, this.legend, this.provenance);
    this.root = element("div", { class: "dcent-panel" }, this.heading, stage, below);
    this.root.snapshot = () => this.snapshot();
    this.vis = new vis.Network(this.canvas, {}, VIS_OPTIONS);
    this.vis.on("afterDrawing", (context) => this.paintScene(context));
    this.listen();
  }

  listen() {
    const { view, canvas } = this;
    const pointOf = (event) => {
      const box = canvas.getBoundingClientRect();
      return { x: event.clientX - box.left, y: event.clientY - box.top };
    };
    const grab = (event) => {
      this.hover(null);
      this.held = this.scene && markAt(this.scene, pointOf(event))?.node;
      this.vis.setOptions({ interaction: { dragView: this.held === undefined } });
      event.target.setPointerCapture(event.pointerId);
    };
    canvas.addEventListener("pointerdown", grab, { capture: true });
    canvas.onpointermove = (event) => {
      if (!event.buttons) this.hover(pointOf(event));
      else if (this.dragging && this.held !== undefined) view.moveNode(this.held, this.vis.DOMtoCanvas(pointOf(event)));
    };
    canvas.onpointerleave = () => this.hover(null);
    // A page that is being scrolled goes on scrolling when the network passes under the pointer.
    const passWheel = (event) => {
      if (this.look?.showsMap || event.timeStamp - view.scrolledAt < SCROLL_PAUSE_MS) event.stopPropagation();
    };
    canvas.addEventListener("wheel", passWheel, { capture: true, passive: true });
    this.vis.on("click", ({ pointer }) => {
      const mark = markAt(this.scene, pointer.DOM);
      if (mark?.disc === undefined) view.choose(nodesOf(mark));
      else view.openDiscs([mark.disc]);
    });
    this.vis.on("zoom", () => view.follow(this));
    this.vis.on("dragStart", () => (this.dragging = true));
    this.vis.on("dragEnd", () => {
      this.dragging = false;
      if (this.held !== undefined) view.onArrange();
    });
    // vis-network moves its camera just after this event.
    this.vis.on("dragging", () => queueMicrotask(() => view.follow(this)));
  }

  hover(point) {
    const mark = point && this.scene && markAt(this.scene, point);
    this.view.hover(nodesOf(mark), mark?.disc);
    this.canvas.style.cursor = mark && !mark.bundle ? "pointer" : this.look?.showsMap ? "default" : "";
    this.tooltip.hidden = !mark;
    if (!mark) return;
    const lines = describeMark(mark, this.data, this.network, this.look);
    this.tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    const beside = (at, length, room) => `${at + 14 + length > room ? Math.max(0, at - 14 - length) : at + 14}px`;
    this.tooltip.style.left = beside(point.x, this.tooltip.offsetWidth, this.size.width);
    this.tooltip.style.top = beside(point.y, this.tooltip.offsetHeight, this.size.height);
  }

  // Take new content, and give the heights that its heading, legend and small print need.
  prepare(data, network, look) {
    Object.assign(this, { data, network, look });
    const width = this.root.clientWidth;
    const provenance = buildProvenance(look.payload.provenance, look, width);
    this.strips = [buildHeading(data, network, look, width), buildLegend(data, look, width), provenance];
    return this.strips.map((strip) => strip.height);
  }

  // All panels take the same heights, so that a node is at the same place in each.
  arrange(heights) {
    const width = this.root.clientWidth;
    [this.heading, this.legend, this.provenance].forEach((holder, index) => {
      const content = JSON.stringify([this.strips[index], width, heights[index]]);
      if (holder.content !== content) holder.replaceChildren(toSvg(this.strips[index].layers, width, heights[index]));
      holder.content = content;
    });
    const height = Math.max(0, this.root.clientHeight - heights[0] - heights[1] - heights[2]);
    if (width !== this.size.width || height !== this.size.height) this.vis.setSize(`${width}px`, `${height}px`);
    this.size = { width, height };
  }

  camera() {
    return { position: this.vis.getViewPosition(), scale: this.vis.getScale() };
  }

  draw(camera) {
    const { position, scale } = camera;
    this.scene = buildScene(this.data, this.network, this.look, camera.frame(this.size, this.sides));
    const now = this.camera();
    const drift = Math.hypot(now.position.x - position.x, now.position.y - position.y) + Math.abs(now.scale - scale);
    if (drift > 1e-6) {
      // A move would have vis-network paint everything a second time, in the next frame.
      this.vis.emit("_blockRedraw");
      this.vis.moveTo({ position, scale });
      this.vis.emit("_allowRedraw");
    }
    this.vis.redraw();
    Object.assign(this.root.dataset, { edges: this.network.edges.length, total: this.network.total, zoom: scale });
    this.canvas.setAttribute("aria-label", describePanel(this.data, this.network, this.look));
  }

  paintScene(context) {
    if (!this.scene) return;
    const ratio = context.canvas.width / this.size.width;
    context.save();
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    paint(context, this.scene.layers);
    context.restore();
  }

  // What is drawn, with nodes in the window's pixels, for scripts that drive the view.
  snapshot() {
    const corner = this.canvas.getBoundingClientRect();
    const names = this.look.payload.nodes.name;
    if (this.look.showsMap) {
      const discs = this.scene.dots.map(({ title, size, x, y, radius, colour }) => {
        return { name: title, size, x: corner.x + x, y: corner.y + y, radius, colour };
      });
      const bundles = this.network.bundles.map(({ a, b, signs }) => ({ a: discs[a].name, b: discs[b].name, signs }));
      return { nodes: [], edges: [], moduleLinks: [], labels: [], discs, bundles };
    }
    const lines = (forModule) => this.scene.lines.filter(({ edge }) => Boolean(edge.forModule) === forModule);
    const describe = ({ edge, colour, width, dash, opacity, hollow }) => {
      const [source, target] = [names[edge.source], names[edge.target]];
      return { source, target, weight: edge.weight, colour, width, dash, opacity, hollow };
    };
    return {
      nodes: this.scene.dots.map(({ node, x, y, radius }) => {
        return { name: names[node], x: corner.x + x, y: corner.y + y, radius };
      }),
      edges: lines(false).map(describe),
      moduleLinks: lines(true).map(describe),
      labels: this.scene.labels.map(({ font: { text }, box: { left, top, right, bottom } }) => {
        return { text, left, top, right, bottom };
      }),
    };
  }
}
