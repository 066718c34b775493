// Asks the server what is new, one request at a time, and hands it to the parts of the page.

import { Alarms } from "./alarms.js";
import { ask, Refusal, send } from "./api.js";
import { Contact } from "./contact.js";
import { byId, clock, element, say } from "./dom.js";
import { Eeg } from "./eeg.js";
import { Events } from "./events.js";
import { Measures } from "./measures.js";
import { showLoss, showStatus } from "./status.js";
import { followTheme } from "./theme.js";

const POLL_MS = 200;
const RETRY_MS = 1000;
const FEW_CHANNELS = 2;
const MARKED_MS = 5000;

const alarms = new Alarms();
let about, contact, events, eeg, measures, state, heardAt, markedTimer;

function begin() {
  const notes = [about.title, ...about.notices];
  if (about.microvolts.includes(false)) {
    const some = about.microvolts.includes(true);
    notes.push(`${some ? "Channels with * state" : "The source states"} no voltage unit, so the numbers are shown as they are.`);
  }
  notes.push("Cortexity is not a medical device.");
  document.querySelector("main").hidden = false;
  document.body.style.setProperty("--channels", about.labels.length);
  document.body.classList.toggle("few", about.labels.length <= FEW_CHANNELS || !about.sends_samples);
  byId("about").append(...notes.map((note) => element("p", "", note)));
  byId("filter").textContent = about.filter;
  byId("no-trends").textContent = about.sends_windows
    ? `The first window takes ${Number(about.window_s.toPrecision(3))} s.`
    : "The device sends no windows in this stream.";
  byId("eeg").hidden = !about.sends_samples;
  byId("no-eeg").hidden = about.sends_samples;
  Measures.offerChannels(about.labels);
  events = new Events(about);
  if (about.sends_samples) [eeg, contact] = [new Eeg(about, events), new Contact(about)];
}

async function take(news) {
  if (news.about && about) return location.reload(); // another stream is served here now
  const isFirst = !about;
  if (isFirst) {
    about = news.about;
    begin();
  }
  [state, heardAt] = [news, Date.now()];
  showStatus(state, about);
  alarms.take(state);
  showRecording(state);
  events.add(state);
  const marker = state.events.findLast((event) => event.kind === "marker");
  if (marker && !isFirst) sayMarked(`Marked at ${clock(marker.at_s)}`);
  eeg?.add(state);
  if (state.measures) measures ??= new Measures(about, state.measures, events);
  await measures?.update(state);
  await contact?.update();
}

async function poll() {
  let rest = POLL_MS;
  try {
    const { run = "", sample = 0, event = 0, window = 0 } = state ?? {};
    await take(await ask("state", { run, sample, event, window }));
  } catch (error) {
    rest = RETRY_MS;
    if (!state?.ended) {
      showLoss(state, heardAt, error instanceof Refusal && error.message);
      alarms.lose(heardAt);
    }
    measures?.freeze();
    console.warn(error);
  }
  setTimeout(poll, rest);
}

function showRecording({ recording, ended }) {
  if (!recording) return;
  const { file, is_fixed, news } = recording;
  say(byId("recorded"), file ? `● Recording to ${file}` : news, file || news.startsWith("Not") ? "bad" : "quiet");
  say(byId("record"), file ? "Stop recording" : "Record", file ? "bad" : "");
  byId("record").hidden = is_fixed || Boolean(ended);
}

byId("record").onclick = () => send("recording", state.recording.file ? "stop" : "start").catch(console.warn);

function sayMarked(text) {
  say(byId("marked"), text, "quiet");
  clearTimeout(markedTimer);
  markedTimer = setTimeout(() => say(byId("marked"), ""), MARKED_MS);
}

byId("marking").onsubmit = async (submission) => {
  submission.preventDefault();
  try {
    await send("marker", byId("marker").value.trim() || "mark");
    byId("marker").value = "";
  } catch (error) {
    clearTimeout(markedTimer);
    say(byId("marked"), error instanceof Refusal ? `Not marked: ${error.message}` : "No answer; see Events", "badge bad");
  }
};

followTheme(() => {
  eeg?.redraw();
  measures?.redraw();
});
poll();
