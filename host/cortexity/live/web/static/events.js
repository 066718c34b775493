// Markers, gaps, triggers, seizures, and any other kind that the server words.

import { byId, clock, element, say, timeOfDay } from "./dom.js";
import { colour, pixels, tag } from "./plots.js";

const TONES = { gap: "warn", seizure: "bad", marker: "marker", trigger: "trigger" };
const LONGEST_TAG = 36;

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

export class Events {
  #kinds = new Map();
  #most;
  #now = 0;

  constructor(about) {
    this.#most = about.events_kept;
  }

  add({ events, time_s }) {
    this.#now = time_s;
    for (const event of events) {
      if (!this.#kinds.has(event.kind)) this.#kinds.set(event.kind, []);
      const kept = this.#kinds.get(event.kind);
      if (kept.at(-1)?.on) kept.at(-1).until_s = event.on ? event.from_s : event.until_s;
      if (event.on) event.until_s = Infinity;
      const parts = [
        element("span", "", clock(event.at_s)),
        element("span", "", event.text),
        element("span", "quiet", timeOfDay(event.arrived * 1000)),
      ];
      kept.push({ ...event, row: element("li", event.kind, ...parts) });
      byId("events").prepend(kept.at(-1).row);
      if (kept.length > this.#most) kept.shift().row.remove();
    }
    if (!events.length) return;
    const newest = events.at(-1);
    say(byId("newest"), `Latest: ${clock(newest.at_s)} ${shortened(newest.text, 2 * LONGEST_TAG)}`, `light ${newest.kind}`);
    byId("newest").hidden = false;
    const standing = [...this.#kinds.values()].map((kept) => kept.at(-1)).filter((event) => event.on);
    const badge = (event) => element("span", `badge ${event.kind}`, `${event.kind} since ${clock(event.from_s)}`);
    byId("states").replaceChildren(...standing.map(badge));
  }

  // A line where each begins, and a shade for as long as it lasts.
  shade(plot) {
    const { ctx, bbox } = plot;
    for (const { event, left, right, ink } of this.#within(plot)) {
      Object.assign(ctx, { fillStyle: ink, globalAlpha: 0.12 });
      ctx.fillRect(left, bbox.top, right - left, bbox.height);
      ctx.globalAlpha = 0.8;
      if (event.from_s >= plot.scales.x.min) ctx.fillRect(Math.round(left), bbox.top, pixels(1), bbox.height);
    }
    ctx.globalAlpha = 1;
  }

  label(plot) {
    const { ctx, bbox } = plot;
    for (const { event, left, ink } of this.#within(plot)) {
      tag(ctx, shortened(event.text, LONGEST_TAG), left, bbox.top - pixels(8), ink);
    }
  }

  *#within(plot) {
    const { min, max } = plot.scales.x;
    const place = (time) => plot.valToPos(Math.min(Math.max(time, min), max), "x", true);
    for (const [kind, kept] of this.#kinds) {
      const ink = colour(TONES[kind] ?? "quiet");
      for (const event of kept) {
        if (event.on === false || event.until_s < min || event.from_s > max) continue;
        yield { event, ink, left: place(event.from_s), right: place(Math.min(event.until_s, Math.max(this.#now, event.from_s))) };
      }
    }
  }
}
