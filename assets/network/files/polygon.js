// The shape "polygon": {points, colour, outline, width, opacity, tint, title}, like a dot with corners. `points` is a
// list of [x, y]; `rings`, in its place, is a list of such lists. Without a `colour` it is not filled, and without an
// `outline` not stroked. If it is `open`, its outline does not return to the start. It may have a `dash`.

export const polygonRings = ({ points, rings = [points] }) => rings;

function polygonPath(mark) {
  const place = (point) => point.map((value) => Number(value.toFixed(2))).join(" ");
  return polygonRings(mark)
    .map((ring) => `M${ring.map(place).join("L")}${mark.open ? "" : "Z"}`)
    .join("");
}

export function paintPolygon(context, mark) {
  const { colour, outline, width = 1, dash = [], opacity = 1, tint = 1 } = mark;
  const path = new Path2D(polygonPath(mark));
  context.save();
  Object.assign(context, { fillStyle: colour, strokeStyle: outline, lineWidth: width, lineJoin: "round" });
  context.setLineDash(dash);
  context.globalAlpha = opacity * tint;
  if (colour) context.fill(path);
  context.globalAlpha = opacity;
  if (outline) context.stroke(path);
  context.restore();
}

// The attributes of an SVG path.
export function polygonAttributes(mark) {
  const { colour = "none", outline, width, dash, opacity, tint } = mark;
  const pen = { "stroke-width": width, "stroke-dasharray": dash?.join(" "), "stroke-linejoin": "round" };
  return { d: polygonPath(mark), fill: colour, "fill-opacity": tint, stroke: outline, ...(outline && pen), opacity };
}
