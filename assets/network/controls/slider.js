// The time slider and its play button. It redraws while it is dragged, and reports once it rests.

import { button, element } from "../dom.js";
import { followedAt } from "../format.js";
import { svgElement } from "../marks.js";
import { placeAmong } from "../shading.js";

const REST_MS = 200;
const PLAY_MS = 8000;
const PLAYING_REPORT_MS = 1000;
// The share of the track that one character of a tick takes.
const TICK_LETTER = 0.013;

const FOLLOW_UP_HELP =
  "The height is the number of subjects followed: sampled at that time, or both before and after it. " +
  "Where it is grey there are few, and the network is mostly the model's extrapolation.";

// A bar of subjects above each step, drawn as one outline for all steps and one for those with enough.
function followUp({ subjects, followed }) {
  const [most, last] = [Math.max(...subjects, 1), subjects.length - 1];
  const outline = (name, [from, to]) => {
    const top = subjects.slice(from, to + 1).flatMap((count, at) => {
      return [Math.max(from, from + at - 0.5), Math.min(to, from + at + 0.5)].map((x) => `${x},${most - count}`);
    });
    return svgElement("polygon", { class: name, points: [`${from},${most}`, ...top, `${to},${most}`].join(" ") });
  };
  const box = { viewBox: `0 0 ${last} ${most}`, preserveAspectRatio: "none" };
  return svgElement("svg", box, outline("dcent-few", [0, last]), outline("dcent-enough", followed));
}

// The ticks that have room for their text, each with its share of the way along the track.
function spacedTicks({ ticks, times }) {
  const kept = [];
  for (const time of ticks) {
    const [text, share] = [String(time), placeAmong(times, time) / (times.length - 1)];
    const before = kept.at(-1);
    if (!before || share - before.share > TICK_LETTER * (0.5 + (text.length + before.text.length) / 2)) {
      kept.push({ text, share });
    }
  }
  return kept;
}

export class TimeSlider {
  times = [];

  constructor(onMove, onRest) {
    Object.assign(this, { onMove, onRest });
    this.toggle = button("", "Play from this time on, for as long as there are enough subjects, or pause.", () => this.play(!this.playing));
    this.toggle.className = "dcent-play";
    this.input = element("input", {
      type: "range",
      min: 0,
      title: "Drag, or use the arrow keys, to see the network at another time. Page Up and Page Down go from visit to visit.",
      onkeydown: (event) => this.skip(event),
      oninput: () => {
        this.play(false);
        this.moved();
      },
    });
    this.ticks = element("div", { class: "dcent-ticks", "aria-hidden": "true" });
    this.visits = element("div", { class: "dcent-visits", "aria-hidden": "true" });
    this.peak = button("", "Go to the time at which the colours are strongest.", () => this.goTo(this.peakStep));
    this.peak.removeAttribute("aria-label");
    this.readout = element("output", { "aria-hidden": "true" });
    this.subjects = element("span", { class: "dcent-subjects", title: FOLLOW_UP_HELP });
    this.bars = element("div", { class: "dcent-follow-up", title: FOLLOW_UP_HELP });
    const track = element("div", { class: "dcent-track" }, this.bars, this.input, this.visits, this.ticks);
    const now = element("div", { class: "dcent-now" }, this.readout, this.subjects);
    this.root = element("div", { class: "dcent-slider" }, this.toggle, track, now, this.peak);
    this.play(false);
  }

  get step() {
    return this.input.valueAsNumber;
  }

  get time() {
    return this.times[this.step];
  }

  // Once it is moved, the slider keeps its own time within one study, since Python's copy lags behind a drag.
  show(timeline, start, shading) {
    this.root.hidden = !timeline;
    if (!timeline) return this.play(false);
    this.wasMoved &&= String(this.times) === String(timeline.times);
    const time = this.wasMoved ? this.time : (start ?? shading?.peak ?? timeline.times[timeline.followed[0]]);
    ({ times: this.times, label: this.label, large: this.large } = timeline);
    this.timeline = timeline;
    this.bars.replaceChildren(followUp(timeline));
    this.input.max = this.times.length - 1;
    this.input.value = Math.round(placeAmong(this.times, time));
    this.input.setAttribute("aria-label", `Time (${this.label})`);
    const along = (share) => `left: ${100 * share}%`;
    const tick = ({ text, share }) => element("span", { style: along(share) }, text);
    this.ticks.replaceChildren(...spacedTicks(timeline).map(tick));
    const visit = (step) => {
      const title = `Go to the visit at ${this.label} ${timeline.names[step]}`;
      return element("span", { style: along(step / this.input.max), title, onclick: () => this.goTo(step) });
    };
    this.visits.replaceChildren(...(timeline.visits ?? []).map(visit));
    this.peak.hidden = !shading?.standouts.length;
    if (!this.peak.hidden) {
      this.peak.textContent = `Largest ${shading.noun}`;
      this.peakStep = Math.round(placeAmong(this.times, shading.peak));
    }
    this.describe();
  }

  goTo(step) {
    this.play(false);
    this.input.value = step;
    this.moved();
  }

  // Where no visit lies that way, the key keeps its usual stride.
  skip(event) {
    const { visits = [] } = this.timeline;
    const [PageUp, PageDown] = [visits.find((at) => at > this.step), visits.findLast((at) => at < this.step)];
    const step = { PageUp, PageDown }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    this.goTo(step);
  }

  describe() {
    this.readout.textContent = `${this.label} ${this.timeline.names[this.step]}`;
    this.subjects.textContent = followedAt(this.timeline, this.step);
    this.input.setAttribute("aria-valuetext", `${this.readout.textContent}, ${this.subjects.textContent}`);
  }

  moved() {
    this.wasMoved = true;
    this.describe();
    this.onMove();
    // The tables of a large fit cannot keep up with a film, so they wait for its end.
    if (this.playing && (this.report || this.large)) return;
    clearTimeout(this.report);
    const rest = () => {
      this.report = null;
      this.onRest(this.time);
    };
    this.report = setTimeout(rest, this.playing ? PLAYING_REPORT_MS : REST_MS);
  }

  play(playing) {
    const wasPlaying = this.playing;
    this.playing = playing;
    this.toggle.setAttribute("aria-label", playing ? "Pause" : "Play");
    cancelAnimationFrame(this.frame);
    if (!playing) return wasPlaying && this.moved();
    const [first, last] = this.timeline.followed;
    const from = this.step >= last ? first : this.step;
    const began = performance.now();
    const advance = () => {
      const step = Math.min(last, from + Math.floor(((performance.now() - began) / PLAY_MS) * (last - first)));
      if (step !== this.step) {
        this.input.value = step;
        this.moved();
      }
      if (step === last) this.play(false);
      else this.frame = requestAnimationFrame(advance);
    };
    advance();
  }

  destroy() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.report);
  }
}
