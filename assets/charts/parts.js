// What Plotly has drawn, as the parts of a picture that network/files/save.js takes.

import { channelsOf, colourBarMarks, heatMapMarks, hexOf, rectangle } from "./cells.js";
import { pathRings } from "./paths.js";

const referred = (url) => document.getElementById(/#([^"')]+)/.exec(url)[1]);

const moved = (matrix, [x, y]) => [matrix.a * x + matrix.c * y + matrix.e, matrix.b * x + matrix.d * y + matrix.f];

function cornersOf(rect) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => rect[name].baseVal.value);
  return width && height ? rectangle(x, y, x + width, y + height) : [];
}

function boxOf(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

// {colour, opacity}, or nothing if it would not show.
function inkOf(colour, opacity) {
  if (colour === "none") return undefined;
  const channels = channelsOf(colour);
  return opacity * channels[3] > 0
    ? { colour: hexOf(channels.slice(0, 3)), opacity: opacity * channels[3] }
    : undefined;
}

function shapeMarks(node, style, opacity) {
  const matrix = node.getCTM();
  const corners = node.tagName === "rect" && cornersOf(node);
  const own = corners ? [[...corners, ...corners.slice(0, 1)]] : pathRings(node.getAttribute("d") ?? "");
  const rings = own.filter((ring) => ring.length).map((ring) => ring.map((point) => moved(matrix, point)));
  if (!rings.length) return [];
  if (style.fill.startsWith("url")) return colourBarMarks(referred(style.fill), boxOf(rings[0]));
  const width = parseFloat(style.strokeWidth);
  const fill = rings.some((ring) => ring.length > 2) && inkOf(style.fill, opacity * style.fillOpacity);
  const pen = width > 0 && inkOf(style.stroke, opacity * style.strokeOpacity);
  const dash = style.strokeDasharray.match(/[\d.]+/g)?.map(Number);
  const open = rings.some((ring) => String(ring[0]) !== String(ring.at(-1)));
  return [
    fill && { rings, ...fill },
    pen && { rings, outline: pen.colour, opacity: pen.opacity, width, dash, open },
  ].filter(Boolean);
}

// A part for each text, with a mark for each of its lines, bold stretches and exponents.
function textPart(node, opacity) {
  const [walker, marks] = [document.createTreeWalker(node, NodeFilter.SHOW_TEXT), []];
  for (let start = 0; walker.nextNode(); start += walker.currentNode.length) {
    const { data, parentNode } = walker.currentNode;
    const [first, last] = [data.search(/[^\s\u200b]/), data.search(/[\s\u200b]*$/) - 1];
    const style = getComputedStyle(parentNode);
    const ink = inkOf(style.fill, opacity * style.fillOpacity);
    if (first < 0 || !ink) continue;
    // In a script that runs from right to left, the first letter is not the leftmost.
    const lefts = Array.from({ length: last - first + 1 }, (_, at) => node.getExtentOfChar(start + first + at).x);
    const place = { x: Math.min(...lefts), y: node.getStartPositionOfChar(start + first).y };
    const font = { size: parseFloat(style.fontSize), bold: style.fontWeight >= 600 };
    marks.push({ text: data.slice(first, last + 1), ...place, ...font, ...ink });
  }
  const { a, b, e, f } = node.getCTM();
  // Plotly shrinks a text that is too large for its bar or cell.
  const scale = Math.hypot(a, b);
  const scaled = marks.map((mark) => ({ ...mark, x: mark.x * scale, y: mark.y * scale, size: mark.size * scale }));
  const angle = Number(((Math.atan2(b, a) * 180) / Math.PI).toFixed(2));
  return { x: e, y: f, angle, layers: [{ name: node.classList[0], shape: "text", marks: scaled }] };
}

export function chartParts(chart) {
  const { width, height } = chart._fullLayout;
  const parts = [];
  let latest;

  // Shapes that follow each other within one box share a part.
  function add(marks, box) {
    if (!marks.length) return;
    if (latest?.box !== box || latest.part !== parts.at(-1)) {
      const size = { width: box.right - box.left, height: box.bottom - box.top };
      latest = { box, part: { x: box.left, y: box.top, ...size, layers: [{ shape: "polygon", marks: [] }] } };
      parts.push(latest.part);
    }
    for (const { points, rings = [points], ...look } of marks) {
      const within = rings.map((ring) => ring.map(([x, y]) => [x - box.left, y - box.top]));
      latest.part.layers[0].marks.push({ rings: within, ...look });
    }
  }

  function visit(node, outerOpacity, outerBox) {
    const style = getComputedStyle(node);
    const opacity = outerOpacity * style.opacity;
    if (!opacity || style.display === "none" || node.tagName === "defs") return;
    const clip = style.clipPath.startsWith("url") && referred(style.clipPath)?.querySelector("rect");
    const shift =
      clip &&
      node.getCTM().multiply(clip.transform.baseVal.consolidate()?.matrix ?? node.viewportElement.createSVGMatrix());
    const box = clip ? boxOf(cornersOf(clip).map((corner) => moved(shift, corner))) : outerBox;
    if (!(box.right > box.left)) return;
    if (node.tagName === "text") {
      const part = textPart(node, opacity);
      // Text is not clipped, so that none is hidden in the file; what lies outside its box is left out.
      const seen = node.getBoundingClientRect();
      const frame = chart.getBoundingClientRect();
      const [x, y] = [(seen.left + seen.right) / 2 - frame.left, (seen.top + seen.bottom) / 2 - frame.top];
      const inside = x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
      if (inside && part.layers[0].marks.length) parts.push(part);
    } else if (node.tagName === "image") add(heatMapMarks(node, chart), box);
    else if (node.matches("path, rect")) add(shapeMarks(node, style, opacity), box);
    else for (const child of node.children) visit(child, opacity, box);
  }

  const whole = { left: 0, top: 0, right: width, bottom: height };
  for (const sheet of chart.querySelectorAll(".main-svg")) visit(sheet, 1, whole);
  return parts;
}
