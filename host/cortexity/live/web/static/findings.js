// The review's list of alarms, marks, annotations and gaps, and their shades on the EEG.

import { byId, clock, element } from "./dom.js";
import { colour } from "./plots.js";

const TONES = { alarm: "bad", mark: "marker", note: "trigger", gap: "warn" };
const MOST_ROWS = 400; // around the chosen one

export const inkOf = (event) => colour(event.verdict === "rejected" ? "quiet" : TONES[event.kind]);
const wordsFor = (event) => (event.kind === "alarm" ? `${event.verdict ?? "seizure"} alarm` : event.text);
const lasting = (seconds) => (seconds >= 60 ? clock(seconds) : seconds ? `${Number(seconds.toPrecision(2))} s` : "");
const isSame = (one, other) => ["kind", "onset_s", "duration_s", "text"].every((name) => one[name] === other?.[name]);

export class Findings {
  chosen;
  #all = [];
  #onChoice;
  #cameTo = 0; // where the page began when the event was chosen

  constructor(onChoice) {
    this.#onChoice = onChoice;
    byId("listed").onchange = () => this.#list();
  }

  get tally() {
    const alarms = this.#all.filter((event) => event.kind === "alarm");
    if (!alarms.length) return "";
    const count = (verdict) => alarms.filter((alarm) => alarm.verdict === verdict).length;
    return `Alarms: ${count(null)} to judge, ${count("confirmed")} confirmed, ${count("rejected")} rejected`;
  }

  get #listed() {
    return this.#all.filter((event) => event.kind.includes(byId("listed").value));
  }

  show(events) {
    this.#all = events;
    this.chosen = events.find((event) => isSame(event, this.chosen));
    const labels = new Set(["seizure", "artefact", ...events.filter((event) => event.kind === "mark").map((event) => event.text)]);
    byId("labels").replaceChildren(...[...labels].map((label) => new Option(label)));
    this.#list();
  }

  // From the chosen event while it is near the page, and otherwise from the page.
  step(direction, pageStart) {
    const listed = this.#listed;
    const place = listed.indexOf(this.chosen);
    const isNear = place >= 0 && Math.abs(pageStart - this.#cameTo) <= this.chosen.duration_s + 60;
    const beyond = direction > 0 ? listed.find((event) => event.onset_s >= pageStart) : listed.findLast((event) => event.onset_s < pageStart);
    const next = isNear ? listed[place + direction] : beyond;
    if (next) this.#choose(next);
  }

  #choose(event) {
    this.chosen = event;
    this.#list();
    this.#cameTo = this.#onChoice(event);
  }

  #list() {
    const listed = this.#listed;
    const first = Math.max(listed.indexOf(this.chosen) - MOST_ROWS / 2, 0);
    const rows = listed.slice(first, first + MOST_ROWS).map((event) => {
      const parts = [element("span", "", clock(event.onset_s)), element("span", "", wordsFor(event)), element("span", "quiet", lasting(event.duration_s))];
      const row = element("li", `${event.kind} ${event.verdict ?? ""} ${event === this.chosen ? "chosen" : ""}`, ...parts);
      row.onclick = () => this.#choose(event);
      return row;
    });
    const left = listed.length - first - rows.length;
    if (left) rows.push(element("li", "quiet", `${left} more; step on to reach them`));
    const list = byId("events");
    list.replaceChildren(...rows);
    const top = list.querySelector(".chosen")?.offsetTop;
    if (top < list.scrollTop || top > list.scrollTop + list.clientHeight - 24) list.scrollTop = top - list.clientHeight / 2;
    byId("judging").hidden = this.chosen?.kind !== "alarm";
    byId("delete").hidden = this.chosen?.kind !== "mark";
    for (const verdict of ["confirmed", "rejected"]) byId(verdict).setAttribute("aria-pressed", this.chosen?.verdict === verdict);
  }

  *spans() {
    for (const event of this.#all) {
      yield { from: event.onset_s, until: event.onset_s + event.duration_s, ink: () => inkOf(event), text: wordsFor(event) };
    }
  }
}
