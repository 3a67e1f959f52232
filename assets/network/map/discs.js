// The map of a dense network, from dcent/figures/view/discs.py: what is open, and the numbers at one time.

export const SIGNS = ["positive", "negative", "neutral"];

export const sumOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

// The discs that hold these features. None if one lies in no group, since its partners then say more.
export function discsOf({ map }, nodes) {
  const discs = [...new Set(nodes.map((node) => map?.of[node]))];
  return discs.every((disc) => map?.discs[disc] && map.discs[disc].kind !== "rest") ? discs : [];
}

// Whether the map is shown, or which of its discs are opened. With neither, the network is drawn as any other.
export function placeOnMap(payload, { asMap, picked }, open) {
  if (!payload.map || !asMap) return {};
  const discs = picked.length ? discsOf(payload, picked) : open;
  if (!discs.length) return { showsMap: !picked.length };
  const members = new Set(discs.flatMap((disc) => payload.map.discs[disc].drawn));
  return { opened: { discs, members, nodes: new Set([...members, ...picked]) } };
}

// For each pair of discs, and each disc with itself: the whole network's edges, by sign, at this step.
export function bundlesAt({ bundles, timeline }, step) {
  return bundles.map(({ counts, ...rest }) => {
    const signs = counts[timeline ? step : 0];
    return { ...rest, signs, count: sumOf(signs) };
  });
}

// Of a panel's edges, those that opened discs show: each member's strongest, and all of what is picked.
export function edgesInside(panel, edges, { members, nodes }, picked) {
  const chosen = new Set(panel.inside);
  return edges.filter(({ index, source, target }) => {
    if (members.has(source) && members.has(target) && chosen.has(index)) return true;
    const isPicked = picked.length > 0 && picked.every((node) => node === source || node === target);
    return isPicked && nodes.has(source) && nodes.has(target);
  });
}

// A disc's members' values at one time, from the lowest up, and their mean. No significant change counts as zero.
export function discValues({ of, discs }, valueOf) {
  const values = discs.map(() => []);
  of.forEach((disc, node) => values[disc]?.push(valueOf(node) ?? 0));
  return values.map((own) => ({ values: own.sort((a, b) => a - b), mean: sumOf(own) / own.length }));
}

// The most edges of one sign between two discs, over all panels and times, so that one width means one thing.
export function largestBundle({ panels }) {
  const between = panels.flatMap(({ bundles = [] }) => bundles).filter(({ a, b }) => a !== b);
  return Math.max(1, ...between.map(({ counts }) => Math.max(...counts.flat())));
}
