// Each electrode's contact, and the spectrum of one. They are asked for only while in sight.

import { ask, unpack } from "./api.js";
import { byId, element, say } from "./dom.js";
import { axis, colour, line, pixels, plotIn, tag, withGaps } from "./plots.js";

const EVERY_MS = 1000;
const COLUMNS = ["Channel", "Contact", "Hum", "Signal", "Offset", "Impedance"];

export class Contact {
  #plot;
  #rows;
  #chosen = 0;
  #answer = null;
  #askedAt = -Infinity;

  constructor(about) {
    this.#rows = about.labels.map((label, n) => {
      const row = element("tr", "", ...COLUMNS.map((_, column) => element("td", "", column ? "" : label)));
      row.onclick = () => ([this.#chosen, this.#askedAt] = [n, -Infinity]);
      return row;
    });
    const head = element("tr", "", ...COLUMNS.map((title) => element("th", "", title)));
    byId("contacts").append(element("thead", "", head), element("tbody", "", ...this.#rows));
    this.#plot = plotIn(byId("spectrum"), {
      times: () => [0, about.rate / 2],
      range: (_, low, high) => [Math.max(low ?? 0, (high ?? 0) - 90) - 2, (high ?? 20) + 2],
      padding: [16, 20, 0, 0],
      axes: [axis({ size: 22, values: (_, ticks) => ticks.map((hertz) => `${hertz} Hz`) }), axis({ size: 50, values: (_, ticks) => ticks.map((level) => `${level} dB`) })],
      series: [{}, line("short", { width: 1.5 })],
      under: (plot) => this.#drawMains(plot),
    });
    byId("check").hidden = false;
    byId("check").onclick = () => {
      byId("contact-panel").hidden = !byId("contact-panel").hidden;
      byId("check").setAttribute("aria-pressed", !byId("contact-panel").hidden);
      scrollTo(0, 0);
    };
  }

  async update() {
    if (byId("contact-panel").hidden || document.hidden || performance.now() - this.#askedAt < EVERY_MS) return;
    this.#askedAt = performance.now();
    const channel = this.#chosen;
    const answer = (this.#answer = await ask("contact", { channel }));
    answer.channels.forEach(({ verdict, tone, readings }, n) => {
      const { cells, classList } = this.#rows[n];
      say(cells[1], verdict, `verdict ${tone}`);
      readings.forEach((text, i) => say(cells[i + 2], text));
      classList.toggle("chosen", n === channel);
    });
    byId("contacts").classList.toggle("uncalibrated", answer.channels.every(({ readings }) => readings.at(-1) === "-"));
    say(byId("spectrum-of"), `Spectrum of ${this.#rows[channel].cells[0].textContent}, before the filters`);
    const [levels] = unpack(answer.decibels, 1);
    this.#plot.setData([Array.from(levels, (_, i) => i * answer.step_hz), withGaps(levels)]);
  }

  #drawMains(plot) {
    if (!this.#answer) return;
    for (const { hertz, seen_at } of this.#answer.mains) {
      const x = plot.valToPos(seen_at, "x", true);
      const isLower = this.#answer.mains.some((other) => other.seen_at > seen_at);
      Object.assign(plot.ctx, { fillStyle: colour("flagged"), globalAlpha: 0.25 });
      plot.ctx.fillRect(x - pixels(3), plot.bbox.top, pixels(6), plot.bbox.height);
      plot.ctx.globalAlpha = 1;
      tag(plot.ctx, `${hertz} Hz mains`, x, plot.bbox.top - pixels(8), colour("warn"), isLower || x > 0.9 * plot.bbox.width);
    }
  }
}
