// The fleet against days: a cell for each device and local day, shaded by its coverage.

import { count, duration, percent } from "../assets/activities.js";
import { byId, html, setText, update } from "../assets/dom.js";
import { dateText } from "./clock.js";
import { label } from "./parts.js";
import { linkTo } from "./place.js";

export function showDays({ dates, rows, devices, matching }) {
  const heads = dates.map((date, index) => {
    const month = index === 0 || date.endsWith("-01") ? dateText(date, { month: "short" }) : "";
    const weekday = dateText(date, { weekday: "narrow" });
    return html(
      "th",
      { scope: "col" },
      html("b", {}, month),
      weekday,
      html("span", {}, `${Number(date.slice(-2))}`),
    );
  });
  const edge = (text) => html("th", { scope: "col", class: "amount" }, text);
  update(byId("day-heads"), [html("td"), ...heads, edge("Mean")]);
  update(
    byId("day-rows"),
    rows.map((row) => deviceRow(row, dates)),
  );
  byId("grid").hidden = !rows.length;

  const none = devices ? "No device matches." : "The history has no device yet.";
  setText(byId("days-count"), rows.length ? count(matching, "device") : none);
  byId("more").hidden = rows.length === matching;
}

function deviceRow({ name, zone, days }, dates) {
  const link = html("a", { href: linkTo({ device: name }), title: zone }, label(name));
  // Days before its first here may be from before it joined the study.
  const counted = days.slice(Math.max(0, days.findIndex(Boolean)));
  const mean = counted.reduce((sum, day) => sum + (day?.coverage ?? 0), 0) / counted.length;
  const cells = days.map((day, index) => cell(name, dates[index], day));
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, link),
    ...cells,
    html("td", { class: "amount" }, percent(mean)),
  );
}

function cell(name, date, day) {
  const details = day
    ? [`${percent(day.coverage)} covered, ${duration(day.covered_s)}`, count(day.steps, "step")]
    : ["No data"];
  if (day?.unworn_s) details.push(`Seems unworn for ${duration(day.unworn_s)}`);
  const title = [dateText(date), ...details].join("\n");
  const style = day ? { "--share": percent(0.12 + 0.88 * day.coverage) } : {};
  const unworn =
    day && day.unworn_s > (2 / 3) * day.covered_s ? html("span", { class: "unworn" }) : null;
  const href = linkTo({ device: name, date });
  return html(
    "td",
    {},
    html("a", { class: day ? "cell" : "cell empty", href, title, style, tabindex: -1 }, unworn),
  );
}
