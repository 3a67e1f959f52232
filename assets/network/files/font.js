// The letters of one picture as a TrueType font, with the tables that a PDF needs.

import { ascii, int16, int32 } from "./bytes.js";
import { EM, traceGlyph } from "./outline.js";

// Letters of other scripts than these may join or run from right to left, so a stretch of them is one glyph.
const JOINING = String.raw`[^\p{sc=Latn}\p{sc=Grek}\p{sc=Cyrl}\p{sc=Hani}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Zyyy}\p{sc=Zinh}]`;
const GLYPH = new RegExp(
  String.raw`${JOINING}(?:(?:${JOINING}|[\p{sc=Zyyy}\p{M}\u200c\u200d]){0,58}${JOINING})?\p{M}*|.\p{M}*`,
  "gsu",
);

const padded = (bytes) => bytes.concat(Array(-bytes.length & 3).fill(0));

const checksum = (bytes) => bytes.reduce((sum, byte, at) => (sum + byte * 256 ** (3 - (at % 4))) % 2 ** 32, 0);

function boundsOf(points) {
  const along = (axis, extreme) => points.reduce((most, point) => extreme(most, point[axis]), points[0]?.[axis] ?? 0);
  return [along(0, Math.min), along(1, Math.min), along(0, Math.max), along(1, Math.max)];
}

// Straight contours: every point lies on the curve, and is given as a step from the one before.
function glyphBytes({ rings }) {
  if (!rings.length) return [];
  const points = rings.flat();
  const ends = rings.map((_, at) => rings.slice(0, at + 1).flat().length - 1);
  const steps = (axis) => points.flatMap((point, at) => int16(point[axis] - (points[at - 1]?.[axis] ?? 0)));
  return padded([int16(rings.length, ...boundsOf(points), ...ends, 0), points.map(() => 1), steps(0), steps(1)].flat());
}

export class TracedFont {
  // Glyph 0 stands for a missing letter.
  glyphs = [{ text: " ", advance: 0, rings: [] }];
  numbers = new Map();

  // The numbers of the glyphs that spell a text.
  spell(text, bold) {
    return (text.match(GLYPH) ?? []).map((letter) => {
      const key = `${Boolean(bold)} ${letter}`;
      if (!this.numbers.has(key))
        this.numbers.set(key, this.glyphs.push({ text: letter, ...traceGlyph(letter, bold) }) - 1);
      return this.numbers.get(key);
    });
  }

  // The font has no kerning, so the letters share what that would have saved of this width.
  set({ text, bold, size }, width) {
    const numbers = this.spell(text, bold);
    const unkerned = numbers.reduce((sum, number) => sum + (this.glyphs[number].advance * size) / EM, 0);
    return { numbers, spacing: (width - unkerned) / numbers.length };
  }

  get bounds() {
    return boundsOf(this.glyphs.flatMap((glyph) => glyph.rings.flat()));
  }

  tables() {
    const { glyphs, bounds } = this;
    const most = (measure) => Math.max(...glyphs.map(measure));
    const shapes = glyphs.map(glyphBytes);
    const starts = [0];
    for (const shape of shapes) starts.push(starts.at(-1) + shape.length);
    const [version, magic, longOffsets] = [0x10000, 0x5f0f3cf5, 1];
    const sizes = [glyphs.length, most((glyph) => glyph.rings.flat().length), most((glyph) => glyph.rings.length)];
    const extent = [bounds[3], bounds[1], 0, most((glyph) => glyph.advance), bounds[0], 0, bounds[2]];
    return {
      glyf: shapes.flat(),
      head: [
        ...int32(version, version, 0, magic),
        ...int16(3, EM),
        ...int32(0, 0, 0, 0),
        ...int16(...bounds, 0, 8, 2, longOffsets, 0),
      ],
      hhea: [...int32(version), ...int16(...extent, 1, 0, 0, 0, 0, 0, 0, 0, glyphs.length)],
      hmtx: glyphs.flatMap((glyph) => int16(glyph.advance, boundsOf(glyph.rings.flat())[0])),
      loca: int32(...starts),
      maxp: [...int32(version), ...int16(...sizes, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0)],
    };
  }

  bytes() {
    const tables = Object.entries(this.tables());
    const directory = [...int32(0x10000), ...int16(tables.length, 64, 2, 16 * tables.length - 64)];
    const starts = {};
    let body = [];
    for (const [tag, table] of tables) {
      starts[tag] = 12 + 16 * tables.length + body.length;
      directory.push(...ascii(tag), ...int32(checksum(table), starts[tag], table.length));
      body = body.concat(padded(table));
    }
    const file = Uint8Array.from(directory.concat(body));
    file.set(int32(0xb1b0afba - checksum(file)), starts.head + 8);
    return file;
  }
}
