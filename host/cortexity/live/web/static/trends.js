// One plot for each measure, with its latest value beside it.

import { unpack } from "./api.js";
import { byId, clock, element, say } from "./dom.js";
import { axis, colour, line, pixels, plotIn, timeAxis, withGaps } from "./plots.js";
import { shadeSpans } from "./spans.js";

const CURVES = 6; // least and greatest, the same two of flagged windows, and the two averages
const LEAST_SPAN = 0.2; // of the values' size; any narrower, and chance would look like a change

export const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

const space = (_plot, _axis, _low, _high, height) => Math.max(14, height / 8);

export function extent(rows) {
  let [low, high] = [Infinity, -Infinity];
  for (const row of rows) {
    for (const value of row) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return null;
  const more = Math.max((LEAST_SPAN * Math.abs(high) || 1) - (high - low), 0) / 2;
  return [Math.max(low - more, Math.min(low, 0)), high + more];
}

class Trend {
  #name;
  #title;
  #plot;
  #value = element("div", "value", "-");
  #note = element("div", "quiet");
  #usualNote = "";
  #curves = [];

  constructor(measure, isLast, times, events, onCursor) {
    const box = element("div", "plot");
    const title = element("h3", "", measure.title);
    const reading = element("div", "reading", title, this.#value, this.#note);
    byId("trends").append(element("div", `trend ${measure.name}`, reading, box));
    [this.#name, this.#title] = [measure.name, measure.title];
    const fixed = measure.range;
    const splits = fixed && { splits: () => [0, 0.5, 1].map((share) => share * fixed[1]) };
    this.#plot = plotIn(box, {
      times,
      range: () => fixed ?? this.#range(),
      padding: [7, 14, isLast ? 0 : 7, 0],
      axes: [timeAxis(isLast), axis({ size: 38, space, values: (_, ticks) => ticks.map(brief), ...splits })],
      series: [{}, line("short", { width: 2 }), line("long", { width: 1.25, dash: [pixels(5), pixels(3)] })],
      cursor: { y: false, points: { show: false }, drag: { x: false }, sync: { key: "trends" } },
      hooks: { setCursor: [(plot) => onCursor(plot.cursor.left >= 0 ? plot.cursor.idx : null)] },
      under: (plot) => {
        shadeSpans(plot, events.spans());
        this.#drawWindows(plot);
      },
    });
  }

  // By the clean windows, so that one artefact does not flatten the night.
  #range() {
    const [least, greatest, lowFlagged, highFlagged, ...averages] = this.#curves;
    const found = least && (extent([least, greatest, ...averages]) ?? extent([lowFlagged, highFlagged]));
    const [low, high] = found ?? [0, 1];
    const margin = 0.08 * (high - low);
    return [Math.max(low - margin, Math.min(low, 0)), high + margin];
  }

  // A flagged value beyond the axis is drawn at its edge.
  #drawWindows(plot) {
    if (!this.#curves.length) return;
    const { min, max } = plot.scales.y;
    const y = (value) => plot.valToPos(Math.min(Math.max(value, min), max), "y", true);
    const size = pixels(plot.data[0].length > 100 ? 2 : 4);
    for (const [ink, first] of [["flagged", 2], ["window", 0]]) {
      const [lows, highs] = this.#curves.slice(first);
      plot.ctx.fillStyle = colour(ink);
      plot.data[0].forEach((time, i) => {
        if (Number.isNaN(lows[i])) return;
        const top = y(highs[i]);
        plot.ctx.fillRect(plot.valToPos(time, "x", true) - size / 2, top - size / 2, size, y(lows[i]) - top + size);
      });
    }
  }

  show(times, curves) {
    this.#curves = curves;
    this.#plot.setData([times, ...curves.slice(4).map(withGaps)]);
  }

  read(text, flags) {
    const [number, ...share] = text.trim().split(" ");
    say(this.#value, number, flags.length ? "value warn" : "value");
    if (this.#name === "depth") {
      say(byId("headline"), `${this.#title} ${number}`, flags.length ? "warn" : "");
      byId("headline").hidden = false;
    }
    this.#value.title = flags.join(", ");
    this.#usualNote = [share.join(""), this.#name === "depth" ? this.#value.title : ""].join(" ").trim();
  }

  // What lies under the cursor.
  point(i) {
    let text = this.#usualNote;
    if (i !== null && this.#curves.length) {
      const isFlagged = Number.isNaN(this.#curves[0][i]);
      const [low, high] = this.#curves.slice(isFlagged ? 2 : 0).map((curve) => curve[i]);
      text = Number.isNaN(low) ? "▸ none" : `▸ ${[...new Set([low, high].map(brief))].join("–")}`;
    }
    say(this.#note, text);
  }
}

export class Trends {
  #trends;
  #times = [];
  #cursor = null;

  constructor(about, measures, times, events) {
    const onCursor = (i) => this.#point(i);
    this.#trends = measures.map((measure) => new Trend(measure, measure === measures.at(-1), times, events, onCursor));
    byId("short-key").textContent = `mean of ${about.averages[0]}`;
    byId("long-key").textContent = `mean of ${about.averages[1]}`;
    byId("key").hidden = false;
  }

  read(window) {
    this.#trends.forEach((trend, n) => trend.read(window.values[n], window.flags));
    this.#point(this.#cursor);
  }

  show(picture) {
    const curves = unpack(picture.curves, this.#trends.length * CURVES);
    this.#times = picture.times_s;
    this.#trends.forEach((trend, n) => trend.show(this.#times, curves.slice(n * CURVES, (n + 1) * CURVES)));
  }

  #point(i) {
    this.#cursor = i !== null && i < this.#times.length ? i : null;
    this.#trends?.forEach((trend) => trend.point(this.#cursor));
    say(byId("cursor"), this.#cursor === null ? "" : `▸ ${clock(this.#times[i])}`);
  }
}
