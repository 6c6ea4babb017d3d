// The fleet: how many are doing what, and a row for each device.

import { count, number, tint } from "../assets/activities.js";
import { byId, html, say, setText, svg, update } from "../assets/dom.js";
import { concernText } from "./health.js";

export function showFleet(fleet, chosen, { activity: filter, unwell }) {
  setText(byId("sending"), `${number(fleet.live)} sending`);
  setText(byId("of-devices"), `of ${count(fleet.devices, "device")}`);
  const part = ([name, devices]) =>
    html("span", { style: { ...tint(name), "flex-grow": devices } });
  update(byId("mix"), fleet.mix.map(part));

  // A filter keeps its button when nobody is doing that any more, so that it can be turned off.
  const mix = new Map(fleet.mix);
  if (filter !== null && !mix.has(filter)) mix.set(filter, fleet.matching);
  keepByName(byId("filters"), [...mix.keys()], filterButton, (button, name) => {
    button.setAttribute("aria-pressed", name === filter);
    setText(button.lastChild, number(mix.get(name)));
  });

  byId("unwell").hidden = !fleet.unwell && !unwell;
  byId("unwell").setAttribute("aria-pressed", unwell);
  setText(byId("unwell"), `${number(fleet.unwell)} need${fleet.unwell === 1 ? "s" : ""} attention`);

  const rows = new Map(fleet.rows.map((row) => [row.name, row]));
  keepByName(byId("rows"), [...rows.keys()], emptyRow, (item, name) =>
    fillRow(item.firstChild, rows.get(name), name === chosen),
  );
  const rest = fleet.matching - rows.size;
  const none = fleet.devices ? "No device matches." : "No device has been heard yet.";
  setText(byId("rest"), rest ? `${number(rest)} more` : rows.size ? "" : none);
}

/** One child for each name. Children are reused, so that focus and clicks survive a refresh. */
function keepByName(parent, names, make, refresh) {
  const wanted = new Set(names);
  const children = new Map([...parent.children].map((child) => [child.dataset.name, child]));
  for (const [name, child] of children) if (!wanted.has(name)) child.remove();
  let next = parent.firstChild;
  for (const name of names) {
    const child = children.get(name) ?? make(name);
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
    refresh(child, name);
  }
}

function filterButton(name) {
  const parts = [
    html("span", { class: "dot" }),
    html("bdi", { class: "cut-off" }, name),
    html("b"),
  ];
  return html("button", { "data-name": name, style: tint(name) }, ...parts);
}

function emptyRow(name) {
  const link = html(
    "a",
    { href: `#${new URLSearchParams({ device: name })}` },
    html("bdi", { class: "name cut-off", title: name }, name),
    html("bdi", { class: "activity cut-off" }),
    svg("svg", { class: "ribbon", viewBox: "0 0 1 1", preserveAspectRatio: "none" }),
    html("span", { class: "concerns cut-off" }),
  );
  return html("li", { "data-name": name }, link);
}

function fillRow(link, { live, activity, ribbon, concerns }, chosen) {
  link.classList.toggle("quiet", !live);
  link.setAttribute("aria-current", chosen);
  setText(link.children[1], live ? (activity ?? "sending") : "not sending");
  const run = ([start, end, name]) =>
    svg("rect", { x: start, width: Math.max(0, end - start), height: 1, style: tint(name) });
  update(link.children[2], ribbon.map(run));
  say(link.lastChild, concerns.map(concernText).join(", "));
}
