// How a phone is doing, in words.

import { duration, percent } from "../assets/activities.js";
import { byId, html, update } from "../assets/dom.js";
import { tile } from "./parts.js";

const SHORT = { values_in_ms2: "values in m/s²", unworn: "mostly unworn" };
const EXPLAINED = {
  silent: ({ silent_s }) => `Nothing has come from it for ${duration(silent_s)}.`,
  low_coverage: ({ coverage }) => `Its samples cover ${percent(coverage)} of the last day.`,
  unworn: ({ unworn_s }) =>
    `It seems to have lain unworn for ${duration(unworn_s)} of the last day.`,
};

export const concernText = (code) => SHORT[code] ?? code.replaceAll("_", " ");

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function showHealth(health) {
  const notices = health.concerns.map(([code, text]) => {
    const title = html("b", {}, capital(concernText(code)));
    return html("li", { class: "notice" }, title, capital(text ?? EXPLAINED[code]?.(health) ?? ""));
  });
  update(byId("concerns"), notices);

  byId("health").hidden = health.coverage === undefined;
  if (byId("health").hidden) return;
  const { silent_s, rate_hz, coverage, clock_offset_s, unworn_s } = health;
  update(byId("health-figures"), [
    tile("Last heard", silent_s === null ? "now" : `${roughly(silent_s)} ago`),
    tile("Sample rate", rate_hz === null ? "–" : `${Number(rate_hz.toFixed(1))} Hz`),
    tile(
      "Coverage",
      percent(coverage),
      "The share of the last day, or of its time so far, that has samples",
    ),
    tile("Clock", offsetText(clock_offset_s)),
    tile("Seems unworn", roughly(unworn_s), "In the last day"),
  ]);
}

function offsetText(seconds) {
  if (seconds === null) return "–";
  if (Math.abs(seconds) < 2) return "right";
  return `${roughly(Math.abs(seconds))} ${seconds > 0 ? "fast" : "slow"}`;
}

/** A duration in its largest unit. */
function roughly(seconds) {
  const units = [
    [365 * 86400, "years"],
    [86400, "days"],
    [3600, "h"],
    [60, "min"],
  ];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.round(seconds / size)} ${unit}`;
}
