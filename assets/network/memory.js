// What the user has arranged. It outlasts the view, which the dashboard rebuilds at every change of page, and the
// dashboard keeps a copy with the analysis: dcent/dashboard/explore/arrangement.py has the same names and limits.

const MOST_LAYOUTS = 24;
const DEFAULT_LIMIT = 500;
export const FEW_FEATURES = 60;

// A height of null follows from the width.
const USUAL_FIGURE = {
  width: 180,
  height: null,
  font: 7,
  labels: "fit",
  panels: "auto",
  dashed: true,
  smallPrint: true,
};
const NO_WORDS = { named: "", unit: "", times: "" };

// Sets a key of a map as its newest, and lets the oldest go.
export function keepNewest(map, key, value) {
  map.delete(key);
  map.set(key, value);
  if (map.size > MOST_LAYOUTS) map.delete(map.keys().next().value);
  return value;
}

class Memory {
  constructor() {
    this.restore({});
  }

  restore({ dragged = {}, figure: { titles = {}, drawn = {}, ...figure } = {} }) {
    // For each layout: the places of dragged features, by name; and how much is drawn.
    this.dragged = new Map(
      Object.entries(dragged).map(([layout, places]) => [layout, new Map(Object.entries(places))]),
    );
    this.drawn = new Map(Object.entries(drawn));
    this.titles = new Map(Object.entries(titles));
    this.figure = { ...USUAL_FIGURE, ...NO_WORDS, ...figure };
  }

  toJSON() {
    const plain = Object.fromEntries;
    return {
      dragged: plain([...this.dragged].map(([layout, places]) => [layout, plain(places)])),
      figure: { ...this.figure, titles: plain(this.titles), drawn: plain(this.drawn) },
    };
  }

  // Sizes suit any study. A title or a unit of time would be wrong for another.
  suitStudy({ study, timeLabel }) {
    const now = `${study} ${timeLabel}`;
    if ((this.figure.study ?? now) !== now) {
      Object.assign(this.figure, NO_WORDS);
      this.titles.clear();
    }
    this.figure.study = now;
  }

  choices({ layout, nodes }) {
    return {
      limit: DEFAULT_LIMIT,
      everyFeature: nodes.name.length <= FEW_FEATURES,
      fresh: false,
      asMap: true,
      ...this.drawn.get(layout),
    };
  }

  choose({ layout }, choices) {
    keepNewest(this.drawn, layout, { ...this.drawn.get(layout), ...choices });
  }

  drag(layout, name, place) {
    keepNewest(this.dragged, layout, this.dragged.get(layout) ?? new Map()).set(name, place);
  }
}

export const memory = new Memory();
