// The five questions. The answers pick the example whose needs are nearest, and then refine it.

import { byId, fill, html, on, options, setValue } from "./dom.js";
import { choices, chosenPreset, state, toggled, update, watchPlanning } from "./state.js";

const RECORDS = "sensitive-records";
const SMALL = 25;
const DATA = {
  staff: "Only our own and our staff's",
  customers: "Customers' names and contact details",
  sensitive: "Health, financial or children's records",
};

/** What is said, or else what the example assumes. */
function answers() {
  const preset = chosenPreset() ?? { situation: {} };
  const said = state.situation.map((pair) => pair.split("=")).map(([id, answer]) => [id, answer !== "no"]);
  const situation = { ...preset.situation, ...Object.fromEntries(said) };
  return {
    sector: state.sector || preset.sector || "general",
    staff: state.staff || String(preset.staff ?? 100),
    situation,
    data: situation[RECORDS] ? "sensitive" : state.data || "customers",
  };
}

function nearest({ sector, staff, situation, data }) {
  if (situation.plant) return "industrial";
  if (data === "sensitive") return sector === "finance" ? "payments" : "health-records";
  if (situation["online-service"]) return "web-service";
  return Number(staff) <= SMALL ? "small-office" : "enterprise";
}

function answer(changes) {
  const all = { ...answers(), ...changes };
  // A box that is not ticked says no, whatever the next example assumes.
  const asked = Object.keys(choices.situations).map((id) => [id, id === RECORDS ? all.data === "sensitive" : all.situation[id]]);
  update({ ...all, preset: nearest(all), situation: asked.map(([id, yes]) => `${id}=${yes ? "yes" : "no"}`) });
}

const tick = (value, text, change) =>
  html("label", { class: "tick" }, html("input", { type: "checkbox", value, change: ({ target }) => change(target.checked) }), text);

export const frameworkOptions = () => options(choices.frameworks.flatMap(({ id, name, tiers }) => {
  const title = name.replace(/^the /, "");
  return [[id, title], ...tiers.map((tier) => [`${id}:${tier}`, `${title}: ${tier}`])];
}));

function show() {
  const { sector, staff, situation, data } = answers();
  setValue("preset", state.sector || state.staff ? "" : chosenPreset()?.name ?? "");
  for (const [id, value] of Object.entries({ sector, staff, data })) setValue(id, value);
  fill("framework", options([["", "Nothing in particular"]]), frameworkOptions(),
    state.framework.includes(",") && options([[state.framework, state.framework]]));
  setValue("framework", state.framework);
  for (const box of byId("situations").querySelectorAll("input")) box.checked = Boolean(situation[box.value]);
  for (const box of byId("platforms").querySelectorAll("input")) box.checked = state.platform.includes(box.value);
}

export function startForm() {
  fill("preset", options(choices.presets.map(({ name, title }) => [name, title])),
    html("option", { value: "", disabled: true }, "Your own answers"));
  fill("sector", options([["general", "Something not listed here"], ...Object.entries(choices.sectors)]));
  fill("data", options(Object.entries(DATA)));
  fill("situations", Object.entries(choices.situations).filter(([id]) => id !== RECORDS).map(([id, question]) =>
    tick(id, question, (yes) => answer({ situation: { ...answers().situation, [id]: yes } }))));
  fill("platforms", Object.entries(choices.platforms).map(([id, name]) =>
    tick(id, name, (yes) => update({ platform: toggled(state.platform, id, yes) }))));

  on("form", "submit", (event) => event.preventDefault());
  on("jump", "click", () => {
    byId("result").focus({ preventScroll: true });
    byId("result").scrollIntoView();
  });
  on("preset", "change", ({ target }) =>
    update({ preset: target.value, levels: [], sector: "", staff: "", situation: [], data: "" }));
  on("sector", "change", ({ target }) => answer({ sector: target.value }));
  on("staff", "input", ({ target }) => target.value.trim() && answer({ staff: target.value }));
  on("data", "change", ({ target }) => answer({ data: target.value }));
  on("framework", "change", ({ target }) => update({ framework: target.value }));
  watchPlanning(show);
}
