// The networks of a figure's cells: how many go in a row, how tall they should be, and their scenes at a size.

import { CLOSEST_FIT, Camera } from "../camera.js";
import { MOST_FRESH } from "../fresh.js";
import { buildScene } from "../scene.js";
import { areaNeeded, spreadFrame } from "./spread.js";

const NARROWEST = { network: 250, map: 380 };
// A crowded cell is too narrow if it would have to be more than this many times as tall as wide.
const TALLEST_CELL = 1.7;
const LOWEST_NETWORK = 190;
const NODE_SPACING = 65;
const DISC_ROW = { least: 48, usual: 76 };
// A dot's size goes by the zoom. Once nodes are spread, that follows from the side of the square that each has.
const SPREAD_ZOOM = { least: 0.3, most: 0.7, side: 95 };

export class Stages {
  // `networks` maps each cell to its network. The frame holds the nodes `inSight`.
  constructor(networks, look, arrangement, inSight) {
    Object.assign(this, { networks, look, arrangement, inSight });
    this.maySpread = look.paper.labels === "fit" && !look.showsMap && inSight.length <= MOST_FRESH;
  }

  lookAt(width, more) {
    return { ...this.look, paper: { ...this.look.paper, thinning: Math.max(0.6, Math.min(1, width / 550)), ...more } };
  }

  frameOf(size) {
    const camera = new Camera(this.arrangement);
    camera.fit(this.inSight, size, CLOSEST_FIT);
    return camera.frame(size, new Map());
  }

  scenesIn(frame, leaders) {
    const look = this.lookAt(frame.width, { leaders });
    return [...this.networks].map(([cell, network]) => buildScene(cell, network, look, frame));
  }

  // Nothing if the screen's layout will do at this size. Otherwise the frame and scenes to spread.
  crowded(size) {
    if (!this.maySpread) return;
    const frame = this.frameOf(size);
    if (!this.scenesIn(frame, false).some((scene) => scene.unlabelled.length)) return;
    const zoom = Math.sqrt((size.width * size.height) / this.inSight.length) / SPREAD_ZOOM.side;
    const roomy = { ...frame, zoom: Math.max(SPREAD_ZOOM.least, Math.min(SPREAD_ZOOM.most, zoom)), sides: new Map() };
    return { frame: roomy, scenes: this.scenesIn(roomy, false) };
  }

  // The least and the best height for cells of this width.
  heights(width) {
    if (this.look.showsMap) {
      const rows = Math.ceil(this.look.payload.map.discs.length / 2);
      return { least: rows * DISC_ROW.least, best: Math.max(rows * DISC_ROW.usual, Math.min(0.5 * width, 450)) };
    }
    const forNodes = Math.min(width, Math.max(0.6 * width, 360), NODE_SPACING * Math.sqrt(this.inSight.length));
    const usual = Math.max(LOWEST_NETWORK, 0.4 * width, forNodes);
    const crowded = this.crowded({ width, height: usual });
    const needed = crowded ? areaNeeded(crowded.scenes) / width : 0;
    return { least: LOWEST_NETWORK, best: Math.max(usual, needed) };
  }

  // The most cells in a row, of `count`, that can be read. Only rows that come out even are tried.
  columns(count, width) {
    const narrowest = NARROWEST[this.look.showsMap ? "map" : "network"];
    for (let columns = count; columns > 1; columns--) {
      const each = width / columns;
      if (count % columns === 0 && each >= narrowest && this.heights(each).best <= TALLEST_CELL * each) return columns;
    }
    return 1;
  }

  scenes(size) {
    const crowded = this.crowded(size);
    return this.scenesIn(crowded ? spreadFrame(crowded.frame, crowded.scenes) : this.frameOf(size), true);
  }
}
