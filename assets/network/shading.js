// Node colours that follow the time slider, from the `shading` of dcent/figures/view/shading.py.

import { plainColour } from "./marks.js";

// Where a time lies among ascending ones, such as 2.5 for halfway between the third and the fourth.
export function placeAmong(times, time) {
  const next = times.findIndex((one) => one >= time);
  if (next <= 0) return next === 0 ? 0 : times.length - 1;
  return next - (times[next] - time) / (times[next] - times[next - 1]);
}

const between = (from, to, share) => from + share * (to - from);

const channelsOf = (colour) =>
  plainColour(colour)
    .match(/\w\w/g)
    .map((pair) => parseInt(pair, 16));

// A function from a value to its colour on this background.
export function colourScale({ scales, reach }, { background }) {
  const isDark = channelsOf(background).reduce((sum, channel) => sum + channel) < 384;
  const [low, zero, high] = scales[isDark ? "dark" : "light"].map(channelsOf);
  return (value) => {
    const [end, share] = [value < 0 ? low : high, Math.min(1, Math.abs(value) / reach)];
    const mixed = zero.map((channel, at) => Math.round(between(channel, end[at], share)));
    return `#${mixed.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
  };
}

// A function from a node to its value at this time, which is null if it has nothing significant to show.
export function valuesAt({ times, values }, time) {
  const place = placeAmong(times, time);
  return (node) => {
    const row = values[node];
    return row ? between(row[Math.floor(place)], row[Math.ceil(place)], place % 1) : null;
  };
}

// Beyond the times that have values, such as "as at day 14".
export function heldAt({ times, ends }, timeline, step) {
  const [time, slack] = [timeline.times[step], 1e-9 * (times.at(-1) - times[0])];
  const end = time < times[0] - slack ? ends[0] : time > times.at(-1) + slack ? ends[1] : null;
  return end && `as at ${timeline.label} ${end}`;
}
