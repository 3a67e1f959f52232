// A picture as SVG, in which text stays text.

import { svgElement, toSvg, xmlText } from "../marks.js";
import { withHalosAsShapes } from "./halo.js";
import { polygonAttributes } from "./polygon.js";

function layerSvg(layer) {
  if (layer.shape !== "polygon") return toSvg([layer], 0, 0).firstChild;
  const group = svgElement("g", { class: layer.name });
  for (const mark of layer.marks) {
    const tooltip = mark.title ? [svgElement("title", {}, xmlText(mark.title))] : [];
    group.append(svgElement("path", polygonAttributes(mark), ...tooltip));
  }
  return group;
}

export function pictureSvg({ title, description, width, height, millimetres, parts }) {
  const picture = toSvg([], width, height);
  for (const [side, length] of Object.entries({ width, height })) {
    picture.setAttribute(side, `${Number((length * millimetres).toFixed(2))}mm`);
  }
  picture.setAttribute("role", "img");
  picture.append(
    svgElement("title", {}, xmlText(title)),
    svgElement("desc", {}, xmlText(description)),
    svgElement("rect", { width, height, fill: "#ffffff" }),
  );
  parts.forEach((part, index) => {
    const turn = part.angle ? ` rotate(${part.angle})` : "";
    const placing = { transform: `translate(${part.x} ${part.y})${turn}` };
    if (part.width !== undefined) {
      const box = svgElement("rect", { width: part.width, height: part.height });
      picture.append(svgElement("clipPath", { id: `part${index}` }, box));
      placing["clip-path"] = `url(#part${index})`;
    }
    picture.append(svgElement("g", placing, ...withHalosAsShapes(part.layers).map(layerSvg)));
  });
  return picture;
}

export function svgFile(picture) {
  const text = new XMLSerializer().serializeToString(pictureSvg(picture));
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', text], { type: "image/svg+xml" });
}
