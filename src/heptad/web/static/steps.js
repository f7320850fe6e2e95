// The steps on a time line: now, next and later.

import { controlButton } from "./control.js";
import { bullets, button, byId, chip, fill, folded, hint, html, on, setValue, sized } from "./dom.js";
import { mark } from "./server.js";
import { choices, marking, nameOf, state, update, watch } from "./state.js";

const DAYS_IN_A_MONTH = 365.25 / 12;
const CHECKS_SHOWN = 5;

let shown;

const pace = () => (Number(state.pace) >= 1 ? Number(state.pace) : choices.display.pace);
const start = () => (Number.isNaN(Date.parse(state.start)) ? new Date().toLocaleDateString("sv") : state.start);
export const timing = () => ({ pace: pace(), start: start() });

function due(days) {
  const later = Math.ceil((days / pace()) * DAYS_IN_A_MONTH - 1e-9);
  return new Date(Date.parse(start()) + later * 864e5).toLocaleDateString("en", { month: "short", year: "numeric", timeZone: "UTC" });
}

function checks(step) {
  const failed = ({ id }) => step.failed_checks.includes(id);
  const line = (check) => [html("code", {}, check.id), failed(check) && html("strong", { class: "failed" }, " Failed."), ` ${check.setting ?? ""}`];
  const unlisted = step.failed_checks.filter((id) => !step.checks.some((check) => check.id === id));
  return [
    unlisted.length > 0 && html("p", {}, html("strong", { class: "failed" }, "Checks that failed: "), unlisted.join(", ")),
    Object.entries(Object.groupBy(step.checks.toSorted((a, b) => failed(b) - failed(a)), ({ scanner }) => scanner))
      .map(([scanner, all]) => [
        html("h4", {}, `Check it with ${scanner}`),
        bullets(all.slice(0, CHECKS_SHOWN).map(line)),
        all.length > CHECKS_SHOWN && folded(`${all.length - CHECKS_SHOWN} more`, bullets(all.slice(CHECKS_SHOWN).map(line))),
      ]),
  ];
}

function work(step, words) {
  const isMust = state.include.includes(step.control);
  return html("div", { class: "work" },
    html("p", {}, step.reason),
    step.prerequisites.map(({ name, do: actions }) => folded(`First: ${name}`, bullets(actions))),
    bullets(step.do),
    step.done_when && html("p", {}, html("strong", {}, "Done when: "), step.done_when),
    checks(step),
    step.serves.length > 0 && html("p", {}, html("strong", {}, "Bears on: "), step.serves.join(", ")),
    hint(step.owner && `Usually done by ${step.owner}. `, words.range),
    html("p", { class: "wrap" },
      button("Done", () => update(marking(step.controls, "have"))),
      button("Not for us", () => update(marking([step.control], "exclude"))),
      button("A must", () => update(marking([step.control], isMust ? null : "include")), { "aria-pressed": String(isMust) }),
      controlButton(step.control, step.title)));
}

/** Its content is built when it is opened, since a framework can bring hundreds. */
function item(step, number, span) {
  const words = shown.wording.risk.steps[step.control];
  const toggle = ({ target }) => target.open && target.children.length === 1 && target.append(work(step, words));
  const bar = span && sized(html("span", { class: "span" }), { from: span.from / span.whole, to: span.to / span.whole });
  const details = html("details", { "data-key": step.control, toggle },
    html("summary", {},
      html("span", { class: "rank" }, number),
      html("span", {}, html("strong", {}, words.title), html("span", { class: "hint figures" }, words.figures)),
      span && html("span", { class: "when hint" }, `by ${due(span.to)}`, bar)));
  if (byId("roadmap").querySelector(`[data-key="${CSS.escape(step.control)}"]`)?.open) details.append(work(step, words));
  return html("li", {}, details);
}

function timeLine({ steps, next_steps: further, wording }) {
  const whole = steps.reduce((sum, { days }) => sum + days, 0) || 1;
  let worked = 0;
  const spans = steps.map((step, at) => ({ step, number: at + 1, whole, from: worked, to: (worked += step.days) }));
  const horizons = Object.groupBy(spans, ({ from }) => choices.display.horizons.findLast(([, month]) => from / pace() >= month)[0]);
  return [
    !steps.length && html("p", {}, wording.headline),
    Object.entries(horizons).map(([name, some]) => [
      html("h3", {}, name),
      html("ol", { class: "steps", start: some[0].number }, some.map((span) => item(span.step, span.number, span))),
    ]),
    further.length > 0 && [
      html("h3", {}, wording.risk.next_heading.replace("Next", "Beyond the plan")),
      html("ul", { class: "steps beyond" }, further.map((step) => item(step, "+"))),
    ],
  ];
}

/** Under the models that have no steps. */
export const controlList = (controls, detail = () => null) => html("ol", {}, controls.map((control) =>
  html("li", {}, controlButton(control.id, control.title), detail(control))));

export function showSteps(plan = shown) {
  shown = plan;
  setValue("pace", state.pace || pace());
  setValue("start", start());
  mark("pace", state.pace && !(Number(state.pace) >= 1) ? `Give a number of 1 or more. Until then it is ${pace()}.` : "");
  if (!plan) return;
  byId("timing").hidden = !plan.risk;
  fill("roadmap", plan.risk ? timeLine(plan)
    : controlList(plan.controls, ({ summary, reason }) => [html("p", {}, summary), hint(reason)]));
}

export function startSteps() {
  on("pace", "input", ({ target }) => update({ pace: target.value }));
  on("start", "change", ({ target }) => update({ start: target.value }));
  watch(["pace", "start"], () => showSteps());
  watch(["include", "exclude"], () => {
    for (const [way, label] of Object.entries({ include: "A must", exclude: "Not for us" })) {
      fill(`${way}-list`, state[way].map((id) => chip(`${label}: ${nameOf(id)}`, () => update(marking([id], null)))));
    }
  });
}
