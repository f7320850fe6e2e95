// The dialog that explains one control.

import { byId, fill, folded, hint, html, number, percent, spoken, table } from "./dom.js";
import { api, attempt } from "./server.js";
import { choices, state, subject, toggled, update, watch } from "./state.js";

const MOST_USED = 6;

export const controlButton = (id, title = "") =>
  html("button", { type: "button", class: "link", click: () => update({ control: id }) }, `${id} ${title}`.trim());

const standing = (text) => html("span", { class: choices.display.soft_standings.includes(text) ? "badge soft" : "badge" }, text);

/** A table of evidence, in which each row ends with where it came from. */
const evidence = (label, headers, items, cells) =>
  table(label, [...headers, "Standing", "Source"],
    items.map((item) => [...cells(item), standing(item.standing), item.source]));

const section = (title, items, ...content) => items.length > 0 && [html("h3", {}, title), content];

function actions({ id }) {
  const action = (key, other, label, undo) => {
    const is = state[key].includes(id);
    const changes = { [key]: toggled(state[key], id, !is), [other]: toggled(state[other], id, false) };
    return html("button", { click: () => update({ ...changes, control: "" }) }, is ? undo : label);
  };
  return html("div", { class: "chips" },
    action("have", "exclude", "We have this already", "We do not have this"),
    action("exclude", "have", "Rule it out", "Allow it again"));
}

function verdict({ status, rank, reason, what_if: whatIf }) {
  const title = { recommended: `Why it is step ${rank}`, "in place": "In place", "left out": "Why it is not in the plan" };
  return [html("h3", {}, title[status]), html("p", {}, reason), whatIf && html("p", {}, whatIf.summary)];
}

function explanation(control) {
  const { needs, threats, techniques, shares, scores, outcomes, mechanisms, contribution } = control;
  const named = ({ id, name }) => [`${id} ${name}`];
  const used = (label, items) =>
    evidence(label, ["Technique", "Attackers"], items, (item) => [...named(item), item.value]);
  const origin = (key) => (control.overlaid[key] ? `from ${control.overlaid[key]}` : standing("model-labelled"));
  return [
    html("header", {},
      html("h2", { id: "control-title" }, `${control.id} ${control.title}`),
      html("button", { autofocus: true, click: () => byId("control").close() }, "Close")),
    html("p", { class: "lead" }, control.summary, " ", origin("summary")),
    hint(control.baseline ? `In NIST's ${control.baseline} baseline. ` : "In none of NIST's baselines. ",
      `Effort ${control.effort}, where 1 is hours and 8 a programme. `, origin("effort")),
    actions(control),
    verdict(control),
    html("h3", {}, "What it needs first"),
    needs.length
      ? evidence("Prerequisites", ["Control"], needs, ({ id, name }) => [controlButton(id, name)])
      : html("p", {}, "No other control."),
    section("What it protects", shares,
      evidence("Shares", ["Dimension", "Share", "Gives"], shares, ({ id, value }) =>
        [spoken(id), percent(value), id in contribution ? percent(contribution[id]) : "–"]),
      hint(control.justification)),
    section("Threats that it counters", threats, evidence("Threats", ["Threat"], threats, ({ name }) => [name])),
    section("Techniques that it mitigates", techniques,
      used("The most used techniques", techniques.slice(0, MOST_USED)),
      techniques.length > MOST_USED &&
        folded(`The other ${techniques.length - MOST_USED}`, used("Other techniques", techniques.slice(MOST_USED)))),
    section("Where its score comes from", scores,
      evidence("Scores", ["Measure", "Value"], scores, ({ name, value }) => [name, number(value)])),
    mechanisms.length > 0 && folded("Ways to put it into practice", evidence("Mechanisms", ["Mechanism"], mechanisms, named)),
    outcomes.length > 0 && folded("CSF outcomes that it supports", evidence("Outcomes", ["Outcome"], outcomes, named)),
    control.statement && folded("NIST's wording", html("pre", {}, control.statement)),
  ];
}

async function show() {
  const { control } = state;
  const dialog = byId("control");
  if (!control) return dialog.close();
  await attempt("page", async () => {
    const answer = await api("explain", { ...subject(), control });
    if (control !== state.control) return;
    fill("control", explanation(answer));
    if (!dialog.open) dialog.showModal();
    dialog.querySelector("[autofocus]").focus();
  });
}

export function startControl() {
  byId("control").addEventListener("close", () => update({ control: "" }));
  watch(["control"], show);
}
