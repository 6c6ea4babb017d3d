// What the phone page shows.

import { colourOf, percent, tint } from "../assets/activities.js";
import { byId, html, say, setText } from "../assets/dom.js";
import { clock } from "./sensor.js";

const SILENT_S = 3;

export function showRecording(recorder, outbox, latest) {
  const { recording, recent } = recorder;
  const known = recording && latest?.end > recorder.startedAt ? latest : null;
  const [caption, headline] = known
    ? [`Recognised, ${percent(known.confidence)} sure`, known.activity]
    : recording
      ? ["Keep this page open", "Recording"]
      : ["Start, then pocket the phone", "Ready"];
  setText(byId("caption"), caption);
  setText(byId("activity"), headline);
  byId("now").style.setProperty("--colour", colourOf(known?.activity ?? null));
  setText(byId("record"), recording ? "Stop" : "Start");
  byId("record").classList.toggle("on", recording);

  const spanS = recent.length > 1 ? recent.at(-1)[0] - recent[0][0] : 0;
  setText(byId("rate"), spanS > 0 ? `${Math.round((recent.length - 1) / spanS)} Hz` : "–");
  setText(byId("sent"), outbox.sent.toLocaleString("en"));
  setText(byId("waiting"), outbox.waiting.toLocaleString("en"));

  // The size of the acceleration, less gravity, with the newest at the right.
  const points = recent.map(([, ...axes], i) => {
    const height = Math.min(1.25, Math.hypot(...axes) - 1);
    return `${300 - recent.length + i},${(-height).toFixed(3)}`;
  });
  byId("trace").firstElementChild.setAttribute("d", `M${points.join(" ") || "0,0 300,0"}`);

  byId("tagging").disabled = !recording;
  byId("undo").hidden = !recorder.lastTag;
  for (const button of byId("tags").children) {
    button.setAttribute("aria-pressed", button.value === recorder.tag?.activity);
  }
}

export function addTagButton(name) {
  if ([...byId("tags").children].some((button) => button.value === name)) return;
  const label = [html("span", { class: "dot" }), html("bdi", { class: "cut-off" }, name)];
  byId("tags").append(html("button", { value: name, style: tint(name) }, ...label));
}

export function showNotice(text) {
  say(byId("notice"), text);
}

/** The one thing most worth telling the user, if any. */
export function troubleOf(recorder, outbox) {
  if (outbox.trouble) {
    const kept = outbox.lasting ? "on this phone" : "while this page stays open";
    return `${outbox.trouble} Samples are kept ${kept}, and sent when it is back.`;
  }
  if (outbox.refusal) return `The gateway refused a request: ${outbox.refusal}`;
  const heardAt = recorder.recent.at(-1)?.[0] ?? recorder.startedAt;
  if (recorder.recording && clock() - heardAt > SILENT_S) {
    return "No motion is arriving. This device may have no accelerometer, or its browser may block it.";
  }
  return recorder.recording ? outbox.warning : null;
}
