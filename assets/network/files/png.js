// A picture as a PNG of 300 dots an inch, which says so: other programs then place it at its size on paper.

import { element } from "../dom.js";
import { paint } from "../marks.js";
import { ascii, int32 } from "./bytes.js";
import { paintPolygon } from "./polygon.js";

const DOTS_PER_MM = 300 / 25.4;

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

// The chunk of dots a metre goes after the header, in place of any that the browser wrote.
function withResolution(file) {
  const perMetre = Math.round(1000 * DOTS_PER_MM);
  const body = [...ascii("pHYs"), ...int32(perMetre, perMetre), 1];
  const pieces = [file.slice(0, 8)];
  for (let start = 8, end; start < file.byteLength; start = end) {
    end = start + 12 + new DataView(file).getUint32(start);
    const type = new TextDecoder().decode(file.slice(start + 4, start + 8));
    if (type !== "pHYs") pieces.push(file.slice(start, end));
    if (type === "IHDR") pieces.push(Uint8Array.from([...int32(body.length - 4), ...body, ...int32(crc32(body))]));
  }
  return new Blob(pieces, { type: "image/png" });
}

export async function pngFile({ width, height, millimetres, parts }) {
  const scale = millimetres * DOTS_PER_MM;
  const canvas = element("canvas", { width: Math.round(width * scale), height: Math.round(height * scale) });
  const context = canvas.getContext("2d");
  context.fillStyle = "#ffffff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(scale, scale);
  for (const part of parts) {
    context.save();
    context.translate(part.x, part.y);
    context.rotate(((part.angle ?? 0) * Math.PI) / 180);
    if (part.width !== undefined) {
      context.beginPath();
      context.rect(0, 0, part.width, part.height);
      context.clip();
    }
    for (const layer of part.layers) {
      if (layer.shape === "polygon") for (const mark of layer.marks) paintPolygon(context, mark);
      else paint(context, [layer]);
    }
    context.restore();
  }
  const plain = await new Promise((done) => canvas.toBlob(done, "image/png"));
  return withResolution(await plain.arrayBuffer());
}
