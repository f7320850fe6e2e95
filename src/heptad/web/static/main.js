// Starts the page, and switches between its views.

import { startBudget } from "./budget.js";
import { startCatalogue } from "./catalogue.js";
import { startControl } from "./control.js";
import { startDimensions } from "./dimensions.js";
import { byId, fill, options } from "./dom.js";
import { startForm } from "./form.js";
import { startGap } from "./gap.js";
import { startHave } from "./have.js";
import { startPlan } from "./plan.js";
import { startQuery } from "./query.js";
import { startRuns } from "./runs.js";
import { startScenarios } from "./scenarios.js";
import { api, attempt } from "./server.js";
import { choices, link, readAddress, state, watch } from "./state.js";
import { startSteps } from "./steps.js";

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
  fill("format", options(Object.entries(choices.formats)));
  byId("format").value = "tickets";
  for (const start of [
    startForm, startHave, startSteps, startScenarios, startBudget, startDimensions, startPlan,
    startControl, startGap, startCatalogue, startRuns, startQuery,
  ]) start();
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
