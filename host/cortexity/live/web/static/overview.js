// The whole recording as strips on one axis of time.

import { unpack } from "./api.js";
import { byId, clock, element } from "./dom.js";
import { inkOf } from "./findings.js";
import { colour, FONT, shade, TIME_STEPS } from "./plots.js";
import { brief, extent } from "./trends.js";

const MOST_LANES = 8; // of labels; the rarer ones share the last
const MOST_TRENDS = 6;
const LANE = 13;
const STAGES = ["W", "REM", "R", "N1", "N2", "N3"]; // of sleep, as a hypnogram orders them

// Each painter is given a context in CSS pixels, the height, and `x`, which places a time.

const spansOf = (events) => (ctx, height, x) => {
  for (const event of events) {
    ctx.fillStyle = inkOf(event);
    ctx.fillRect(x(event.onset_s), 0, Math.max(x(event.duration_s), 2), height);
  }
};

// The height of a bar is the share of the windows there.
const sharesOf = (packed, { first_s, step_s }, ink) => (ctx, height, x) => {
  ctx.fillStyle = colour(ink);
  unpack(packed, 1)[0].forEach((share, i) => {
    if (share) ctx.fillRect(x(first_s + i * step_s), height, Math.max(x(step_s), 1) + 0.5, -Math.max(share * height, 2));
  });
};

function trendStrip({ title, curves }, { first_s, step_s }) {
  const [least, mean, greatest] = unpack(curves, 3);
  const range = extent([least, greatest]);
  const paint = (ctx, height, x) => {
    const y = (value) => height - 2 - ((value - range[0]) / (range[1] - range[0])) * (height - 4);
    Object.assign(ctx, { fillStyle: colour("window"), strokeStyle: colour("short") });
    mean.forEach((value, i) => {
      if (Number.isNaN(value)) return;
      const left = x(first_s + i * step_s);
      ctx.fillRect(left, y(greatest[i]) - 0.5, x(step_s), y(least[i]) - y(greatest[i]) + 1);
      ctx[Number.isNaN(mean[i - 1] ?? NaN) ? "moveTo" : "lineTo"](left + x(step_s) / 2, y(value));
    });
    ctx.stroke();
  };
  return { title, note: range?.map(brief).join("–") ?? "no clean window", height: 34, paint };
}

function spectrogramStrip({ decibels, rows, first_s, step_s, top_hz }) {
  const levels = unpack(decibels, rows);
  const known = Float32Array.from(levels.flatMap((row) => [...row].filter((level) => !Number.isNaN(level)))).sort();
  const [low, high] = [0.05, 0.998].map((share) => known[Math.floor(share * known.length)]);
  const image = Object.assign(element("canvas"), { width: levels[0].length, height: rows });
  const pen = image.getContext("2d");
  const inks = Array.from({ length: 64 }, (_, step) => shade(step / 63));
  levels.forEach((row, n) =>
    row.forEach((level, i) => {
      if (Number.isNaN(level)) return;
      pen.fillStyle = inks[Math.round(63 * Math.min(Math.max((level - low) / (high - low) || 0, 0), 1))];
      pen.fillRect(i, rows - 1 - n, 1, 1);
    }),
  );
  const paint = (ctx, height, x) => ctx.drawImage(image, x(first_s), 0, x(step_s * image.width), height);
  return { title: "Spectrum", note: `0–${brief(top_hz)} Hz`, height: 60, paint };
}

function timesStrip(length) {
  const paint = (ctx, _, x) => {
    const step = TIME_STEPS.find((seconds) => x(seconds) > 70) ?? length;
    Object.assign(ctx, { font: FONT, fillStyle: colour("quiet"), textBaseline: "top" });
    for (let time = 0; x(time) < x(length) - 45; time += step) {
      ctx.fillRect(x(time), 0, 1, 5);
      ctx.fillText(clock(time), x(time) + 3, 2);
    }
  };
  return { title: "", kind: "times", height: 14, paint };
}

function lanesOf(events) {
  const lanes = Map.groupBy(events, (event) => (event.kind === "alarm" ? null : event.text));
  const alarms = lanes.get(null) ?? [];
  lanes.delete(null);
  const named = [...lanes].sort((one, other) => other[1].length - one[1].length);
  const rare = named.length > MOST_LANES ? named.splice(MOST_LANES - 1).flatMap(([, own]) => own) : [];
  const place = ([label]) => (STAGES.includes(label) ? STAGES.indexOf(label) : -1);
  const all = [["Alarms", alarms], ["Others", rare], ...named.sort((one, other) => place(one) - place(other))];
  return all.filter(([, own]) => own.length).map(([title, own]) => ({ title, height: LANE, paint: spansOf(own) }));
}

export class Overview {
  #length;
  #lanes = [];
  #measured = [];

  constructor(about, onChoice) {
    this.#length = about.length_s;
    const rail = byId("rail");
    rail.onpointerdown = rail.onpointermove = (pointer) => {
      const time = (pointer.offsetX / rail.clientWidth) * this.#length;
      rail.title = clock(Math.max(time, 0));
      if (pointer.buttons) onChoice(time);
    };
    let width;
    new ResizeObserver(() => {
      if (width !== rail.clientWidth) requestAnimationFrame(() => this.redraw());
      width = rail.clientWidth;
    }).observe(rail);
  }

  point(start, span) {
    const percent = (seconds) => `${(100 * seconds) / this.#length}%`;
    Object.assign(byId("here").style, { left: percent(start), width: percent(Math.min(span, this.#length - start)) });
  }

  showEvents(events) {
    this.#lanes = lanesOf(events);
    this.redraw();
  }

  show({ trends, spectrogram }) {
    const strips = [];
    if (trends) {
      strips.push(...trends.states.map(({ name, share }) => ({ title: `State ${name}`, height: LANE, paint: sharesOf(share, trends, "short") })));
      strips.push({ title: "Flagged", height: LANE, paint: sharesOf(trends.flagged, trends, "flagged") });
    }
    if (spectrogram) strips.push(spectrogramStrip(spectrogram));
    if (trends) strips.push(...trends.measures.slice(0, MOST_TRENDS).map((measure) => trendStrip(measure, trends)));
    this.#measured = strips;
    this.redraw();
  }

  redraw() {
    const width = byId("rail").clientWidth;
    const rows = [...this.#lanes, ...this.#measured, timesStrip(this.#length)].map(({ title, note = "", kind = "", height, paint }) => {
      const canvas = Object.assign(element("canvas"), { width: width * devicePixelRatio, height: height * devicePixelRatio });
      canvas.style.setProperty("--height", `${height}px`);
      const ctx = canvas.getContext("2d");
      ctx.scale(devicePixelRatio, devicePixelRatio);
      paint(ctx, height, (time) => (time / this.#length) * width);
      return element("div", `strip ${kind}`, element("div", "", Object.assign(element("h3", "", title), { title }), element("p", "", note)), canvas);
    });
    byId("strips").replaceChildren(...rows);
  }
}
