// A framework's items, against the plan on show.

import { controlButton } from "./control.js";
import { fill, hint, html, on, setValue, table } from "./dom.js";
import { frameworkOptions } from "./form.js";
import { subject } from "./request.js";
import { api, attempt, coalesced, download } from "./server.js";
import { choices, nameOf, state, update, watch, watchPlanning } from "./state.js";

const framework = () => state.gap || state.framework.split(",")[0] || choices.frameworks[0]?.id;

function controls(ids) {
  const buttons = ids.map((id) => controlButton(id));
  buttons.forEach((each, at) => (each.title = nameOf(ids[at])));
  return html("span", { class: "wrap" }, buttons);
}

const show = coalesced(() => state.view === "gap" && attempt("gap", async () => {
  setValue("gap", framework());
  const { summary, caveat, items } = await api("gap", { ...subject(), framework: framework() });
  fill("gap-items", html("p", { class: "lead", role: "status" }, summary), hint(caveat),
    table("Items", ["Item", "In place", "Planned", "Open"], items.map((item) =>
      [[html("strong", {}, item.id), hint(item.title)], ...[item.in_place, item.planned, item.open].map(controls)])));
}));

export function startGap() {
  fill("gap", frameworkOptions());
  on("gap", "change", ({ target }) => update({ gap: target.value }));
  on("gap-download", "click", () => attempt("gap", () => download("gap/workbook", { ...subject(), framework: framework() })));
  watch(["view", "gap"], show);
  watchPlanning(show);
}
