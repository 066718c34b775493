// Markers, gaps, triggers, seizures, and any other kind that the server words.

import { byId, clock, element, say, shortened, timeOfDay } from "./dom.js";
import { colour } from "./plots.js";
import { LONGEST_TAG } from "./spans.js";

const TONES = { gap: "warn", seizure: "bad", marker: "marker", trigger: "trigger" };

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

  *spans() {
    for (const [kind, kept] of this.#kinds) {
      for (const { on, from_s, until_s, text } of kept) {
        const until = Math.min(until_s, Math.max(this.#now, from_s));
        if (on !== false) yield { from: from_s, until, text, ink: () => colour(TONES[kind] ?? "quiet") };
      }
    }
  }
}
