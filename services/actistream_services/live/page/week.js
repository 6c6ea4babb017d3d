// One phone's week: a ribbon for each day, with bars of its steps and its minutes of movement.

import { count, duration, number, percent, tint } from "../assets/activities.js";
import { byId, html, setText, update } from "../assets/dom.js";
import { dateText, two } from "./clock.js";
import { dot, label, soft, tile } from "./parts.js";

const DAY_MINUTES = 1440;
const AT_REST = new Set(["still", "sitting", "standing", "lying", "laying", "unknown"]);

const sum = (items, part) => items.reduce((total, item) => total + part(item), 0);
const moving = (totals) => totals.seconds.filter(([name]) => !AT_REST.has(name));
const movingS = (totals) => sum(moving(totals), ([, seconds]) => seconds);
const across = (minutes) => `${(100 * minutes) / DAY_MINUTES}%`;
const wallText = (minutes) => `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;

export function showWeek({ dates, days, zone, models }) {
  const known = days.map((day) => day.totals).filter(Boolean);
  const most = {
    steps: Math.max(1, ...known.map((t) => t.steps)),
    movingS: Math.max(1, ...known.map(movingS)),
  };
  update(byId("week-figures"), figures(known));
  update(
    byId("week-days"),
    days.map((day, index) => dayRow(dates[index], day, most)),
  );

  const seconds = new Map();
  for (const [name, part] of known.flatMap((t) => t.seconds))
    seconds.set(name, (seconds.get(name) ?? 0) + part);
  const keys = [...seconds]
    .sort((a, b) => b[1] - a[1])
    .map(([name, total]) =>
      html("li", {}, dot(tint(name)), html("b", {}, label(name)), duration(total)),
    );
  const unworn = html("li", {}, html("span", { class: "key unworn" }), "seems unworn");
  update(byId("week-legend"), known.some((t) => t.unworn_s) ? [...keys, unworn] : keys);
  setText(
    byId("week-note"),
    `Times are in ${zone}.${models.length ? ` Labelled by ${models.join(", ")}.` : ""}`,
  );
}

function figures(known) {
  const coveredS = sum(known, (t) => t.covered_s);
  if (!coveredS) return [tile("Days with data", "0 of 7")];
  const steps = sum(known, (t) => t.steps);
  const unwornS = sum(known, (t) => t.unworn_s);
  return [
    tile("Steps", number(steps)),
    tile("Steps a day", number(steps / known.length), "On the days that have data"),
    tile("Moving", duration(sum(known, movingS))),
    tile(
      "Intensity",
      `${number(sum(known, (t) => t.enmo_mg * t.covered_s) / coveredS)} mg`,
      "Mean ENMO",
    ),
    tile("Time covered", duration(coveredS)),
    tile("Seems unworn", duration(unwornS)),
  ];
}

function dayRow(date, { hours, ribbon, totals }, most) {
  const length = hours === 24 ? "" : ` of ${hours} h`;
  const covered = totals ? `${percent(totals.coverage)}${length || " covered"}` : "no data";
  const title = html("div", { class: "day" }, html("b", {}, dateText(date)), soft(covered));
  const runs = html("div", { class: "day-ribbon" }, ...ribbon.map(run));
  if (!totals) return html("li", {}, title, runs);
  const steps = html("span", { style: { "flex-grow": totals.steps / most.steps } });
  const minutes = moving(totals).map(([name, seconds]) =>
    html("span", {
      title: `${name}, ${duration(seconds)}`,
      style: { ...tint(name), "flex-grow": seconds / most.movingS },
    }),
  );
  return html(
    "li",
    {},
    title,
    runs,
    bar("steps", count(totals.steps, "step"), [steps]),
    bar("minutes", `${number(movingS(totals) / 60)} min moving`, minutes),
  );
}

function run([start, end, name, unworn]) {
  const title = `${name}${unworn ? ", seems unworn" : ""}\n${wallText(start)} to ${wallText(end)}`;
  const style = { ...tint(name), left: across(start), width: across(end - start) };
  return html("span", {
    class: `${AT_REST.has(name) ? "rest" : ""} ${unworn ? "unworn" : ""}`,
    title,
    style,
  });
}

function bar(kind, text, parts) {
  return html(
    "div",
    { class: `daily ${kind}` },
    text,
    html("div", { class: "shares bar" }, ...parts),
  );
}
