// A picture as a one-page PDF: lines and dots are vectors, and text is in an embedded font, so it can be searched.

import { plainColour, textWidth } from "../marks.js";
import { TracedFont } from "./font.js";
import { withHalosAsShapes } from "./halo.js";
import { EM } from "./outline.js";
import { polygonRings } from "./polygon.js";

const POINTS_PER_MM = 72 / 25.4;
// How far along the tangent the handles of a quarter circle lie.
const HANDLE = 0.5523;

const spaced = (...values) => values.map((value) => Number(value.toFixed(4))).join(" ");
const hex = (number) => number.toString(16).padStart(4, "0");
const utf16 = (text) =>
  text
    .split("")
    .map((unit) => hex(unit.charCodeAt(0)))
    .join("");
const rgb = (colour) =>
  spaced(
    ...plainColour(colour)
      .match(/\w\w/g)
      .map((pair) => parseInt(pair, 16) / 255),
  );

function circlePath({ x, y, radius }) {
  const quarters = [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ].map(([a, b]) => {
    const points = [
      [a - HANDLE * b, b + HANDLE * a],
      [HANDLE * a - b, HANDLE * b + a],
      [-b, a],
    ];
    return `${spaced(...points.flatMap(([across, down]) => [x + radius * across, y + radius * down]))} c`;
  });
  return `${spaced(x + radius, y)} m ${quarters.join(" ")} h`;
}

class PdfPage {
  font = new TracedFont();
  opacities = new Map();

  opacity(fill = 1, stroke = fill) {
    const state = `/ca ${spaced(fill)} /CA ${spaced(stroke)}`;
    if (!this.opacities.has(state)) this.opacities.set(state, `/O${this.opacities.size}`);
    return `${this.opacities.get(state)} gs`;
  }

  line({ x1, y1, x2, y2, colour, width, dash = [], opacity }) {
    const pen = `${this.opacity(opacity)} ${rgb(colour)} RG ${spaced(width)} w [${spaced(...dash)}] 0 d`;
    return `${pen} ${spaced(x1, y1)} m ${spaced(x2, y2)} l S`;
  }

  dot(mark) {
    const { colour, outline, width, opacity = 1, tint = 1 } = mark;
    const pen = `${this.opacity(opacity * tint, opacity)} ${rgb(colour)} rg ${rgb(outline)} RG ${spaced(width)} w`;
    return `${pen} ${circlePath(mark)} B`;
  }

  polygon(mark) {
    const { colour, outline, width = 1, dash = [], open, opacity = 1, tint = 1 } = mark;
    const path = polygonRings(mark).flatMap((ring) => [
      ...ring.map((point, at) => `${spaced(...point)} ${at ? "l" : "m"}`),
      ...(open ? [] : ["h"]),
    ]);
    const fill = colour ? `${rgb(colour)} rg` : "";
    const pen = outline ? `${rgb(outline)} RG ${spaced(width)} w [${spaced(...dash)}] 0 d` : "";
    const painting = colour ? (outline ? "B" : "f") : outline ? "S" : "n";
    return `${this.opacity(opacity * tint, opacity)} ${fill} ${pen} ${path.join(" ")} ${painting}`;
  }

  text(mark) {
    const { x, y, size, colour, opacity } = mark;
    const { numbers, spacing } = this.font.set(mark, textWidth(mark));
    if (!numbers.length) return "";
    const font = `/F ${spaced(size)} Tf ${spaced(spacing)} Tc`;
    const shown = `BT ${font} 1 0 0 -1 ${spaced(x, y)} Tm <${numbers.map(hex).join("")}> Tj ET`;
    return `${this.opacity(opacity)} ${rgb(colour)} rg ${shown}`;
  }

