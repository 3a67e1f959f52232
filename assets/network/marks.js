// A picture is a list of layers of lines, dots, polygons or texts. The screen and every saved file draw the same list.

import { paintPolygon, polygonAttributes } from "./files/polygon.js";

const FONT = "Arial, Helvetica, sans-serif";
export const HALO = 3;

export const fontOf = ({ size, bold }) => `${bold ? "bold " : ""}${size}px ${FONT}`;

const ruler = document.createElement("canvas").getContext("2d");

export function textWidth(mark) {
  ruler.font = fontOf(mark);
  return ruler.measureText(mark.text).width;
}

// Any colour of CSS that is not see-through, as #rrggbb.
export function plainColour(colour) {
  ruler.fillStyle = colour;
  return ruler.fillStyle;
}

// Texts, one under another, that together fit a width. A word that is too wide breaks at its punctuation, or anywhere.
export function wrapText(mark, width) {
  const fits = (text) => textWidth({ ...mark, text: text.trimEnd() }) <= width;
  const split = (pattern) => (piece) => (fits(piece) ? [piece] : (piece.match(pattern) ?? [piece]));
  const pieces = [mark.text]
    .flatMap(split(/[^ ]+ *| +/g))
    .flatMap(split(/.[^-_/,;:([]*[-_/,;:]* */gsu))
    .flatMap(split(/.\p{M}* */gsu));
  const rows = [];
  for (const piece of pieces) {
    if (rows.length && fits(rows.at(-1) + piece)) rows[rows.length - 1] += piece;
    else rows.push(piece);
  }
  return rows.map((text, row) => ({ ...mark, text: text.trimEnd(), y: mark.y + row * mark.size * 1.35 }));
}

const RAIL = 0.55;
const LEAST_GAUGE = 2.2;

// What is drawn for a line: itself, or if it is `hollow` its two borders, between which the lines below still show.
export function strokesOf(line) {
  if (!line.hollow) return [line];
  const { x1, y1, x2, y2, width } = line;
  const half = Math.max(width - RAIL, LEAST_GAUGE) / 2 / (Math.hypot(x2 - x1, y2 - y1) || 1);
  return [half, -half].map((side) => {
    const [dx, dy] = [side * (y1 - y2), side * (x2 - x1)];
    return { ...line, x1: x1 + dx, y1: y1 + dy, x2: x2 + dx, y2: y2 + dy, width: RAIL };
  });
}

const PAINTERS = {
  polygon: paintPolygon,
  line(context, { x1, y1, x2, y2, colour, width, dash }) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.setLineDash(dash ?? []);
    context.beginPath();
    context.moveTo(x1, y1);
    context.lineTo(x2, y2);
    context.stroke();
  },
  dot(context, { x, y, radius, colour, outline, width, tint }) {
    const opacity = context.globalAlpha;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fillStyle = colour;
    context.globalAlpha = opacity * (tint ?? 1);
    context.fill();
    context.globalAlpha = opacity;
    context.strokeStyle = outline;
    context.lineWidth = width;
    context.stroke();
  },
  text(context, mark) {
    context.font = fontOf(mark);
    if (mark.halo) {
      context.strokeStyle = mark.halo;
      context.lineWidth = HALO;
      context.strokeText(mark.text, mark.x, mark.y);
    }
    context.fillStyle = mark.colour;
    context.fillText(mark.text, mark.x, mark.y);
  },
};

export function paint(context, layers) {
  for (const { shape, marks } of layers) {
    context.save();
    context.lineJoin = "round";
    context.textAlign = "left";
    context.textBaseline = "alphabetic";
    for (const mark of marks) {
      context.globalAlpha = mark.opacity ?? 1;
      PAINTERS[shape](context, mark);
    }
    context.restore();
  }
}

export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) made.setAttribute(name, typeof value === "number" ? Number(value.toFixed(2)) : value);
  }
  made.append(...children);
  return made;
}

// XML has no way to write a control character.
export const xmlText = (text) => text.replace(/[\u0000-\u001f\ufffe\uffff]/g, " ");

const tooltipOf = (mark) => (mark.title ? [svgElement("title", {}, xmlText(mark.title))] : []);

const WRITERS = {
  polygon: (mark) => [svgElement("path", polygonAttributes(mark), ...tooltipOf(mark))],
  line(mark) {
    const { x1, y1, x2, y2, colour, width, dash, opacity } = mark;
    const stroke = { stroke: colour, "stroke-width": width, "stroke-dasharray": dash?.join(" "), opacity };
    return [svgElement("line", { x1, y1, x2, y2, ...stroke }, ...tooltipOf(mark))];
  },
  dot(mark) {
    const { x, y, radius, colour, outline, width, opacity, tint } = mark;
    const look = { fill: colour, "fill-opacity": tint, stroke: outline, "stroke-width": width, opacity };
    return [svgElement("circle", { cx: x, cy: y, r: radius, ...look }, ...tooltipOf(mark))];
  },
  text({ x, y, text, size, bold, colour, opacity }) {
    const font = { x, y, "font-size": size, "font-weight": bold ? "bold" : undefined, opacity };
    return [svgElement("text", { ...font, fill: colour }, xmlText(text))];
  },
};

export function toSvg(layers, width, height) {
  const groups = layers.map(({ name, shape, marks }) => {
    const group = svgElement("g", { class: name });
    for (const mark of marks) group.append(...WRITERS[shape](mark));
    return group;
  });
  return svgElement("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT }, ...groups);
}
