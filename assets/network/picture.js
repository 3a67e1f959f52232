// Saving what is on screen as SVG or PNG. A part is {x, y, width, height, layers}, clipped to its box.

import { element } from "./dom.js";
import { paint, svgElement, toSvg } from "./marks.js";

const PNG_SCALE = 4;
// Browsers give an empty picture past a limit on the canvas's area.
const MOST_PIXELS = 6e7;

const sizeOf = (parts) => ({
  width: Math.ceil(Math.max(...parts.map((part) => part.x + part.width))),
  height: Math.ceil(Math.max(...parts.map((part) => part.y + part.height))),
});

function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function saveSvg(parts, background, name) {
  const { width, height } = sizeOf(parts);
  const picture = toSvg([], width, height);
  picture.append(svgElement("rect", { width, height, fill: background }));
  parts.forEach((part, index) => {
    const box = svgElement("rect", { width: part.width, height: part.height });
    const placing = { transform: `translate(${part.x} ${part.y})`, "clip-path": `url(#part${index})` };
    picture.append(
      svgElement("clipPath", { id: `part${index}` }, box),
      svgElement("g", placing, ...toSvg(part.layers, part.width, part.height).children),
    );
  });
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(picture)}`;
  save(new Blob([text], { type: "image/svg+xml" }), `${name}.svg`);
}

export function savePng(parts, background, name) {
  const { width, height } = sizeOf(parts);
  const scale = Math.min(PNG_SCALE, Math.sqrt(MOST_PIXELS / (width * height)));
  const canvas = element("canvas", { width: Math.round(width * scale), height: Math.round(height * scale) });
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  context.fillStyle = background;
  context.fillRect(0, 0, width, height);
  for (const part of parts) {
    context.save();
    context.translate(part.x, part.y);
    context.beginPath();
    context.rect(0, 0, part.width, part.height);
    context.clip();
    paint(context, part.layers);
    context.restore();
  }
  canvas.toBlob((blob) => save(blob, `${name}.png`), "image/png");
}
