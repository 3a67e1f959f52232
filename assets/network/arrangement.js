// Where the nodes are: in the layout that Python sent or in a fresh one, unless the user has dragged them.

import { MOST_FRESH, freshLayout } from "./fresh.js";
import { chooseNodes, everEdges } from "./graph.js";
import { edgesInside } from "./map/discs.js";
import { keepNewest, memory } from "./memory.js";

const freshLayouts = new Map();

// FNV-1a.
function digestOf(text) {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16);
}

export class Arrangement {
  constructor(payload, networks, look) {
    this.nodes = payload.nodes;
    this.layout = payload.layout;
    const { showsMap, opened } = look;
    if (showsMap) this.layout += "-map";
    // A pick moves no member of an open disc, unless it brings in a feature that was left out.
    const added = look.picked.filter((node) => !opened?.members.has(node));
    // One layout holds the edges of all times, so that the slider moves no node.
    const whole = networks.map((network, at) => {
      const panel = payload.panels[at];
      if (opened) return { ...network, edges: edgesInside(panel, everEdges(panel, null), opened, added) };
      return panel.timeline && !showsMap ? { ...network, edges: everEdges(panel, network.focus) } : network;
    });
    const nodes = chooseNodes(payload, whole, look).sort((a, b) => a - b);
    this.canBeFresh = nodes.length <= MOST_FRESH;
    if (!(look.fresh || opened) || !this.canBeFresh || !nodes.length) return;
    const pairs = whole.flatMap(({ edges, links }) =>
      [...edges, ...links].map(({ source, target }) => [source, target]),
    );
    this.layout += `-${digestOf(`${nodes} ${pairs.sort()}`)}`;
    this.fresh = keepNewest(freshLayouts, this.layout, freshLayouts.get(this.layout) ?? freshLayout(nodes, pairs));
  }

  placeOf(node) {
    const [x, y] = memory.dragged.get(this.layout)?.get(this.nodes.name[node]) ?? [];
    return x === undefined ? (this.fresh?.get(node) ?? { x: this.nodes.x[node], y: this.nodes.y[node] }) : { x, y };
  }

  drag(node, { x, y }) {
    memory.drag(
      this.layout,
      this.nodes.name[node],
      [x, y].map((value) => Number(value.toFixed(2))),
    );
  }

  get isDragged() {
    return memory.dragged.has(this.layout);
  }

  undoDrags() {
    memory.dragged.delete(this.layout);
  }
}
