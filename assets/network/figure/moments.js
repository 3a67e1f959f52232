// A timeline's panel at any time, and the user's word for time in a payload.

import { edgesAt, rhoAt } from "../graph.js";
import { placeAmong } from "../shading.js";

export const MOST_MOMENTS = 6;

// The times in a text such as "0, 6, 12", and those of its words that are no time of the study.
export function readTimes(text, { times, names }) {
  const words = text
    .replaceAll("−", "-")
    .split(/[\s,;]+/)
    .filter(Boolean);
  // A step's name may have been rounded, to beside its visit or to just outside the study.
  const timeOf = (word) => times[names.indexOf(word)] ?? Number(word);
  const isTime = (word) => timeOf(word) >= times[0] && timeOf(word) <= times.at(-1);
  const moments = words.filter(isTime).map((word) => ({ time: timeOf(word), name: String(Number(word)) }));
  return { moments, refused: words.filter((word) => !isTime(word)) };
}

// A panel whose one step is this time. Python has chosen the edges at the slider's steps, so between two steps a pair
// that is an edge at only one of them goes by the cut-off. A dense timeline lacks pairs, and takes its nearest step;
// so does one that is `onMap`, whose counts are known only at the steps.
export function panelAt(panel, { time, name }, onMap) {
  const line = panel.timeline;
  const exact = placeAmong(line.times, time);
  const nearest = Math.round(exact);
  const around = [Math.floor(exact), Math.ceil(exact)];
  const isOnStep = Math.abs(exact - nearest) < 1e-6;
  const isBetween = !isOnStep && !onMap && around.every((step) => edgesAt(panel, step).length === line.counts[step]);
  const steps = isBetween ? around : [nearest, nearest];
  const [before, after] = steps.map((step) => new Map(edgesAt(panel, step).map((edge) => [edge.index, edge])));
  const isEdge = (index) =>
    before.has(index) === after.has(index) ? before.has(index) : Math.abs(rhoAt(panel, index, time)) > line.cutoff;
  const isUncertain = (index) => before.get(index)?.uncertain || after.get(index)?.uncertain;
  const isDependent = (index) => before.get(index)?.dependent || after.get(index)?.dependent;
  const flips = line.flips.map((_, index) => (isEdge(index) ? [0] : []));
  const timeline = {
    ...line,
    times: [isBetween ? time : line.times[nearest]],
    names: [isBetween || isOnStep ? name : line.names[nearest]],
    counts: [isBetween ? flips.flat().length : line.counts[nearest]],
    subjects: [Math.min(...steps.map((step) => line.subjects[step]))],
    roughly: isBetween,
    followed: line.followed.map((step, end) => step - steps[end]),
    flips,
    uncertain: flips.map((_, index) => (isUncertain(index) ? [0] : [])),
  };
  const counts = panel.unproven?.counts && !isBetween ? [panel.unproven.counts[nearest]] : undefined;
  const marks = flips.map((_, index) => (isDependent(index) ? [0] : []));
  const dependent = panel.dependent && { ...panel.dependent, flips: marks };
  const bundles = panel.bundles?.map((bundle) => ({ ...bundle, counts: [bundle.counts[nearest]] }));
  return { ...panel, timeline, dependent, bundles, unproven: panel.unproven && { ...panel.unproven, counts } };
}

export function withUnit(payload, unit) {
  if (!unit) return payload;
  const { timeLabel } = payload;
  const renamed = (part) => (part.startsWith(`${timeLabel} `) ? unit + part.slice(timeLabel.length) : part);
  const panels = payload.panels.map((panel) => ({
    ...panel,
    title: panel.title.replace(` at ${timeLabel} `, () => ` at ${unit} `),
    timeline: panel.timeline && { ...panel.timeline, label: unit },
  }));
  const shading = payload.shading && {
    ...payload.shading,
    title: payload.shading.title.replace(` since ${timeLabel} `, () => ` since ${unit} `),
  };
  return { ...payload, panels, shading, provenance: payload.provenance.split(" · ").map(renamed).join(" · ") };
}

export const mentionsTime = (payload) => {
  const words = ({ panels, provenance }) => String([provenance, ...panels.map((panel) => panel.title)]);
  return Boolean(payload.panels[0].timeline) || words(payload) !== words(withUnit(payload, `${payload.timeLabel}s`));
};
