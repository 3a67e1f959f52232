// A node's shape shows its layer.

const regular = (corners, turn = 0, reach = () => 1) =>
  Array.from({ length: corners }, (_, at) => {
    const angle = (2 * Math.PI * (at + turn)) / corners;
    return [reach(at) * Math.sin(angle), -reach(at) * Math.cos(angle)];
  });

// With the area of a circle of radius one, since size means something else.
function ofUnitArea(points) {
  const twice = points.reduce((sum, [x, y], at) => sum + x * points.at(at - 1)[1] - y * points.at(at - 1)[0], 0);
  return points.map((point) => point.map((value) => value * Math.sqrt((2 * Math.PI) / Math.abs(twice))));
}

// Circle, square, triangle, diamond, triangle on its tip, star, hexagon, and a star of four points.
const NODE_SHAPES = [
  regular(28),
  regular(4, 0.5),
  regular(3),
  regular(4, 0, (at) => (at % 2 ? 0.7 : 1)),
  regular(3, 0.5),
  regular(10, 0, (at) => (at % 2 ? 0.5 : 1)),
  regular(6, 0.5),
  regular(8, 1, (at) => (at % 2 ? 0.4 : 1)),
].map(ofUnitArea);

// A dot as a polygon in the shape of this layer.
export function shaped(dot, layer) {
  const corners = NODE_SHAPES[layer % NODE_SHAPES.length];
  return { ...dot, points: corners.map(([x, y]) => [dot.x + dot.radius * x, dot.y + dot.radius * y]) };
}
