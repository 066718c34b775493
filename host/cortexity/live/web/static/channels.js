// Every channel at once: the latest window as a table, and one measure's history as a map.

import { unpack } from "./api.js";
import { byId, element, say } from "./dom.js";
import { channelAxis, clip, colour, plotIn, shade, timeAxis } from "./plots.js";
import { extent } from "./trends.js";

export class Table {
  #rows;

  constructor(about, measures, onChoice) {
    const titles = ["Channel", ...measures.map((measure) => measure.title), "Flags"];
    this.#rows = about.labels.map((label, n) => {
      const row = element("tr", "", ...titles.map((_, column) => element("td", "", column ? "" : label)));
      row.onclick = () => onChoice(n);
      return row;
    });
    const head = element("tr", "", ...titles.map((title) => element("th", "", title)));
    byId("channels").append(element("thead", "", head), element("tbody", "", ...this.#rows));
    byId("channels-panel").hidden = false;
  }

  show(latest, chosen) {
    this.#rows.forEach((row, n) => {
      [...latest[n].values, latest[n].flags.join(", ")].forEach((text, i) => say(row.cells[i + 1], text));
      row.classList.toggle("chosen", n === chosen);
    });
  }
}

export class ChannelMap {
  #plot;
  #count;
  #cells = null;

  constructor(about, times) {
    this.#count = about.labels.length;
    byId("map-panel").hidden = false;
    byId("ramp").style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(shade).join()})`;
    this.#plot = plotIn(byId("map"), {
      times,
      range: () => [0.5 - this.#count, 0.5],
      padding: [4, 14, 0, 0],
      axes: [timeAxis(), channelAxis(about.labels)],
      series: [{}, { paths: () => null, points: { show: false } }],
      draw: (plot) => this.#draw(plot),
    });
  }

  show(picture, measure) {
    const values = unpack(picture.mapped, this.#count);
    const range = measure.range ?? extent(values) ?? [0, 1];
    this.#cells = { values, range, flagged: unpack(picture.mapped_flagged, this.#count), step: picture.step_s };
    ["map-low", "map-high"].forEach((id, end) => say(byId(id), String(Number(range[end].toPrecision(3)))));
    this.#plot.setData([picture.times_s, picture.times_s.map(() => 0)]);
  }

  // Flags fill a cell from below, by their share of its windows.
  #draw(plot) {
    if (!this.#cells) return;
    const { values, flagged, step, range: [low, high] } = this.#cells;
    const { ctx } = plot;
    const at = (value, scale) => Math.round(plot.valToPos(value, scale, true));
    const orange = colour("flagged");
    clip(plot);
    values.forEach((row, n) => {
      const top = at(0.5 - n, "y");
      const height = at(-0.5 - n, "y") - top - 1;
      plot.data[0].forEach((time, i) => {
        const left = at(time - step, "x");
        const width = at(time, "x") - left;
        if (!Number.isNaN(row[i])) {
          ctx.fillStyle = shade((row[i] - low) / (high - low));
          ctx.fillRect(left, top, width, height);
        }
        ctx.fillStyle = orange;
        if (flagged[n][i]) ctx.fillRect(left, top + height, width, -Math.ceil(height * flagged[n][i]));
      });
    });
  }
}
