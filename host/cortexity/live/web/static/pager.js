// The review's page of EEG: where it is, how it is filtered, and which span is selected.

import { ask, unpack } from "./api.js";
import { byId, element, say } from "./dom.js";
import { colour } from "./plots.js";
import { labelSpans, shadeSpans } from "./spans.js";
import { Traces } from "./traces.js";

const FILTERS = {
  highpass: ["High-pass", [0.1, 0.3, 0.5, 1, 2, 5]],
  lowpass: ["Low-pass", [15, 30, 40, 70, 100]],
  notch: ["Notch", [50, 60]],
};
const MOST_AT_FIRST = 32; // channels
const NARROW = 500;

// As h:mm:ss, with such decimals as it has. The server reads it back.
function written(seconds) {
  const milliseconds = Math.round(seconds * 1000);
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const decimals = String((milliseconds % 1000) / 1000).slice(1);
  return `${Math.floor(milliseconds / 3_600_000)}:${two(milliseconds / 60_000)}:${two(milliseconds / 1000)}${decimals}`;
}

const secondsIn = (text) => text.split(":").reduce((total, part) => 60 * total + Number(part), 0);

export class Pager {
  start = 0;
  #about;
  #findings;
  #onMove;
  #complain;
  #traces;
  #drawn = null; // the answer that is on the screen, with what was asked
  #selected = null;
  #isAsking = false;
  #isDue = false;

  constructor(about, findings, onMove, complain) {
    [this.#about, this.#findings, this.#onMove, this.#complain] = [about, findings, onMove, complain];
    for (const [id, [title, usual]] of Object.entries(FILTERS)) {
      const corners = [...new Set([0, about.filters[id], ...usual])].filter((hertz) => hertz < 0.49 * about.rate).sort((a, b) => a - b);
      byId(id).append(...corners.map((hertz) => new Option(hertz ? `${title} ${hertz} Hz` : `No ${title.toLowerCase()}`, hertz)));
      byId(id).value = about.filters[id];
    }
    const boxes = about.labels.map((label, n) => {
      const box = Object.assign(element("input"), { type: "checkbox", value: n, checked: n < MOST_AT_FIRST });
      return element("label", "", box, label);
    });
    byId("shown").append(...boxes);
    byId("shown").onchange = ({ target }) => {
      if (!this.#rows.length) target.checked = true;
      this.goTo(this.start);
    };
    if (byId("eeg").clientWidth < NARROW) byId("eeg-span").value = "10";
    for (const id of ["eeg-span", ...Object.keys(FILTERS)]) byId(id).onchange = () => this.goTo(this.start);
    byId("eeg-gain").onchange = () => this.redraw();
    byId("position").onchange = ({ target }) => {
      this.goTo(Number.isNaN(secondsIn(target.value)) ? this.start : secondsIn(target.value));
      target.blur();
    };
    this.goTo(Number(location.hash.slice(1)) || 0);
  }

  get span() {
    return Number(byId("eeg-span").value);
  }

  get #rows() {
    return [...byId("shown").querySelectorAll(":checked")].map((box) => Number(box.value));
  }

  // Gives the time at which the page then starts.
  goTo(time) {
    const { length_s, start } = this.#about;
    this.start = Math.max(Math.min(Math.round(time), Math.ceil(length_s - this.span)), 0);
    byId("position").value = written(this.start);
    if (start) say(byId("time-of-day"), new Date(Date.parse(`${start}Z`) + 1000 * this.start).toISOString().slice(0, 19).replace("T", " "));
    this.#onMove(this.start, this.span);
    this.#fetch();
    return this.start;
  }

  magnify(isLarger) {
    this.#traces?.magnify(isLarger);
    this.redraw();
  }

  select(span) {
    this.#selected = span;
    [byId("from").value, byId("to").value] = span?.map(written) ?? ["", ""];
    this.redraw();
  }

  // One request at a time, so that a key held down leaves no queue behind.
  async #fetch() {
    this.#isDue = true;
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#isDue) {
      this.#isDue = false;
      const filters = Object.fromEntries(Object.keys(FILTERS).map((id) => [id, Number(byId(id).value)]));
      const asked = { start_s: this.start, span_s: this.span, rows: this.#rows, ...filters };
      try {
        this.#take(asked, await ask("traces", asked));
      } catch (error) {
        this.#complain(error);
      }
      byId("eeg-panel").classList.toggle("stale", this.#drawn?.asked !== asked);
    }
    this.#isAsking = false;
    history.replaceState(null, "", `#${this.start}`);
  }

  #take(asked, answer) {
    const isSameRows = String(asked.rows) === String(this.#drawn?.asked.rows);
    this.#drawn = { asked, answer };
    if (!isSameRows) this.#makePlot(asked.rows);
    say(byId("eeg-note"), answer.notices.join("; "));
    byId("eeg-note").hidden = !answer.notices.length;
    this.redraw();
  }

  #makePlot(rows) {
    const own = (values) => rows.map((row) => values[row]);
    const selection = () => (this.#selected ? [{ from: this.#selected[0], until: this.#selected[1], ink: () => colour("short") }] : []);
    this.#traces?.plot.destroy();
    this.#traces = new Traces(
      { labels: own(this.#about.labels), microvolts: own(this.#about.microvolts) },
      {
        times: () => [this.#drawn.asked.start_s, this.#drawn.asked.start_s + this.#drawn.asked.span_s],
        under: (plot) => shadeSpans(plot, [...this.#findings.spans(), ...selection()]),
        draw: (plot) => labelSpans(plot, this.#findings.spans()),
        cursor: { y: false, points: { show: false }, drag: { x: true, setScale: false } },
        hooks: { setSelect: [(plot) => this.#dragged(plot)] },
      },
    );
  }

  // With Shift, the span grows, so that it can run over several pages.
  #dragged(plot) {
    const { left, width } = plot.select;
    if (!width) return;
    const ends = [left, left + width].map((x) => Math.min(Math.round(plot.posToVal(x, "x") * 100) / 100, this.#about.length_s));
    if (plot.cursor.event?.shiftKey) ends.push(...(this.#selected ?? []));
    plot.setSelect({ left: 0, width: 0 }, false);
    this.select([Math.min(...ends), Math.max(...ends)]);
    byId("label").focus({ preventScroll: true });
  }

  redraw() {
    if (!this.#drawn) return;
    const { asked, answer } = this.#drawn;
    const rows = unpack(answer.points, asked.rows.length);
    this.#traces.show(Array.from(rows[0], (_, i) => answer.start_s + i * answer.step_s), rows, !asked.highpass);
    this.#traces.plot.setScale("x", { min: asked.start_s, max: asked.start_s + asked.span_s });
  }
}
