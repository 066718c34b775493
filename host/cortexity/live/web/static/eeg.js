// The scrolling traces.

import { unpack } from "./api.js";
import { byId } from "./dom.js";
import { colour, tag } from "./plots.js";
import { labelSpans, shadeSpans } from "./spans.js";
import { Traces } from "./traces.js";

const FRAME_MS = 50;
const REST_A_FRAME = 10; // times its drawing, so that a slow phone draws fewer
const GLIDE_MS = 300;
const SLACK_S = 2;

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
  #traces;
  #live; // the rows of samples before the index `end`
  #held = null;
  #flags = [];
  #edge = 0; // the time at the right, which glides after the newest sample
  #glide = null;

  constructor(about, events) {
    this.#about = about;
    this.#live = { rows: about.labels.map(() => new Float32Array(0)), end: 0 };
    this.#traces = new Traces(about, {
      times: () => [this.#edge - this.#span, this.#edge],
      under: (plot) => shadeSpans(plot, events.spans()),
      draw: (plot) => {
        labelSpans(plot, events.spans());
        this.#drawFlags(plot);
      },
    });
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
    const bunch = Math.max(Math.floor((this.#span * rate) / this.#traces.plot.width), 2);
    const wanted = Math.min(rows[0].length, Math.ceil((this.#span + SLACK_S) * rate));
    const start = Math.ceil((end - wanted) / bunch) * bunch; // the same bunches each time, or it would shimmer
    const shown = rows.map((row) => extremes(row.subarray(row.length - (end - start)), bunch));
    const times = shown[0].map((_, i) => (start + (i * bunch) / 2) / rate);
    this.#traces.show(times, shown, has_offset);
    this.#glideTo(end / rate);
  }

  #glideTo(target) {
    const from = Math.abs(target - this.#edge) > SLACK_S ? target : this.#edge;
    const began = performance.now() - FRAME_MS;
    const step = () => {
      const now = performance.now();
      const share = Math.min((now - began) / GLIDE_MS, 1);
      this.#edge = from + (target - from) * share;
      this.#traces.plot.setScale("x", { min: this.#edge - this.#span, max: this.#edge });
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
}
