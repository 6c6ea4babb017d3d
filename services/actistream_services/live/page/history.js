// The history: the fleet against days, or one phone's week, up to a date and in a time zone.

import { byId, html, say, setText } from "../assets/dom.js";
import { get, Refusal } from "./api.js";
import { shifted } from "./clock.js";
import { showDays } from "./days.js";
import { linkTo, place } from "./place.js";
import { showWeek } from "./week.js";

const FRESH_MS = 30_000;
const RETRY_MS = 3000;
const PAGE_ROWS = 100;
const DAY_PIXELS = 32;

let limit = PAGE_ROWS;
let asked = { question: null, until: 0 };
let dates = [];

/** Asks again only if the question differs, a wearer was forgotten, or the answer has aged. */
export async function refreshHistory(erasures) {
  const { device, date, zone } = place();
  const count = 7 * Math.max(1, Math.min(4, Math.floor((innerWidth - 280) / DAY_PIXELS / 7)));
  const [path, parameters] = device
    ? ["week", { name: device, last: date, zone }]
    : ["days", { search: byId("history-search").value, limit, last: date, count, zone }];
  const question = JSON.stringify([parameters, erasures]);
  if (question === asked.question && Date.now() < asked.until) return;
  const mine = (asked = { question, until: Date.now() + FRESH_MS });

  let [view, problem] = [null, "The history has no such device."];
  try {
    view = await get(path, parameters);
  } catch (error) {
    problem = error instanceof Refusal ? error.message : "The history does not answer.";
  }
  if (mine !== asked) return;
  if (!view) asked.until = Date.now() + RETRY_MS;
  say(byId("history-problem"), view ? null : problem);
  byId("days").hidden = !view || Boolean(device);
  byId("week").hidden = !view || !device;
  byId("all-days").hidden = !device;
  byId("all-days").href = linkTo({ device: null });
  setText(byId("history-title"), device ?? "Coverage by day");
  showZone(zone ?? "");
  if (!view) return;
  dates = view.dates;
  if (document.activeElement !== byId("date")) byId("date").value = dates.at(-1);
  (device ? showWeek : showDays)(view);
}

function showZone(zone) {
  const select = byId("zone");
  if (![...select.options].some(({ value }) => value === zone))
    select.append(html("option", {}, zone));
  select.value = zone;
}

export function listenToHistory(refresh) {
  const go = (changes) => (location.hash = linkTo(changes));
  const list = (rows) => {
    limit = rows;
    refresh();
  };
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const zones = new Set([own, "UTC", ...Intl.supportedValuesOf("timeZone")]);
  byId("zone").append(...[...zones].map((zone) => html("option", {}, zone)));
  byId("zone").addEventListener("change", ({ target }) => go({ zone: target.value }));
  // A year that is being typed passes through 2, 20 and 202.
  byId("date").addEventListener(
    "change",
    ({ target }) => target.validity.valid && go({ date: target.value }),
  );
  for (const [id, sign] of [
    ["earlier", -1],
    ["later", 1],
  ]) {
    byId(id).addEventListener(
      "click",
      () => dates.length && go({ date: shifted(dates.at(-1), 7 * sign) }),
    );
  }
  byId("latest").addEventListener("click", () => go({ date: null }));
  byId("history-search").addEventListener("input", () => list(PAGE_ROWS));
  byId("more").addEventListener("click", () => list(limit + PAGE_ROWS));
}
