// The timeline's plots: the signal, washed with its episodes' colours, and their intensity.

import { duration, number, tint } from "../assets/activities.js";
import { svg } from "../assets/dom.js";

const GAP_S = 1;
export const BARS_HEIGHT = 34;

export function washes(view, { x, height }) {
  return [...view.episodes, ...view.undecided].map(({ start, end, name }) =>
    svg("rect", {
      class: "wash",
      style: tint(name),
      x: x(start),
      width: x(end) - x(start),
      height,
    }),
  );
}

/** Each axis is the area between its lowest and highest values, on a scale that fits. */
export function signal(view, { left, width, x, height }) {
  const values = view.signal.flatMap(([, low, high]) => [...low, ...high]);
  const low = Math.min(-0.5, ...values) - 0.1;
  const high = Math.max(1.5, ...values) + 0.1;
  const y = (g) => (height * (high - g)) / (high - low);

  const parts = [];
  const step = Math.ceil((high - low) / 6);
  for (let g = Math.ceil(low / step) * step; g < high; g += step) {
    const at = { x: left - 5, y: Math.min(Math.max(y(g), 6), height - 6), "text-anchor": "end" };
    parts.push(
      svg("line", { class: "grid", x1: left, x2: width, y1: y(g), y2: y(g) }),
      svg("text", { class: "tick", ...at }, `${g}${left > 30 ? " g" : ""}`.replace("-", "−")),
    );
  }
  const stretches = unbroken(view);
  ["x", "y", "z"].forEach((name, axis) => {
    const edge = (columns, side) =>
      columns.map((column) => `${x(column[0]).toFixed(1)},${y(column[side][axis]).toFixed(1)}`);
    const d = stretches.map((s) => `M${[...edge(s, 2), ...edge(s, 1).reverse()].join(" ")}Z`);
    parts.push(svg("path", { class: `axis ${name}`, d: d.join("") }));
  });
  const keptFrom = x(view.end - view.signal_kept_s);
  if (keptFrom - left > 160) {
    const at = { x: (left + keptFrom) / 2, y: 14, "text-anchor": "middle" };
    parts.push(svg("text", at, `Signal is kept for ${duration(view.signal_kept_s)}`));
  }
  return parts;
}

/** The signal's columns, parted at gaps, across which nothing is drawn. */
function unbroken({ signal, signal_bin_s, start, end }) {
  const longestS = GAP_S + signal_bin_s + (end - start) / 1000;
  const stretches = [];
  signal.forEach((column, i) => {
    if (i === 0 || column[0] - signal[i - 1][0] > longestS) stretches.push([]);
    stretches.at(-1).push(column);
  });
  return stretches;
}

/** A bar for each episode, as high as its mean ENMO. */
export function intensity(episodes, { x, left, width }, top) {
  const most = 100 * Math.ceil(Math.max(1, ...episodes.map((episode) => episode.enmo_mg)) / 100);
  const bars = episodes.map(({ start, end, name, enmo_mg }) => {
    const height = (BARS_HEIGHT * enmo_mg) / most;
    const box = { x: x(start), y: top + BARS_HEIGHT - height, width: x(end) - x(start), height };
    return svg(
      "rect",
      { class: "intensity", style: tint(name), ...box },
      svg("title", {}, `${number(enmo_mg)} mg`),
    );
  });
  const lines = [top, top + BARS_HEIGHT].map((y) =>
    svg("line", { class: "grid", x1: left, x2: width, y1: y, y2: y }),
  );
  const scale = { class: "tick", x: width, y: top + 8, "text-anchor": "end" };
  return [...lines, ...bars, svg("text", scale, `${number(most)} mg`)];
}
