// Every control, searchable.

import { controlButton } from "./control.js";
import { byId, fill, hint, html, spoken, table } from "./dom.js";
import { choices, state, update, watch } from "./state.js";

const purposes = ({ dimensions }) => dimensions.map(spoken).join(", ");

function show() {
  if (state.view !== "catalogue") return;
  if (document.activeElement !== byId("search")) byId("search").value = state.search;
  const words = state.search.toLowerCase().split(/\s+/);
  const found = choices.controls.filter((control) => {
    const text = [control.id, control.title, control.summary, purposes(control)].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
  fill("found", `${found.length} of ${choices.controls.length} controls.`);
  fill("catalogue", found.length > 0 && table("Controls", ["Control", "What to do", "Protects", "Baseline"],
    found.map((control) => [
      controlButton(control.id),
      [html("strong", {}, control.title), hint(control.summary)],
      purposes(control),
      control.baseline ?? "none",
    ])));
}

export function startCatalogue() {
  byId("search").addEventListener("input", ({ target }) => update({ search: target.value }));
  watch(["view", "search"], show);
}
