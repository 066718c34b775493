// What the plots share. Drawing is in the canvas's own pixels.

import { clock } from "./dom.js";

export const FONT = "11px system-ui, sans-serif";
export const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400, 604800];
const LONGEST_LABEL = 12;
const rootStyle = getComputedStyle(document.documentElement);

export const colour = (name) => rootStyle.getPropertyValue(`--${name}`).trim();
export const pixels = (css) => css * devicePixelRatio;
export const withGaps = (numbers) => Array.from(numbers, (n) => (Number.isNaN(n) ? null : n));
export const line = (name, more) => ({ stroke: () => colour(name), points: { show: false }, ...more });

// Lightness rises all the way, so it reads in grey too; no shade of it is like a flag's orange.
export const shade = (share) => `hsl(${250 - 90 * share} 60% ${18 + 66 * share}%)`;

export function axis(more) {
  const grid = { stroke: () => colour("line"), width: 1 };
  return { font: FONT, stroke: () => colour("quiet"), grid, ticks: { show: false }, gap: 4, ...more };
}

export function timeAxis(labelled = true) {
  const values = (_, times) => times.map((time) => (labelled && time >= 0 ? clock(time) : ""));
  return axis({ incrs: TIME_STEPS, space: 64, size: labelled ? 22 : 1, values });
}

// Channel n lies at -n, so the first is on top.
export function channelAxis(labels) {
  // Long labels tend to differ at their ends, as in "EXG Channel 7".
  const shown = labels.map((label) => (label.length > LONGEST_LABEL ? `${label.slice(0, 3)}…${label.slice(-7)}` : label));
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = FONT;
  const size = Math.ceil(Math.max(...shown.map((label) => ruler.measureText(label).width))) + 8;
  return axis({ size, space: 1, grid: { show: false }, splits: () => labels.map((_, n) => -n), values: () => shown });
}

// A plot that fills its box. `times` gives the range of its time axis, and `range` of the other.
// `under` paints below its lines, and `draw` above.
export function plotIn(box, { times, range, under, draw, ...options }) {
  const size = () => ({ width: Math.max(box.clientWidth, 100), height: Math.max(box.clientHeight, 50) });
  const painter = (paint) => (plot) => {
    plot.ctx.save();
    plot.ctx.font = FONT.replace("11", pixels(11));
    paint?.(plot);
    plot.ctx.restore();
  };
  const all = {
    ...size(),
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: times }, y: { range } },
    ...options,
    hooks: { drawAxes: [painter(under)], draw: [painter(draw)], ...options.hooks },
  };
  const plot = new uPlot(all, all.series.map(() => []), box);
  const watcher = new ResizeObserver(() => plot.setSize(size()));
  watcher.observe(box);
  plot.hooks.destroy = [() => watcher.disconnect()];
  return plot;
}

export function clip({ ctx, bbox }) {
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
}

// Text on a patch of the background, centred on y.
export function tag(ctx, text, x, y, ink, alignRight = false) {
  const width = ctx.measureText(text).width + pixels(8);
  const left = alignRight ? x - width : x;
  ctx.fillStyle = colour("panel");
  ctx.fillRect(left, y - pixels(7), width, pixels(14));
  Object.assign(ctx, { fillStyle: ink, textAlign: "left", textBaseline: "middle" });
  ctx.fillText(text, left + pixels(4), y);
}
