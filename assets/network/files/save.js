// Saving a picture as a file, always on white.
// A picture is {name, title, description, width, height, millimetres, parts}, where `millimetres` is the length of one
// unit on paper. A part is {x, y, width, height, layers}, clipped to its box if it has a width, and
// turned clockwise by its `angle` in degrees. Layers are those of marks.js, or of the shape in polygon.js.

import { element } from "../dom.js";
import { pdfFile } from "./pdf.js";
import { pngFile } from "./png.js";
import { svgFile } from "./svg.js";

export const PAPER = { background: "#ffffff", text: "#1a1a1a" };

const FILE_WRITERS = { PDF: pdfFile, SVG: svgFile, PNG: pngFile };
export const FORMATS = Object.keys(FILE_WRITERS);

// Words as a name that any system accepts.
export function fileName(...words) {
  const name = words
    .filter(Boolean)
    .join("_")
    .replace(/[^\p{L}\p{M}\p{N}.-]+/gu, "_");
  return [...name]
    .slice(0, 120)
    .join("")
    .replace(/^[_.]+|[_.]+$/g, "");
}

export async function savePicture(picture, format) {
  const href = URL.createObjectURL(await FILE_WRITERS[format](picture));
  element("a", { href, download: `${picture.name}.${format.toLowerCase()}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
