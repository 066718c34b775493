// The review page: joins the overview, the EEG and the list of events.

import { ask, Refusal, send } from "./api.js";
import { byId, clock, element, say } from "./dom.js";
import { Findings } from "./findings.js";
import { Overview } from "./overview.js";
import { Pager } from "./pager.js";
import { followTheme } from "./theme.js";

const WORKING_MS = 500;
const IDLE_MS = 3000;
const LEAD_IN = 0.4; // of a page, shown before an event, which may have begun earlier than it says

let about, run = "", stepsDone, findings, overview, pager;

function complain(error) {
  say(byId("banner"), error instanceof Refusal ? error.message : `Cortexity does not answer (${error.message}).`);
  byId("banner").hidden = false;
}

async function change(route, fields) {
  try {
    const { events } = await send(route, JSON.stringify({ run, ...fields }));
    byId("banner").hidden = true;
    say(byId("saved"), `Saved in ${about.table}`);
    showEvents(events);
    return true;
  } catch (error) {
    say(byId("saved"), "");
    say(byId("banner"), `Not saved: ${error instanceof Refusal ? error.message : "Cortexity does not answer"}.`);
    byId("banner").hidden = false;
    return false;
  }
}

function showEvents(events) {
  findings.show(events);
  say(byId("tally"), findings.tally);
  overview.showEvents(events);
  pager.redraw();
}

async function showOverview() {
  overview.show(await ask("overview", { channel: byId("channel").value }));
}

// The same verdict again takes it back.
function judge(verdict) {
  const alarm = findings.chosen;
  if (alarm?.kind === "alarm") change("verdict", { ...alarm, verdict: alarm.verdict === verdict ? "" : verdict });
}

function listen() {
  const keys = {
    ArrowLeft: ({ shiftKey }) => pager.goTo(pager.start - (shiftKey ? 1 : pager.span)),
    ArrowRight: ({ shiftKey }) => pager.goTo(pager.start + (shiftKey ? 1 : pager.span)),
    ArrowUp: () => pager.magnify(true),
    ArrowDown: () => pager.magnify(false),
    n: () => findings.step(1, pager.start),
    p: () => findings.step(-1, pager.start),
    c: () => judge("confirmed"),
    r: () => judge("rejected"),
  };
  document.onkeydown = (press) => {
    if (press.key === "Escape") document.activeElement.blur();
    const act = keys[press.key] ?? keys[press.key?.toLowerCase()];
    if (!act || press.ctrlKey || press.metaKey || press.altKey || press.target.matches("input:not([type]), select")) return;
    press.preventDefault();
    act(press);
  };
  // A menu would otherwise keep the arrow keys after a choice with the mouse.
  for (const menu of document.querySelectorAll("select")) menu.addEventListener("change", () => menu.matches(":hover") && menu.blur());
  const buttons = { back: keys.ArrowLeft, forward: keys.ArrowRight, next: keys.n, previous: keys.p, confirmed: keys.c, rejected: keys.r };
  for (const [id, act] of Object.entries(buttons)) byId(id).onclick = act;
  byId("channel").onchange = () => showOverview().catch(complain);
  byId("span").onsubmit = async (submission) => {
    submission.preventDefault();
    if (!(await change("mark", { from: byId("from").value, to: byId("to").value, text: byId("label").value }))) return;
    document.activeElement.blur();
    pager.select(null);
  };
  // The form is left holding the mark, so that it can be put back or changed.
  byId("delete").onclick = async () => {
    const mark = findings.chosen;
    if (!(await change("unmark", mark))) return;
    pager.select([mark.onset_s, mark.onset_s + mark.duration_s]);
    byId("label").value = mark.text;
  };
}

function begin() {
  const count = about.labels.length;
  document.title = `${about.name} · Cortexity`;
  document.querySelector("main").hidden = false;
  say(byId("name"), about.name);
  say(byId("facts"), `${clock(about.length_s)} long, ${count === 1 ? "1 channel" : `${count} channels`} at ${Number(about.rate.toPrecision(6))} Hz`);
  say(byId("saved"), `Verdicts and marks go into ${about.table}`);
  byId("synthetic").hidden = !about.synthetic;
  if (count > 1) byId("channel").append(new Option(`Mean of ${count} channels`, -1));
  byId("channel").append(...about.labels.map((label, n) => new Option(label, n)));
  findings = new Findings((event) => pager.goTo(event.onset_s - LEAD_IN * pager.span));
  overview = new Overview(about, (time) => pager.goTo(time - pager.span / 2));
  pager = new Pager(about, findings, (start, span) => overview.point(start, span), complain);
  listen();
}

async function poll() {
  let rest = IDLE_MS;
  try {
    const state = await ask("state", { run });
    if (state.about && about) return location.reload(); // another recording is served here now
    if (state.about) {
      ({ about, run } = state);
      begin();
    }
    if (state.steps_done !== stepsDone) {
      byId("notices").replaceChildren(...state.notices.map((notice) => element("p", "", notice)));
      await showOverview();
      showEvents((await ask("events", {})).events);
      stepsDone = state.steps_done;
    }
    say(byId("status"), state.doing ?? state.failures.join(" "), state.doing || !state.failures.length ? "quiet" : "light warn");
    if (state.doing) rest = WORKING_MS;
  } catch (error) {
    if (about) say(byId("status"), error instanceof Refusal ? error.message : "The review has ended", "badge bad");
    else rest = WORKING_MS;
  }
  setTimeout(poll, rest);
}

followTheme(() => {
  overview?.redraw();
  pager?.redraw();
});
poll();
