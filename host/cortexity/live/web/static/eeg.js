// The scrolling traces.

import { unpack } from "./api.js";
import { byId } from "./dom.js";
import { channelAxis, colour, line, pixels, plotIn, tag, timeAxis } from "./plots.js";

const GAINS = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
const LEAST_AUTOMATIC_UV = 50; // or suppression would be blown up to look like activity
const REACH = 1.5; // in rows, so that a loose electrode cannot scribble over the rest
const FRAME_MS = 50;
const REST_A_FRAME = 10; // times its drawing, so that a slow phone draws fewer
const GLIDE_MS = 300;
const SLACK_S = 2;

function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number((decade * [1, 2, 5, 10].find((step) => step * decade >= value)).toPrecision(1));
}

const some = (row) => row.filter((value, i) => i % 7 === 0 && !Number.isNaN(value));
const quantile = (numbers, share) => new Float32Array(numbers).sort()[Math.floor(share * (numbers.length - 1))];

// The least and the greatest of each bunch of samples, in their order, so that no spike is lost.
function extremes(row, bunch) {
  const points = [];
  for (let first = 0; first + bunch <= row.length; first += bunch) {
    let [low, high] = [first, first];
    for (let i = first + 1; i < first + bunch; i++) {
      if (row[i] < row[low] || Number.isNaN(row[i])) low = i;
      if (row[i] > row[high]) high = i;
    }
    points.push(row[Math.min(low, high)], row[Math.max(low, high)]);
  }
  return points;
}

export class Eeg {
  #about;
  #plot;
  #unit;
  #live; // the rows of samples before the index `end`
  #held = null;
  #gain = 100;
  #flags = [];
  #edge = 0; // the time at the right, which glides after the newest sample
  #glide = null;

