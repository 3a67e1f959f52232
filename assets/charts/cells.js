// Heat maps and colour bars as rectangles. Plotly paints a heat map into pixels, which would blur and lose rows.

// [red, green, blue, opacity] of a colour of CSS.
const swatch = new OffscreenCanvas(1, 1).getContext("2d");
export function channelsOf(colour) {
  swatch.fillStyle = colour;
  const plain = swatch.fillStyle;
  if (plain.startsWith("#")) return [...plain.match(/\w\w/g).map((pair) => parseInt(pair, 16)), 1];
  return plain.match(/[\d.]+/g).map(Number);
}

export const hexOf = (channels) => `#${channels.map((one) => Math.round(one).toString(16).padStart(2, "0")).join("")}`;

// From a share of a scale of [share, channels] to its colour on white.
function colourAt(stops, share) {
  const within = Math.max(stops[0][0], Math.min(stops.at(-1)[0], share));
  const above = Math.max(
    1,
    stops.findIndex(([at]) => at >= within),
  );
  const [[from, low], [to, high]] = stops.slice(above - 1, above + 1);
  const mixed = low.map((value, at) => value + ((high[at] - value) * (within - from)) / (to - from || 1));
  return hexOf(mixed.slice(0, 3).map((value) => 255 + (value - 255) * mixed[3]));
}

export const rectangle = (x1, y1, x2, y2) => [
  [x1, y1],
  [x2, y1],
  [x2, y2],
  [x1, y2],
];

// Cells that touch reach under the next ones, or a viewer would show hairlines between them.
function gridMarks(colours, xs, ys, xgap = 0, ygap = 0) {
  const span = (edges, first, last, gap) => {
    const inset = (Math.sign(edges[1] - edges[0]) * gap) / 2;
    const end = gap ? edges[last + 1] - inset : edges[Math.min(last + 2, edges.length - 1)];
    return [edges[first] + inset, end];
  };
  return colours.flatMap((row, line) => {
    const [[top, bottom], marks] = [span(ys, line, line, ygap), []];
    for (let first = 0, last = 0; first < row.length; first = ++last) {
      while (!xgap && row[last + 1] === row[first]) last++;
      const [left, right] = span(xs, first, last, xgap);
      marks.push({ points: rectangle(left, top, right, bottom), colour: row[first] });
    }
    return marks;
  });
}

// The cells of the heat map that Plotly drew as this image, in the chart's pixels.
export function heatMapMarks(image, chart) {
  const [{ trace, x, y, z }] = image.parentNode.__data__;
  const edges = (id, values) => {
    const axis = chart._fullLayout[id.replace(/^./, "$&axis")];
    return Array.from(values, (value) => axis._offset + axis.c2p(value));
  };
  const stops = trace.colorscale.map(([at, colour]) => [at, channelsOf(colour)]);
  const colour = (value) => {
    return Number.isFinite(value) ? colourAt(stops, (value - trace.zmin) / (trace.zmax - trace.zmin)) : "#ffffff";
  };
  const colours = z.map((row) => Array.from(row, colour));
  return gridMarks(colours, edges(trace.xaxis, x), edges(trace.yaxis, y), trace.xgap, trace.ygap);
}

const BAR_STEPS = 101;

// An upright colour bar that fills a box, from the gradient that Plotly gave it.
export function colourBarMarks(gradient, { left, right, top, bottom }) {
  const stops = [...gradient.children].map((stop) => {
    const { stopColor, stopOpacity } = getComputedStyle(stop);
    return [stop.offset.baseVal, channelsOf(stopColor).with(3, Number(stopOpacity))];
  });
  const edges = Array.from({ length: BAR_STEPS + 1 }, (_, step) => bottom + ((top - bottom) * step) / BAR_STEPS);
  const colours = edges.slice(1).map((_, step) => [colourAt(stops, (step + 0.5) / BAR_STEPS)]);
  return gridMarks(colours, [left, right], edges);
}
