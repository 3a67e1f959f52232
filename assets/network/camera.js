// Where the nodes are and which part of them is in sight. One camera serves all panels.

const PADDING = { x: 46, y: 26 };
const LARGEST_FIT = 1.3;
const MOST_STRETCH = 2;

export class Camera {
  position = { x: 0, y: 0 };
  scale = 1;
  // Distances in a layout mean nothing, so it is stretched sideways to use the whole panel.
  stretch = 1;
  dragged = new Map();
  // Once the user has zoomed or panned, the camera moves only when they ask.
  steered = false;

  positionOf(node) {
    const { x, y } = this.dragged.get(node) ?? { x: this.nodes.x[node], y: this.nodes.y[node] };
    return { x: x * this.stretch, y };
  }

  drag(node, { x, y }) {
    this.dragged.set(node, { x: x / this.stretch, y });
    this.steered = true;
  }

  fit(nodes, size) {
    if (!nodes.length) return;
    this.stretch = 1;
    const points = nodes.map((node) => this.positionOf(node));
    const [across, down] = ["x", "y"].map((axis) => {
      const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      const room = Math.max(20, (axis === "x" ? size.width : size.height) - 2 * PADDING[axis]);
      return { middle: (low + high) / 2, scale: Math.min(LARGEST_FIT, room / (high - low)) };
    });
    this.stretch = Math.max(1 / MOST_STRETCH, Math.min(MOST_STRETCH, across.scale / down.scale));
    this.scale = Math.min(down.scale, across.scale / this.stretch);
    this.position = { x: across.middle * this.stretch, y: down.middle };
  }

  sees(node, size) {
    const { x, y } = this.positionOf(node);
    const within = (offset, length) => Math.abs(offset) * this.scale < length / 2 - 4;
    return within(x - this.position.x, size.width) && within(y - this.position.y, size.height);
  }

  zoom(factor) {
    this.scale = Math.max(0.01, Math.min(10, this.scale * factor));
    this.steered = true;
  }
}
