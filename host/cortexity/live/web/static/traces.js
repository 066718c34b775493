// Channels drawn above one another, with their scale. Both pages show EEG with it.

import { byId } from "./dom.js";
import { channelAxis, colour, line, pixels, plotIn, timeAxis } from "./plots.js";

const GAINS = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
const LEAST_AUTOMATIC_UV = 50; // or suppression would be blown up to look like activity
const REACH = 1.5; // in rows, so that a loose electrode cannot scribble over the rest

function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number((decade * [1, 2, 5, 10].find((step) => step * decade >= value)).toPrecision(1));
}

const some = (row) => row.filter((value, i) => i % 7 === 0 && !Number.isNaN(value));
const quantile = (numbers, share) => new Float32Array(numbers).sort()[Math.floor(share * (numbers.length - 1))];

export class Traces {
  plot;
  #unit;
  #gain = 100;

  // `options` are those of `plotIn`.
  constructor({ labels, microvolts }, { draw, ...options }) {
    this.#unit = microvolts.some(Boolean) ? "µV" : "units";
    const marked = (label, n) => (microvolts[n] || this.#unit === "units" ? label : `*${label}`);
    const margin = labels.length > 2 ? 0.8 : 0.6;
    document.body.style.setProperty("--channels", labels.length);
    this.plot = plotIn(byId("eeg"), {
      range: () => [1 - labels.length - margin, margin],
      padding: [16, 24, 0, 0],
      pxAlign: false,
      axes: [timeAxis(), channelAxis(labels.map(marked))],
      series: [{}, ...labels.map((_, n) => line(n % 2 ? "other-trace" : "trace", { width: 1 }))],
      draw: (plot) => {
        draw(plot);
        this.#drawScale(plot);
      },
      ...options,
    });
    const chosen = byId("eeg-gain").value;
    const gains = GAINS.map((gain) => new Option(`${gain} ${this.#unit}`, gain));
    byId("eeg-gain").replaceChildren(new Option("Auto scale", ""), ...gains);
    byId("eeg-gain").value = GAINS.includes(Number(chosen)) ? chosen : "";
  }

  // Without a high-pass there is an offset, and each trace's median is taken off.
  show(times, rows, hasOffset) {
    const centres = rows.map((row) => (hasOffset ? (quantile(some(row), 0.5) ?? 0) : 0));
    this.#gain = Number(byId("eeg-gain").value) || this.#automaticGain(rows, centres);
    const traces = rows.map((row, n) =>
      Array.from(row, (value) => {
        const height = (value - centres[n]) / this.#gain;
        return Number.isNaN(height) ? null : Math.min(Math.max(height, -REACH), REACH) - n;
      }),
    );
    this.plot.setData([times, ...traces], false);
  }

  // To the next scale that makes the traces larger, or smaller.
  magnify(isLarger) {
    const gain = roundUp(isLarger ? 0.39 * this.#gain : 1.1 * this.#gain);
    const menu = byId("eeg-gain");
    if (![...menu.options].some(({ value }) => Number(value) === gain)) menu.add(new Option(`${gain} ${this.#unit}`, gain));
    menu.value = gain;
  }

  // Follows the typical channel, and not until it has changed much.
  #automaticGain(rows, centres) {
    const sizes = rows.map((row, n) => quantile(some(row).map((value) => Math.abs(value - centres[n])), 0.98));
    const wanted = 2 * quantile(sizes.filter(Boolean), 0.5);
    if (!(wanted > 0) || (wanted < 1.2 * this.#gain && wanted > 0.3 * this.#gain)) return this.#gain;
    return roundUp(Math.max(wanted, this.#unit === "µV" ? LEAST_AUTOMATIC_UV : 0));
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
    const label = `The EEG of each channel; the scale bar is ${text}`;
    if (byId("eeg").ariaLabel !== label) byId("eeg").ariaLabel = label;
  }
}
