// Starts the page, and switches between its views.

import { startCatalogue } from "./catalogue.js";
import { startControl } from "./control.js";
import { byId, fill, html } from "./dom.js";
import { startForm } from "./form.js";
import { startPlan } from "./plan.js";
import { startQuery } from "./query.js";
import { startRuns } from "./runs.js";
import { api, attempt } from "./server.js";
import { choices, link, readAddress, state, watch } from "./state.js";

const tabs = [...document.querySelectorAll("nav a")];

function showView() {
  const current = tabs.find((tab) => tab.dataset.view === state.view) ?? tabs[0];
  for (const tab of tabs) {
    byId(`view-${tab.dataset.view}`).hidden = tab !== current;
    tab.setAttribute("aria-current", tab === current && "page");
  }
  document.title = `${current.textContent} · Heptad`;
}

await attempt("page", async () => {
  Object.assign(choices, await api("choices"));
  fill("format", Object.entries(choices.formats).map(([value, title]) => html("option", { value }, title)));
  for (const start of [startForm, startPlan, startControl, startCatalogue, startRuns, startQuery]) start();
  for (const tab of tabs) {
    tab.addEventListener("click", () => {
      history.replaceState(null, "", link());
      tab.href = link({ view: tab.dataset.view });
    });
  }
  watch(["view"], showView);
  addEventListener("hashchange", readAddress);
  readAddress();
});
