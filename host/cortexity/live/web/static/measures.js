// All that shows windows, and the choices that steer it.

import { ask } from "./api.js";
import { ChannelMap, Table } from "./channels.js";
import { byId } from "./dom.js";
import { Trends } from "./trends.js";

const CHOICES = ["channel", "trend-span", "mapped"];
const MEAN = -1;
const REST_MS = 500;
const LEAST_HOPS = 15;

export class Measures {
  #trends;
  #table;
  #map;
  #hop;
  #measures;
  #latest;
  #drawn = null;
  #now = 0;
  #range = [0, 1];
  #isDue = true;
  #askedAt = -Infinity;

  constructor(about, measures, events) {
    const times = () => this.#range;
    const many = about.labels.length > 1;
    const choose = (channel) => {
      if (byId("channel").disabled) return;
      byId("channel").value = channel === this.#channel && many ? MEAN : channel;
      this.#chosen();
    };
    [this.#hop, this.#measures] = [about.hop_s, measures];
    this.#trends = new Trends(about, measures, times, events);
    this.#table = new Table(about, measures, choose);
    this.#map = new ChannelMap(about, times);
    byId("mapped").append(...measures.map(({ title, name }) => new Option(title, name, false, name === "depth")));
    for (const id of CHOICES) byId(id).onchange = () => this.#chosen();
    byId("no-trends").hidden = true;
  }

  static offerChannels(labels) {
    if (labels.length > 1) byId("channel").append(new Option(`Mean of ${labels.length} channels`, MEAN));
    byId("channel").append(...labels.map((label, n) => new Option(label, n)));
  }

  get #channel() {
    return Number(byId("channel").value);
  }

  #chosen() {
    [this.#isDue, this.#askedAt] = [true, -Infinity];
    this.#read();
  }

  #read() {
    this.#trends.read(this.#latest.at(this.#channel));
    this.#table.show(this.#latest, this.#channel);
  }

  // The history is the server's, so without it there is nothing else to choose.
  freeze(isFrozen = true) {
    for (const id of CHOICES) byId(id).disabled = isFrozen;
  }

  async update(state) {
    this.#now = state.time_s;
    this.freeze(false);
    if (state.latest) {
      [this.#latest, this.#isDue] = [state.latest, true];
      this.#read();
    }
    const isRested = state.ended || (!document.hidden && performance.now() - this.#askedAt > REST_MS);
    if (this.#isDue && isRested) await this.#fetch();
    else if (state.events.length) this.redraw();
  }

  async #fetch() {
    const query = { channel: this.#channel, mapped: byId("mapped").value, span_s: byId("trend-span").value };
    [this.#isDue, this.#askedAt] = [false, performance.now()];
    try {
      this.#drawn = { picture: await ask("trends", query), mapped: query.mapped };
    } catch (error) {
      this.#isDue = true;
      throw error;
    }
    this.redraw();
  }

  redraw() {
    if (!this.#drawn) return;
    const { picture, mapped } = this.#drawn;
    const start = Math.max(picture.times_s[0] - picture.step_s, 0);
    this.#range = [start, Math.max(this.#now, picture.times_s.at(-1), start + LEAST_HOPS * this.#hop)];
    this.#trends.show(picture);
    this.#map.show(picture, this.#measures.find(({ name }) => name === mapped));
  }
}
