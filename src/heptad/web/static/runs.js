// The saved runs, and the difference between two of them.

import { byId, fill, hint, html, number, percent, spoken, table } from "./dom.js";
import { openRun } from "./plan.js";
import { api, attempt } from "./server.js";
import { choices, state, toggled, update, watch } from "./state.js";

const NEWEST = 200;

const list = () => state.view === "runs" && attempt("page", async () => {
  const runs = await api(`runs?limit=${NEWEST}`);
  const row = ({ run, name, preset, created, controls, unmet }) => [
    html("input", {
      type: "checkbox", value: run, "aria-label": `Compare ${name ?? run}`, checked: state.compare.includes(run),
      change: ({ target }) => update({ compare: toggled(state.compare, run, target.checked).slice(-2) }),
    }),
    html("button", { class: "link", click: () => openRun(run) }, name ?? preset ?? run),
    new Date(created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    controls,
    unmet,
  ];
  fill("runs", runs.length
    ? [
      hint("Open one by its name, or tick two to compare them.", runs.length === NEWEST && ` These are the newest ${NEWEST}.`),
      table("Saved runs", ["Compare", "Run", "Saved", "Controls", "Unmet"], runs.map(row)),
    ]
    : hint("None yet. Make a plan, and choose Save."));
});

function difference({ added, removed, moved, requirements, coverage, settings, cost, same_controls: same }) {
  const titled = (id) => `${id} ${choices.controls.find((control) => control.id === id)?.title ?? ""}`;
  const controls = (title, ids) => ids.length > 0 &&
    html("div", {}, html("h3", {}, title), html("ul", {}, ids.map((id) => html("li", {}, titled(id)))));
  const setting = (value) =>
    (value?.constructor === Object ? JSON.stringify(value) : [value ?? ""].flat().join(", ")) || "none";
  const rows = (changes, name, format) => Object.entries(changes).map(([key, pair]) => [name(key), ...pair.map(format)]);
  return [
    html("h2", {}, "From the older run to the newer"),
    html("p", {}, same ? "Both have the same controls, in the same order."
      : `Controls: ${added.length} added, ${removed.length} removed and ${Object.keys(moved).length} moved.`),
    table("Differences", ["What", "Older", "Newer"], [
      ["Cost", ...cost.map(number)],
      ...rows(settings, spoken, setting),
      ...rows(requirements, (key) => `${spoken(key)}, required`, percent),
      ...rows(coverage, (key) => `${spoken(key)}, achieved`, percent),
    ]),
    html("div", { class: "columns" }, controls("Added", added), controls("Removed", removed)),
  ];
}

async function compare() {
  for (const box of byId("runs").querySelectorAll("input")) box.checked = state.compare.includes(box.value);
  byId("comparison").hidden = true;
  if (state.compare.length !== 2) return;
  await attempt("page", async () => {
    const [older, newer] = state.compare.toSorted().map(encodeURIComponent);
    fill("comparison", difference(await api(`runs/${older}/diff/${newer}`)));
    byId("comparison").hidden = state.compare.length !== 2;
  });
}

export function startRuns() {
  watch(["view"], list);
  watch(["compare"], compare);
}
