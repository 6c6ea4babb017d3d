// The phone page: any phone's browser as a sensor.

import { byId, setText } from "../assets/dom.js";
import { takeToken } from "../assets/token.js";
import { keepAwake } from "./awake.js";
import { Gateway } from "./gateway.js";
import { Outbox } from "./outbox.js";
import { Recorder } from "./recorder.js";
import { openStore } from "./storage.js";
import { addTagButton, showNotice, showRecording, troubleOf } from "./view.js";

const ACTIVITIES = ["still", "walking", "jogging", "stairs", "cycling"];
const REFUSED = "This token is wrong or has been revoked.";
const FULL = "Recording stopped, as this phone held all the unsent samples that it can.";

const token = takeToken(localStorage);
const gateway = new Gateway(token);
const second = () => new Promise((resolve) => setTimeout(resolve, 1000));

const device = token && (await identify());
if (device) await run(device);
else byId("sign-in").hidden = false;

/** The token's device, or null if the token is refused. */
async function identify() {
  for (;;) {
    const status = await gateway.status();
    if (status) return status.device;
    showNotice(gateway.refused ? REFUSED : "Waiting for the gateway.");
    if (gateway.refused) return null;
    await second();
  }
}

async function run(device) {
  const outbox = new Outbox(await openStore(device), gateway.post);
  const recorder = new Recorder(device, outbox);
  let latest = null;
  let failure = null;

  function show() {
    showRecording(recorder, outbox, latest);
    showNotice(gateway.refused ? REFUSED : (failure ?? troubleOf(recorder, outbox)));
    byId("sign-in").hidden = !gateway.refused;
  }

  byId("record").addEventListener("click", async ({ currentTarget: button }) => {
    failure = null;
    button.disabled = true;
    // iOS grants the lock only inside the tap, which is over once anything has been awaited.
    keepAwake(!recorder.recording);
    if (recorder.recording) recorder.stop();
    else await recorder.start().catch((error) => (failure = error.message));
    button.disabled = false;
    if (!recorder.recording) keepAwake(false);
    show();
  });
  offerTags(recorder, show);
  document.addEventListener("visibilitychange", () => {
    recorder.flush();
    if (!document.hidden && recorder.recording) keepAwake(true);
  });
  addEventListener("pagehide", () => recorder.stop());
  setInterval(() => {
    recorder.flush();
    if (recorder.recording && (outbox.full || gateway.refused)) {
      recorder.stop();
      keepAwake(false);
      if (outbox.full) failure = FULL;
    }
  }, 1000);
  setInterval(show, 100);

  setText(byId("device"), device);
  byId("push-url").value = gateway.pushUrl;
  byId("push-url").addEventListener("focus", ({ target }) => target.select());
  show();
  byId("recorder").hidden = false;
  for (;;) {
    await second();
    latest = recorder.recording ? (await gateway.status())?.latest : null;
    // Another model knows other activities, and a tag scores only under the model's own name.
    if (latest && latest.activity !== "unknown") addTagButton(latest.activity);
  }
}

function offerTags(recorder, show) {
  const ownNames = new Set(JSON.parse(localStorage.getItem("actistream.activities")));
  [...ACTIVITIES, ...ownNames].forEach(addTagButton);

  function tag(name) {
    recorder.setTag(name, byId("teach").checked);
    show();
  }

  byId("tags").addEventListener("click", ({ target }) => {
    const name = target.closest("button")?.value;
    if (name) tag(name === recorder.tag?.activity ? null : name);
  });
  byId("undo").addEventListener("click", () => {
    recorder.undoTag();
    show();
  });
  byId("other").addEventListener("submit", (event) => {
    event.preventDefault();
    const name = byId("other-name").value.replace(/[\p{Cc}\p{Cs}]/gu, " ").trim();
    event.target.reset();
    if (!name) return;
    localStorage.setItem("actistream.activities", JSON.stringify([...ownNames.add(name)].slice(-8)));
    addTagButton(name);
    tag(name);
  });
}
