// The chosen device: what it is doing, its timeline, its health, its scores and its tables.

import { colourOf, count, duration, number, percent, tint } from "../assets/activities.js";
import { byId, html, setText, update } from "../assets/dom.js";
import { timeText } from "./clock.js";
import { showHealth } from "./health.js";
import { dot, label, soft, tile } from "./parts.js";
import { linkTo } from "./place.js";
import { drawTimeline } from "./timeline.js";

const ROWS = 5;

const amount = (text) => html("span", { class: "amount" }, text);

export function showDevice(name, view) {
  setText(byId("name"), name);
  showDoing(view);
  showHealth(view.health);
  byId("its-week").href = linkTo({ view: "history", device: name });
  byId("device").classList.toggle("unheard", !view.heard);
  if (!view.heard) return;
  drawTimeline(byId("timeline"), view);
  showMovement(view);
  showScores(view.scores);
  fill("episodes", view.episodes.slice(-ROWS).reverse().map(episodeRow), "None has closed yet.");
  fill("totals", totalRows(view), "Nothing has been recognised yet.");
  fill(
    "routines",
    view.routines
      .slice(-ROWS + 1)
      .reverse()
      .map(routineRow),
    "None has ended yet.",
  );
}

function showDoing({ live, latest }) {
  const known = live ? latest : null;
  const words = known
    ? [label(known.activity), soft(`${percent(known.confidence)} sure`)]
    : [soft(live ? "sending" : "not sending")];
  byId("doing").style.setProperty("--colour", colourOf(known?.activity ?? null));
  update(byId("doing"), [dot(), ...words]);
}

function showScores(scores) {
  const taggedS = scores?.tallies.tagged_s;
  const scored = taggedS || scores?.tallies.routine_tagged_s;
  const basis = taggedS ? `against ${duration(taggedS)} of tags` : "against the diary";
  setText(byId("scored"), scored ? basis : "need tags, and none has been scored yet");
  update(byId("scores"), scored ? scores.figures.map((figure) => tile(...figure)) : []);
}

/** An episode that is partly shown counts with that part. */
function showMovement({ episodes, start, end }) {
  let [seconds, steps, intensity] = [0, 0, 0];
  for (const episode of episodes) {
    const shownS = Math.min(episode.end, end) - Math.max(episode.start, start);
    seconds += shownS;
    steps += (episode.steps * shownS) / (episode.end - episode.start);
    intensity += episode.enmo_mg * shownS;
  }
  update(byId("movement"), [
    tile("Steps", number(steps), "In the episodes shown. They are counted as an episode closes."),
    tile("Intensity", seconds ? `${number(intensity / seconds)} mg` : "–", "Their mean ENMO"),
  ]);
  const model = episodes.at(-1)?.labelled_by;
  setText(byId("labelled-by"), model ? `Labelled by ${model}` : "");
}

function fill(id, rows, empty) {
  update(byId(id), rows.length ? rows : [html("li", { class: "soft" }, empty)]);
}

function episodeRow({ start, end, name, steps }) {
  const counted = steps ? count(steps, "step") : "";
  const cells = [dot(), label(name), soft(timeText(start)), amount(duration(end - start))];
  return html("li", { style: tint(name) }, ...cells, soft(counted));
}

function routineRow({ start, end, name, mix }) {
  const parts = Object.entries(mix)
    .sort()
    .map(([activity, part]) =>
      html("span", {
        title: `${activity}, ${percent(part)}`,
        style: { ...tint(activity), "flex-grow": 100 * part },
      }),
    );
  const cells = [label(name ?? "unnamed"), soft(timeText(start)), amount(duration(end - start))];
  return html("li", {}, ...cells, html("div", { class: "shares" }, ...parts));
}

function totalRows(view) {
  const totals = new Map();
  for (const { start, end, name } of [...view.episodes, ...view.undecided]) {
    const shownS = Math.min(end, view.end) - Math.max(start, view.start);
    totals.set(name, (totals.get(name) ?? 0) + shownS);
  }
  const sum = [...totals.values()].reduce((a, b) => a + b, 0);
  return [...totals]
    .sort((a, b) => b[1] - a[1])
    .map(([name, total]) => {
      const length = html("span", { style: { "flex-grow": total / sum } });
      const cells = [label(name), soft(percent(total / sum)), amount(duration(total))];
      return html(
        "li",
        { style: tint(name) },
        ...cells,
        html("div", { class: "shares bar" }, length),
      );
    });
}