  part({ x, y, width, height, angle = 0, layers }) {
    const drawn = withHalosAsShapes(layers).map(({ shape, marks }) => {
      return `q\n${marks.map((mark) => this[shape](mark)).join("\n")}\nQ`;
    });
    const [cos, sin] = [Math.cos, Math.sin].map((ratio) => ratio((angle * Math.PI) / 180));
    const clip = width === undefined ? "" : `0 0 ${spaced(width, height)} re W n`;
    return `q ${spaced(cos, sin, -sin, cos, x, y)} cm ${clip}\n${drawn.join("\n")}\nQ`;
  }
}

async function pdfStream(content, entries = "") {
  const packed = await new Response(new Blob([content]).stream().pipeThrough(new CompressionStream("deflate"))).blob();
  return new Blob([`<< /Length ${packed.size} /Filter /FlateDecode ${entries} >>\nstream\n`, packed, "\nendstream"]);
}

// Which text each glyph stands for.
function unicodeMap(glyphs) {
  return [
    "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
    "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
    "/CMapName /Adobe-Identity-UCS def /CMapType 2 def 1 begincodespacerange <0000> <ffff> endcodespacerange",
    ...glyphs.map(({ text }, number) => `1 beginbfchar <${hex(number)}> <${utf16(text)}> endbfchar`),
    "endcmap CMapName currentdict /CMap defineresource pop end end",
  ].join("\n");
}

// Objects 6 to 10 of the file.
function fontObjects(font) {
  const [name, file] = ["/DCENTF+FigureSans", font.bytes()];
  const thousandths = (values) => spaced(...values.map((value) => (1000 * value) / EM));
  return [
    `<< /Type /Font /Subtype /Type0 /BaseFont ${name} /Encoding /Identity-H /DescendantFonts [7 0 R] /ToUnicode 10 0 R >>`,
    `<< /Type /Font /Subtype /CIDFontType2 /BaseFont ${name} /FontDescriptor 8 0 R /CIDToGIDMap /Identity
      /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >>
      /W [0 [${thousandths(font.glyphs.map((glyph) => glyph.advance))}]] >>`,
    `<< /Type /FontDescriptor /FontName ${name} /Flags 4 /FontBBox [${thousandths(font.bounds)}] /ItalicAngle 0
      /Ascent 905 /Descent -212 /CapHeight 716 /StemV 80 /FontFile2 9 0 R >>`,
    pdfStream(file, `/Length1 ${file.length}`),
    pdfStream(unicodeMap(font.glyphs)),
  ];
}

export async function pdfFile({ title, description, width, height, millimetres, parts }) {
  const [page, scale] = [new PdfPage(), millimetres * POINTS_PER_MM];
  const paper = `${spaced(scale, 0, 0, -scale, 0, height * scale)} cm 1 j 1 1 1 rg 0 0 ${spaced(width, height)} re f`;
  const content = [paper, ...parts.map((part) => page.part(part))].join("\n");
  const states = [...page.opacities].map(([state, name]) => `${name} << ${state} >>`).join(" ");
  const objects = await Promise.all([
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${spaced(width * scale, height * scale)}] /Contents 4 0 R
      /Resources << /Font << /F 6 0 R >> /ExtGState << ${states} >> >> >>`,
    pdfStream(content),
    `<< /Title <feff${utf16(title)}> /Subject <feff${utf16(description)}> /Creator (DCENt) >>`,
    ...fontObjects(page.font),
  ]);
  let file = new Blob(["%PDF-1.4\n%\u00e9\u00e9\n"]);
  const index = objects.map((object, at) => {
    const start = file.size;
    file = new Blob([file, `${at + 1} 0 obj\n`, object, "\nendobj\n"]);
    return `${String(start).padStart(10, "0")} 00000 n \n`;
  });
  const count = objects.length + 1;
  const trailer = `trailer\n<< /Size ${count} /Root 1 0 R /Info 5 0 R >>\nstartxref\n${file.size}\n%%EOF\n`;
  return new Blob([file, `xref\n0 ${count}\n0000000000 65535 f \n`, ...index, trailer], { type: "application/pdf" });
}
