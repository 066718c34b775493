// Events on a plot. Each span has `from` and `until` in seconds, a `text`, and `ink()` for its colour.

import { shortened } from "./dom.js";
import { pixels, tag } from "./plots.js";

export const LONGEST_TAG = 36;

function* within(plot, spans) {
  const { min, max } = plot.scales.x;
  const place = (time) => plot.valToPos(Math.min(Math.max(time, min), max), "x", true);
  for (const span of spans) {
    if (span.until >= min && span.from <= max) yield { ...span, left: place(span.from), right: place(span.until) };
  }
}

// A line where each begins, and a shade for as long as it lasts.
export function shadeSpans(plot, spans) {
  const { ctx, bbox } = plot;
  for (const { from, left, right, ink } of within(plot, spans)) {
    Object.assign(ctx, { fillStyle: ink(), globalAlpha: 0.09 });
    ctx.fillRect(left, bbox.top, right - left, bbox.height);
    ctx.globalAlpha = 0.8;
    if (from >= plot.scales.x.min) ctx.fillRect(Math.round(left), bbox.top, pixels(1), bbox.height);
  }
  ctx.globalAlpha = 1;
}

export function labelSpans(plot, spans) {
  for (const { text, left, ink } of within(plot, spans)) {
    tag(plot.ctx, shortened(text, LONGEST_TAG), left, plot.bbox.top - pixels(8), ink());
  }
}
