// The live page asks for the fleet and the chosen device once a second, and on every choice.

import { byId, say, setText } from "../assets/dom.js";
import { get, Refusal, token } from "./api.js";
import { showDevice } from "./device.js";
import { showFleet } from "./fleet.js";
import { listenToHistory, refreshHistory } from "./history.js";
import { linkTo, place } from "./place.js";

const REFRESH_MS = 1000;
const PAGE_ROWS = 100;

const choice = {
  activity: null,
  unwell: false,
  limit: PAGE_ROWS,
  span_s: innerWidth > 760 ? "600" : "120",
  first: null,
};
let turn = 0;
let timer;

async function refresh() {
  clearTimeout(timer);
  const mine = ++turn;
  const { activity, unwell, limit, span_s } = choice;
  const { view, device: linked } = place();
  try {
    if (view === "history") {
      const fleet = await get("fleet", { limit: "0" });
      if (mine === turn) showFrame(fleet, view);
      if (mine === turn) await refreshHistory(fleet.erasures);
    } else {
      const fleet = await get("fleet", { search: byId("search").value, activity, unwell, limit });
      choice.first ??= (fleet.rows.find((row) => row.live) ?? fleet.rows[0])?.name;
      const name = linked ?? choice.first;
      const device = name ? await get("device", { name, span_s }) : null;
      if (mine === turn) showFrame(fleet, view);
      if (mine === turn) showNow(fleet, name, device, Boolean(linked));
    }
  } catch (error) {
    if (mine === turn) showFailure(error);
  }
  if (mine === turn && !document.hidden && byId("sign-in").hidden) {
    timer = setTimeout(refresh, REFRESH_MS);
  }
}

function showFrame(fleet, view) {
  if (fleet.problem) showState("Waiting for Kafka", fleet.problem);
  else showState(fleet.caught_up ? "Live" : "Catching up");
  byId("views").hidden = false;
  const past = view === "history";
  byId("panes").hidden = past;
  byId("history").hidden = !past;
  byId("to-now").setAttribute("aria-current", !past);
  byId("to-history").setAttribute("aria-current", past);
  byId("to-now").href = linkTo({ view: null });
  byId("to-history").href = linkTo({ view: "history" });
}

function showNow(fleet, name, device, chosen) {
  byId("panes").classList.toggle("chosen", chosen);
  showFleet(fleet, name, choice);

  byId("device").hidden = !device;
  byId("nothing").hidden = Boolean(device);
  setText(byId("nothing-title"), chosen ? "This device is not in the fleet" : "No device to show");
  for (const button of byId("spans").children) {
    button.setAttribute("aria-pressed", button.value === choice.span_s);
  }
  if (!device) choice.first = null;
  else if (byId("device").clientWidth) showDevice(name, device);
}

function showFailure(error) {
  if (error.status === 401) {
    showState("Locked", token && "That token is wrong.");
    for (const id of ["views", "panes", "history"]) byId(id).hidden = true;
    byId("sign-in").hidden = false;
  } else if (error instanceof Refusal) {
    showState("Refused", error.message);
  } else {
    showState("Reconnecting", "The server does not answer, so what is shown may be old.");
    console.warn(error);
  }
}

function showState(state, problem) {
  setText(byId("state-text"), state);
  byId("state").classList.toggle("good", state === "Live");
  say(byId("notice"), problem);
}

function choose(changes) {
  Object.assign(choice, changes);
  refresh();
}

byId("search").addEventListener("input", () => choose({ limit: PAGE_ROWS }));
byId("filters").addEventListener("click", ({ target }) => {
  const name = target.closest("button")?.dataset.name;
  if (name) choose({ activity: name === choice.activity ? null : name, limit: PAGE_ROWS });
});
byId("unwell").addEventListener("click", () =>
  choose({ unwell: !choice.unwell, limit: PAGE_ROWS }),
);
byId("spans").addEventListener("click", ({ target }) => {
  if (target.matches("button")) choose({ span_s: target.value });
});
byId("scroller").addEventListener("scroll", ({ target: list }) => {
  const nearEnd = list.scrollHeight - list.scrollTop < 2 * list.clientHeight;
  if (nearEnd && byId("rows").children.length === choice.limit) choose({ limit: 2 * choice.limit });
});
listenToHistory(refresh);
addEventListener("hashchange", refresh);
addEventListener("resize", refresh);
document.addEventListener("visibilitychange", refresh);
refresh();
