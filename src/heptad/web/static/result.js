// Showing a plan.

import { heatMap, radar } from "./charts.js";
import { bullets, byId, counted, fill, folded, hint, html, number, percent, spoken, table } from "./dom.js";
import { showScenarios } from "./scenarios.js";
import { choices, nameOf } from "./state.js";
import { controlList, showSteps } from "./steps.js";

const heading = (text) => html("h3", {}, text);
const OF_THE_OTHER_MODELS = "An AI model labelled each control's shares, effort and prerequisites, and no person has reviewed them.";

function exposure(plan) {
  const opponents = plan.exposure.map((opponent, at) => [
    heading(opponent.name),
    html("p", {}, plan.wording.exposure[at]),
    Object.entries(choices.display.open_causes).map(([key, cause]) => opponent[key].length > 0 &&
      folded(`${cause}: ${opponent[key].length}`, hint(opponent[key].join(", ")))),
  ]);
  return [
    bullets(plan.wording.what_stays),
    plan.settings.pool === "software" &&
      html("p", {}, "Policy, training and physical security are left out of this plan, and still need your attention."),
    opponents,
  ];
}

function extras({ stability, analysis }) {
  const frequencies = Object.entries(stability).map(([id, share]) => [`${nameOf(id)} (${id})`, percent(share)]);
  return [
    frequencies.length > 0 && [heading("How sure is this?"), table("Firmness", ["Control", "Chosen under noise"], frequencies)],
    analysis && [heading("The game, exactly"), html("pre", { class: "analysis", tabindex: 0 }, JSON.stringify(analysis, (_, value) =>
      (typeof value === "number" ? number(value) : value), 1))],
  ];
}

export function showPlan(plan) {
  const { settings, wording, notes } = plan;
  const partly = Object.values(settings.progress).filter(Boolean).length;
  fill("title", plan.name ?? "3. Your plan");
  fill("headline", wording.headline);
  fill("obligation", wording.risk?.obligation);
  fill("estimates", plan.risk ? choices.display.estimates : OF_THE_OTHER_MODELS);
  fill("notes", notes.length > 0 && folded(`${counted(notes.length, "note")} on your answers`, bullets(notes)));
  fill("have-count", settings.have.length + partly > 0 && `${settings.have.length} in place${partly ? `, ${partly} partly` : ""}`);
  showScenarios(plan);
  showSteps(plan);
  fill("exposure", exposure(plan));
  fill("radar", heading("Coverage"), radar(plan, "Coverage of the seven dimensions"), html("p", {}, wording.risk?.verdict),
    plan.unmet.map(({ dimension, cause }) => hint(`${spoken(dimension)}: ${cause}`)),
    hint(wording.coverage, " ", choices.display.best_explored));
  fill("extras", extras(plan));
}

export function showBeside(theirs) {
  byId("beside").hidden = !theirs;
  if (!theirs) return;
  fill("beside", heading("The paper's method"), radar(theirs, "Coverage by the paper's method"),
    html("p", {}, theirs.wording.headline), controlList(theirs.controls),
    hint(theirs.wording.coverage, " So the two radars are not on the same scale."));
}

export function showTactics(tactics) {
  fill("tactics", tactics && [
    heading("Attack techniques mitigated"),
    hint("By ATT&CK tactic, before and after this plan. Mitigated means made harder, not stopped."),
    heatMap(tactics),
  ]);
}