  constructor(about, events) {
    this.#about = about;
    this.#live = { rows: about.labels.map(() => new Float32Array(0)), end: 0 };
    this.#unit = about.microvolts.some(Boolean) ? "µV" : "units";
    const count = about.labels.length;
    const marked = (label, n) => (about.microvolts[n] || this.#unit === "units" ? label : `*${label}`);
    const margin = count > 2 ? 0.8 : 0.6;
    this.#plot = plotIn(byId("eeg"), {
      times: () => [this.#edge - this.#span, this.#edge],
      range: () => [1 - count - margin, margin],
      padding: [16, 24, 0, 0],
      pxAlign: false,
      axes: [timeAxis(), channelAxis(about.labels.map(marked))],
      series: [{}, ...about.labels.map((_, n) => line(n % 2 ? "other-trace" : "trace", { width: 1 }))],
      under: (plot) => events.shade(plot),
      draw: (plot) => {
        events.label(plot);
        this.#drawFlags(plot);
        this.#drawScale(plot);
      },
    });
    const gains = GAINS.map((gain) => new Option(`${gain} ${this.#unit}`, gain));
    byId("eeg-gain").append(new Option("Auto scale", ""), ...gains);
    if (byId("eeg").clientWidth < 500) byId("eeg-span").value = "5";
    byId("eeg-gain").onchange = byId("eeg-span").onchange = () => this.redraw();
    byId("hold").onclick = () => {
      this.#held = this.#held ? null : this.#live;
      byId("hold").setAttribute("aria-pressed", Boolean(this.#held));
      this.redraw();
    };
  }

  get #span() {
    return Number(byId("eeg-span").value);
  }

  add(state) {
    const { rows, end } = this.#live;
    if (state.latest) this.#flags = state.latest.slice(0, -1).map((window) => window.flags);
    if (!state.samples) return;
    const fresh = unpack(state.samples, rows.length);
    const count = fresh[0].length;
    const room = state.sample - count === end ? Math.round(this.#about.kept_s * this.#about.rate) - count : 0;
    const joined = rows.map((row, n) => {
      const old = row.subarray(Math.max(row.length - room, 0));
      const both = new Float32Array(old.length + count);
      both.set(old);
      both.set(fresh[n], old.length);
      return both;
    });
    this.#live = { rows: joined, end: state.sample };
    if (!this.#held && !document.hidden) this.redraw();
  }

  redraw() {
    const { rate, has_offset } = this.#about;
    const { rows, end } = this.#held ?? this.#live;
    const bunch = Math.max(Math.floor((this.#span * rate) / this.#plot.width), 2);
    const wanted = Math.min(rows[0].length, Math.ceil((this.#span + SLACK_S) * rate));
    const start = Math.ceil((end - wanted) / bunch) * bunch; // the same bunches each time, or it would shimmer
    const shown = rows.map((row) => extremes(row.subarray(row.length - (end - start)), bunch));
    const centres = shown.map((row) => (has_offset ? (quantile(some(row), 0.5) ?? 0) : 0));
    this.#gain = Number(byId("eeg-gain").value) || this.#automaticGain(shown, centres);
    const traces = shown.map((row, n) =>
      row.map((value) => {
        const height = (value - centres[n]) / this.#gain;
        return Number.isNaN(height) ? null : Math.min(Math.max(height, -REACH), REACH) - n;
      }),
    );
    const times = shown[0].map((_, i) => (start + (i * bunch) / 2) / rate);
    this.#plot.setData([times, ...traces], false);
    this.#glideTo(end / rate);
  }

  // Follows the typical channel, and not until it has changed much.
  #automaticGain(rows, centres) {
    const sizes = rows.map((row, n) => quantile(some(row).map((value) => Math.abs(value - centres[n])), 0.98));
    const wanted = 2 * quantile(sizes.filter(Boolean), 0.5);
    if (!(wanted > 0) || (wanted < 1.2 * this.#gain && wanted > 0.3 * this.#gain)) return this.#gain;
    return roundUp(Math.max(wanted, this.#unit === "µV" ? LEAST_AUTOMATIC_UV : 0));
  }

  #glideTo(target) {
    const from = Math.abs(target - this.#edge) > SLACK_S ? target : this.#edge;
    const began = performance.now() - FRAME_MS;
    const step = () => {
      const now = performance.now();
      const share = Math.min((now - began) / GLIDE_MS, 1);
      this.#edge = from + (target - from) * share;
      this.#plot.setScale("x", { min: this.#edge - this.#span, max: this.#edge });
      const rest = Math.max(FRAME_MS, REST_A_FRAME * (performance.now() - now));
      if (this.#edge !== target && share < 1) this.#glide = setTimeout(step, rest);
    };
    clearTimeout(this.#glide);
    step();
  }

  #drawFlags(plot) {
    if (this.#held) return;
    const right = plot.bbox.left + plot.bbox.width;
    this.#flags.forEach((flags, n) => {
      if (flags.length) tag(plot.ctx, flags.join(", "), right, plot.valToPos(-n, "y", true), colour("warn"), true);
    });
  }

  #drawScale(plot) {
    const { ctx, bbox } = plot;
    const row = plot.valToPos(0, "y", true) - plot.valToPos(1, "y", true);
    const rows = row > pixels(160) ? 0.5 : 1;
    const x = bbox.left + bbox.width + pixels(6);
    const bottom = bbox.top + bbox.height;
    ctx.fillStyle = colour("text");
    ctx.fillRect(x, bottom - row * rows, pixels(2), row * rows);
    const text = `${this.#gain * rows} ${this.#unit}`;
    Object.assign(ctx, { textAlign: "left", textBaseline: "top" });
    ctx.translate(x + pixels(5), bottom);
    ctx.rotate(-Math.PI / 2);
    ctx.fillText(text, 0, 0);
    const label = `The last ${this.#span} s of each channel; the scale bar is ${text}`;
    if (byId("eeg").ariaLabel !== label) byId("eeg").ariaLabel = label;
  }
}
