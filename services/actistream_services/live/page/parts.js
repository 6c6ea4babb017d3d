// Small parts that several views are made of.

import { html } from "../assets/dom.js";

export const dot = (style = {}) => html("span", { class: "dot", style });
export const label = (text) => html("bdi", { class: "cut-off", title: text }, text);
export const soft = (text) => html("span", { class: "soft" }, text);

/** A figure under its title. `meaning` is shown on hover. */
export function tile(title, value, meaning = null) {
  return html("div", { title: meaning }, html("dt", {}, title), html("dd", {}, value));
}
