// Says how things stand, so that an old picture is never taken for a live one.

import { byId, clock, say, timeOfDay } from "./dom.js";

function announce(word, tone, lines, isLive) {
  say(byId("status"), word, `badge ${tone}`);
  say(byId("banner"), lines.join("\n"), tone);
  byId("banner").hidden = !lines.length;
  document.title = `${word} · Cortexity`;
  document.body.classList.toggle("stale", !isLive);
}

const failuresOf = (state) => state?.failures.map((failure) => `FAILED: ${failure}`) ?? [];

export function showStatus(state, about) {
  const failures = failuresOf(state);
  say(byId("clock"), clock(state.time_s));
  say(byId("proof"), state.proof, `light ${state.disproved ? "bad" : state.proved ? "good" : ""}`);
  say(byId("link"), state.link, `light ${state.fault || state.silent_s ? "bad" : state.troubled ? "warn" : "good"}`);
  say(byId("synthetic"), `Synthetic signal${state.caption ? `: ${state.caption}` : ""}`);
  byId("synthetic").hidden = !about.synthetic;
  byId("mark").disabled = Boolean(state.ended);
  if (state.ended) {
    const others = failures.filter((failure) => !(state.fault && failure.endsWith(state.ended)));
    const lines = [`The stream ended at ${clock(state.time_s)}: ${state.ended}.`, ...(state.verdict ?? []), ...others];
    announce(state.fault ? "Broke off" : "Ended", state.fault || failures.length ? "bad" : "", lines, true);
  } else if (state.silent_s) {
    const lines = [`Nothing has come from the device for ${clock(state.silent_s)}.`, ...failures];
    announce("No signal", "bad", lines, false);
  } else {
    announce(failures.length ? "Proof failed" : "Live", failures.length ? "bad" : "good", failures, true);
  }
}

export function showLoss(lastState, heardAt, refusal) {
  const since = lastState ? ` Nothing here is newer than ${timeOfDay(heardAt)}.` : "";
  const why = refusal ? `Cortexity says: ${refusal}.` : "Cortexity does not answer.";
  announce("Connection lost", "bad", [`${why}${since} Still trying.`, ...failuresOf(lastState)], false);
  byId("mark").disabled = true;
}
