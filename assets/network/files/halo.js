// In a file, the halo of a label is a shape. Were it a second text, a search or an editor would find each label twice.

import { HALO, textWidth } from "../marks.js";
import { TracedFont } from "./font.js";
import { EM } from "./outline.js";

// A blunt outline will do under so wide a stroke, and keeps the file small.
const HALO_STEP = EM / 10;

const haloFont = new TracedFont();

function haloOf(mark) {
  const { numbers, spacing } = haloFont.set(mark, textWidth(mark));
  const [scale, rings] = [mark.size / EM, []];
  let left = mark.x;
  for (const number of numbers) {
    const glyph = haloFont.glyphs[number];
    for (const ring of glyph.rings) {
      const kept = [ring[0]];
      for (const [x, y] of ring) if (Math.hypot(x - kept.at(-1)[0], y - kept.at(-1)[1]) > HALO_STEP) kept.push([x, y]);
      rings.push(kept.map(([x, y]) => [left + x * scale, mark.y - y * scale]));
    }
    left += glyph.advance * scale + spacing;
  }
  return { rings, outline: mark.halo, width: HALO, opacity: mark.opacity };
}

export function withHalosAsShapes(layers) {
  return layers.flatMap((layer) => {
    const halos = layer.marks.filter((mark) => mark.halo && mark.text.trim()).map(haloOf);
    const plain = { ...layer, marks: layer.marks.map(({ halo, ...mark }) => mark) };
    return halos.length ? [{ name: "halos", shape: "polygon", marks: halos }, plain] : [plain];
  });
}
