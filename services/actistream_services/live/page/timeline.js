// One device over time: its signal, and under it lanes of episodes, tags and routines.

import { count, duration, number, percent, tint } from "../assets/activities.js";
import { svg, update } from "../assets/dom.js";
import { ticks, timeText } from "./clock.js";

const NARROW = 560;
const CROWDED = 9; // With fewer pixels than this to a boundary, boundaries are drawn small.
const GAP_S = 1;
const BARS = 34;
const MARKS = {
  cut: "Cut",
  false: "Cut with no tagged change near it",
  found: "Tagged change, found",
  missed: "Tagged change, missed",
};

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
const widthOf = (text) => ruler.measureText(text).width;

export function drawTimeline(element, view) {
  const width = element.clientWidth;
  const narrow = width < NARROW;
  const left = narrow ? 22 : 78;
  const scale = (width - left) / (view.end - view.start);
  const x = (time) => left + scale * (Math.min(Math.max(time, view.start), view.end) - view.start);
  const plot = { left, width, x, height: narrow ? 150 : 200 };

  const parts = [...washes(view, plot), ...signal(view, plot)];
  const headings = [hatching()];
  let y = plot.height + (narrow ? 24 : 10);
  headings.push(svg("text", { class: "lane", ...(narrow ? { x: left, y: y - 9 } : { x: 0, y: y + BARS / 2 }) }, "Intensity"));
  parts.push(...intensity(view.episodes, plot, y));
  y += BARS;
  const tops = {};
  for (const { title, height, bands, empty } of lanes(view)) {
    // Tags keep their distance from episodes, since the boundaries go between the two.
    y += (title === "Tags" ? 20 : 8) + (narrow ? 16 : 0);
    tops[title] = y;
    const heading = narrow ? { x: left, y: y - 9 } : { x: 0, y: y + height / 2 };
    const shown = bands.filter((band) => band.end > view.start && band.start < view.end);
    headings.push(svg("text", { class: "lane", ...heading }, title));
    parts.push(
      svg("rect", { class: "well", x: left, y, width: width - left, height, rx: 5 }),
      svg("g", { id: `lane-${title.toLowerCase()}` }, ...shown.map((b) => band(b, x, y, height))),
    );
    if (!shown.length) parts.push(svg("text", { x: left + 9, y: y + height / 2 }, empty));
    y += height;
  }
  const crowded = view.boundaries.length * CROWDED > width - left;
  parts.push(...view.boundaries.map((mark) => boundary(mark, x, tops.Episodes + 46, crowded)));
  for (const [time, text] of ticks(view.start, view.end, (width - left) / 80)) {
    const at = { x: x(time), y: y + 15, "text-anchor": "middle" };
    if (at.x + widthOf(text) / 2 < width) parts.push(svg("text", { class: "tick", ...at }, text));
  }
  if (!narrow) parts.push(svg("text", { class: "lane", x: 0, y: plot.height / 2 }, "Signal"));
  element.setAttribute("height", y + 26);
  update(element, [...parts, ...headings]);
}

function lanes(view) {
  const styled = (spans, style) => spans.map((span) => ({ ...span, style }));
  const episodes = [...view.episodes, ...styled(view.undecided, "faint undecided")];
  const diary = { title: "Diary", height: 24, bands: styled(view.diary, "faint") };
  return [
    { title: "Episodes", height: 36, bands: episodes, empty: "None yet. Is a worker running?" },
    { title: "Tags", height: 26, bands: styled(view.tags, "faint"), empty: "None in this time" },
    { title: "Routines", height: 26, bands: view.routines, empty: "A routine is shown once it has ended" },
    ...(view.diary.length ? [diary] : []),
  ];
}

function band(span, x, y, height) {
  const { start, end, name, confidence, steps, enmo_mg, unworn_s, labelled_by, style = "" } = span;
  const text = name ?? "unnamed";
  const room = x(end) - x(start);
  const inset = room > 12 ? 1 : 0;
  const label = fitted(text, room - 8);
  const details = [
    `${timeText(start)} to ${timeText(end)}, ${duration(end - start)}`,
    steps !== undefined && `${count(steps, "step")}, ${number(enmo_mg)} mg`,
    unworn_s && `Seems unworn for ${duration(unworn_s)}`,
    confidence && `${percent(confidence)} sure${labelled_by ? `, by ${labelled_by}` : ""}`,
    style.includes("undecided") && "Not yet closed",
  ].filter(Boolean);
  const unwornX = x(end - unworn_s);
  return svg(
    "g",
    { class: `band ${style} ${inset ? "" : "thin"}`, style: tint(name) },
    svg("title", {}, [text, ...details].join("\n")),
    svg("rect", { x: x(start) + inset, y, width: room - 2 * inset, height, rx: inset && 5 }),
    unworn_s ? svg("rect", { class: "unworn", x: unwornX, y, width: x(end) - unwornX, height }) : null,
    label && svg("text", { x: x(start) + room / 2, y: y + height / 2 }, label),
  );
}

function hatching() {
  const tile = { width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  return svg("pattern", { id: "hatching", ...tile }, svg("rect", { width: 3, height: 5 }));
}

/** A bar for each episode, as high as its mean ENMO. */
function intensity(episodes, { x, left, width }, top) {
  const most = 100 * Math.ceil(Math.max(1, ...episodes.map((episode) => episode.enmo_mg)) / 100);
  const bars = episodes.map(({ start, end, name, enmo_mg }) => {
    const height = (BARS * enmo_mg) / most;
    const box = { x: x(start), y: top + BARS - height, width: x(end) - x(start), height };
    return svg("rect", { class: "intensity", style: tint(name), ...box }, svg("title", {}, `${number(enmo_mg)} mg`));
  });
  const lines = [top, top + BARS].map((y) => svg("line", { class: "grid", x1: left, x2: width, y1: y, y2: y }));
  const scale = { class: "tick", x: width, y: top + 8, "text-anchor": "end" };
  return [...lines, ...bars, svg("text", scale, `${number(most)} mg`)];
}

/** As much of a text as fits, or null if that is too little to read. */
function fitted(text, room) {
  if (widthOf(text) <= room) return text;
  const letters = [...text];
  const fitting = Math.floor((letters.length * (room - widthOf("…"))) / widthOf(text));
  return fitting >= 7 ? `${letters.slice(0, fitting).join("")}…` : null;
}

/** A cut is a line down to the tags, and a tagged change is a dot in its path. */
function boundary({ time, kind }, x, y, crowded) {
  const title = svg("title", {}, `${MARKS[kind]}, at ${timeText(time)}`);
  if (kind === "cut" || kind === "false") {
    const [y1, y2] = crowded ? [y - 9, y - 3] : [0, y + 9];
    return svg("line", { class: kind, x1: x(time), x2: x(time), y1, y2 }, title);
  }
  return svg("circle", { class: kind, cx: x(time), cy: y, r: crowded ? 1.5 : 3.5 }, title);
}

function washes(view, { x, height }) {
  return [...view.episodes, ...view.undecided].map(({ start, end, name }) =>
    svg("rect", { class: "wash", style: tint(name), x: x(start), width: x(end) - x(start), height }),
  );
}

/** Each axis is the area between its lowest and highest values, on a scale that fits. */
function signal(view, { left, width, x, height }) {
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
