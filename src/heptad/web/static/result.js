// Showing a plan.

import { curve, heatMap, radar } from "./charts.js";
import { controlButton } from "./control.js";
import { byId, counted, fill, folded, hint, html, number, percent, spoken } from "./dom.js";
import { choices } from "./state.js";

const heading = (text) => html("h2", {}, text);
const figure = (value, meaning) => html("div", {}, html("strong", {}, value), meaning);

function steps(kind, controls, detail) {
  return html("ol", { class: `steps ${kind}`, start: controls[0].rank }, controls.map((control) =>
    html("li", {}, html("span", { class: "rank" }, control.rank),
      html("div", {}, controlButton(control.id, control.title), detail(control)))));
}

function roadmap({ controls, wording }) {
  if (!controls.length) return [heading("Roadmap"), html("p", {}, wording.headline)];
  const later = controls.slice(choices.display.first_steps);
  return [
    heading("Start here"),
    steps("first", controls.slice(0, choices.display.first_steps), ({ summary, reason }) => [html("p", {}, summary), hint(reason)]),
    later.length > 0 && [html("h3", {}, "Then, in this order"), steps("later", later, () => null)],
  ];
}

function exposure(plan) {
  const opponents = plan.exposure.map((opponent, at) => [
    html("h3", {}, opponent.name),
    html("p", {}, plan.wording.exposure[at]),
    Object.entries(choices.display.open_causes).map(([key, cause]) => opponent[key].length > 0 &&
      folded(`${cause}: ${opponent[key].length}`, hint(opponent[key].join(", ")))),
  ]);
  const { activity_mitigated: after, activity_mitigated_before: before } = plan.metrics;
  return [
    heading("What stays exposed"),
    html("p", {}, `The plan takes the attacker activity that meets a control from ${percent(before)} to
      ${percent(after)}. That counts only what these controls can address, and it makes attacks harder, not impossible.`),
    html("p", { id: "weak" }),
    plan.settings.pool === "software" &&
      html("p", {}, "Policy, training and physical security are left out of this plan, and still need your attention."),
    opponents.length ? opponents : hint("Name a group, malware or threat under “Defend against” to see how you stand against it."),
  ];
}

export function showPlan(plan) {
  const { settings, controls, wording } = plan;
  const wanted = Object.values(plan.requirements).filter(Boolean).length;
  const preset = choices.presets.find(({ name }) => name === settings.preset);
  fill("title", plan.name ?? preset?.title ?? "Your plan");
  fill("headline", wording.headline);
  fill("figures",
    figure(controls.length, controls.length === 1 ? "control to add" : "controls to add"),
    settings.cost !== "count" && figure(number(plan.cost), `${choices.display.cost_units[settings.cost]}s`),
    figure(`${wanted - plan.unmet.length} of ${wanted}`, "requirements met"),
    plan.risk && figure(percent(plan.risk.loss_cut), "of the modelled loss cut"));
  const shortfalls = plan.unmet.map(({ dimension, cause }) => hint(`${spoken(dimension)}: ${cause}`));
  fill("notes", plan.notes.map((note) => html("p", { class: "note" }, note)),
    shortfalls.length > 0 && folded(`Why ${counted(shortfalls.length, "requirement")} cannot be met`, shortfalls));
  fill("radar", heading("Coverage"), radar(plan, "Coverage of the seven dimensions"),
    hint(wording.coverage, " The equilibrium is the balance that the seven dimensions settle on."));
  fill("roadmap", roadmap(plan));
  fill("exposure", exposure(plan));
}

export function showBeside(theirs, ours) {
  byId("beside").hidden = !theirs;
  if (!theirs) return;
  fill("beside", heading("The paper's method"), radar(theirs, "Coverage by the paper's method"),
    html("p", {}, theirs.wording.headline, ` They mitigate ${percent(theirs.metrics.activity_mitigated)}
      of attacker activity, against ${percent(ours.metrics.activity_mitigated)}.`),
    theirs.controls.length > 0 && steps("later", theirs.controls, () => null),
    hint(theirs.wording.coverage, " So the two radars are not on the same scale."));
}

export function showCurve(plan) {
  fill("curve", heading("What a budget buys"), curve(plan, choices.display.cost_units[plan.settings.cost]),
    hint("The dot is this plan. Each other point is the plan that another budget would give."));
}

export function showTactics(tactics) {
  fill("tactics", heading("Attack techniques mitigated"),
    hint("By ATT&CK tactic, before and after this plan. For some techniques no control helps."),
    heatMap(tactics));
  const weak = tactics.filter(({ after, techniques }) => after < techniques / 2).map(({ name }) => name);
  fill("weak", weak.length > 0 && `Most techniques stay open in: ${weak.join(", ")}.`);
}
