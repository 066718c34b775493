// A banner and a sound, which go on until somebody acknowledges them.

import { send } from "./api.js";
import { byId, clock, say, timeOfDay } from "./dom.js";

const EVERY_MS = 2000;
const PITCHES_HZ = [880, 880, 660];
const NOTE_S = 0.22;
const LOST_AFTER_MS = 10_000;

export class Alarms {
  #raised = []; // by the server, and not yet acknowledged
  #loss = null; // the page's own alarm, since a server that has gone can raise none
  #hasToldOfLoss = false;
  #speaker = new AudioContext({ latencyHint: "playback" });

  constructor() {
    byId("acknowledge").onclick = () => this.#acknowledge();
    // A browser makes no sound until the page has been touched.
    for (const gesture of ["click", "keydown"]) document.addEventListener(gesture, () => this.#speaker.resume());
    byId("sound").onclick = () => this.#speaker.resume().then(() => this.#beep());
    this.#speaker.onstatechange = () => this.#show();
    setInterval(() => this.#lines.length && this.#beep(), EVERY_MS);
    this.#show();
  }

  get #lines() {
    const lines = this.#raised.map(({ text, at_s, time }) => `${text[0].toUpperCase()}${text.slice(1)} (at ${clock(at_s)}; ${timeOfDay(time)})`);
    return this.#loss ? [this.#loss, ...lines] : lines;
  }

  take({ alarms }) {
    this.#hasToldOfLoss = false;
    this.#raised = alarms;
    this.#show();
  }

  lose(heardAt) {
    if (this.#hasToldOfLoss || !(Date.now() - heardAt > LOST_AFTER_MS)) return;
    [this.#loss, this.#hasToldOfLoss] = [`The connection to Cortexity was lost (${timeOfDay(heardAt)})`, true];
    this.#show();
  }

  // Only those that were on the screen: a newer one goes on sounding.
  #acknowledge() {
    if (this.#raised.length) send("acknowledge", this.#raised[0].id).catch(console.warn);
    [this.#raised, this.#loss] = [[], null];
    this.#show();
  }

  #show() {
    const lines = this.#lines;
    say(byId("alarm-text"), lines.join("\n"));
    byId("alarm").hidden = !lines.length;
    const canSound = this.#speaker.state === "running";
    say(byId("sound"), canSound ? "Test sound" : "Turn sound on", canSound ? "" : "warn");
    if (lines.length && !document.title.startsWith("ALARM")) document.title = `ALARM · ${document.title}`;
  }

  #beep() {
    if (this.#speaker.state !== "running") return;
    PITCHES_HZ.forEach((frequency, n) => {
      const note = new OscillatorNode(this.#speaker, { type: "triangle", frequency });
      const start = this.#speaker.currentTime + n * NOTE_S;
      note.connect(this.#speaker.destination);
      note.start(start);
      note.stop(start + 0.7 * NOTE_S);
    });
  }
}
