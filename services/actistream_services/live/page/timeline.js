// One device over time: its signal, and under it lanes of episodes, tags and routines.

import { count, duration, number, percent, tint } from "../assets/activities.js";
import { svg, update } from "../assets/dom.js";
import { ticks, timeText } from "./clock.js";
import { BARS_HEIGHT, intensity, signal, washes } from "./plots.js";

const NARROW = 560;
const CROWDED = 9; // With fewer pixels than this to a boundary, boundaries are drawn small.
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

  const parts = [hatching(), ...washes(view, plot), ...signal(view, plot)];
  const headings = [];
  const heading = (title, top, height) => {
    const at = narrow ? { x: left, y: top - 9 } : { x: 0, y: top + height / 2 };
    headings.push(svg("text", { class: "lane", ...at }, title));
  };
  let y = plot.height + (narrow ? 24 : 10);
  heading("Intensity", y, BARS_HEIGHT);
  parts.push(...intensity(view.episodes, plot, y));
  y += BARS_HEIGHT;
  const tops = {};
  for (const { title, height, bands, empty } of lanes(view)) {
    // Tags keep their distance from episodes, since the boundaries go between the two.
    y += (title === "Tags" ? 20 : 8) + (narrow ? 16 : 0);
    tops[title] = y;
    const shown = bands.filter((band) => band.end > view.start && band.start < view.end);
    heading(title, y, height);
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
  if (!narrow) heading("Signal", 0, plot.height);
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
    {
      title: "Routines",
      height: 26,
      bands: view.routines,
      empty: "A routine is shown once it has ended",
    },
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
    unworn_s
      ? svg("rect", { class: "unworn", x: unwornX, y, width: x(end) - unwornX, height })
      : null,
    label && svg("text", { x: x(start) + room / 2, y: y + height / 2 }, label),
  );
}

function hatching() {
  const tile = {
    width: 5,
    height: 5,
    patternUnits: "userSpaceOnUse",
    patternTransform: "rotate(45)",
  };
  return svg("pattern", { id: "hatching", ...tile }, svg("rect", { width: 3, height: 5 }));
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
