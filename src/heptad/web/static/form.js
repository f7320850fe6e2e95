// The form: it writes to the state, and shows what the state holds.

import { byId, counted, fill, html } from "./dom.js";
import { api, attempt, mark, send } from "./server.js";
import {
  choices, chosenPreset, levels, option, state, toggled, update, watch, watchPlanning,
} from "./state.js";

function setLevels(wanted) {
  const present = levels();
  update({ preset: "", levels: choices.dimensions.map(({ id }, at) => wanted[id] ?? present[at]) });
}

function slider({ id, label, definition }) {
  return html("div", { class: "slider" },
    html("label", { for: id }, label),
    html("span", { id: `${id}-level`, "aria-hidden": "true" }),
    html("p", { id: `${id}-meaning`, class: "hint" }, definition),
    html("input", {
      id, type: "range", min: 0, max: 100, "aria-describedby": `${id}-meaning`,
      input: ({ target }) => setLevels({ [id]: Number(target.value) }),
    }));
}

function question({ text, answers }, at) {
  const change = ({ target }) => {
    const wanted = Object.entries(answers[target.value].requirements);
    setLevels(Object.fromEntries(wanted.map(([id, level]) => [id, Math.round(100 * level)])));
  };
  return [
    html("label", { for: `question-${at}` }, text),
    html("select", { id: `question-${at}`, change },
      html("option", { value: "", disabled: true, selected: true }, "Choose"),
      answers.map((answer, value) => html("option", { value }, answer.text))),
  ];
}

function tick({ id, title }) {
  const change = ({ target }) => update({
    have: toggled(state.have, id, target.checked), exclude: toggled(state.exclude, id, false),
  });
  return html("label", { class: "tick" },
    html("input", { type: "checkbox", value: id, change }), `${id} ${title}`);
}

function chips(key, describe) {
  fill(`${key}-list`, state[key].map((item) => html("button", {
    type: "button",
    "aria-label": `${describe(item)}: remove`,
    click: () => {
      update({ [key]: toggled(state[key], item, false) });
      byId("against").focus();
    },
  }, `${describe(item)} ×`)));
}

async function upload({ target }) {
  const [file] = target.files;
  if (!file) return;
  fill("have-notes");
  await attempt("have", async () => {
    const path = `api/uploads/have?${new URLSearchParams({ name: file.name })}`;
    const { notes, ...found } = await (await send(path, { method: "POST", body: file })).json();
    const controls = [...found.controls, ...found.enhancements];
    fill("have-notes", [`${file.name} has ${counted(controls.length, "control")} in place.`, ...notes].join(" "));
    update({ have: [...new Set([...state.have, ...controls])] });
  });
  // Otherwise choosing the same file again, once it is mended, would do nothing.
  target.value = "";
}

/** The server resolves the name first, so that what was typed stays until it is right. */
const addOpponent = () => attempt("against", async () => {
  const typed = byId("against").value.trim();
  if (!typed) return;
  const against = [...state.against, typed];
  const { settings } = await api("recommend", { preset: choices.presets[0].name, against });
  byId("against").value = "";
  update({ against: settings.against });
});

function show() {
  byId("preset").value = chosenPreset()?.name ?? "";
  fill("reasoning", chosenPreset()?.reasoning);
  choices.dimensions.forEach(({ id }, at) => {
    byId(id).value = levels()[at];
    fill(`${id}-level`, `${levels()[at]}%`);
  });
  if (document.activeElement !== byId("budget")) byId("budget").value = state.budget;
  byId("cost").value = state.cost || option("cost").default;
  byId("pool").checked = state.pool === "software";
  for (const box of byId("have-list").querySelectorAll("input")) {
    box.checked = state.have.includes(box.value);
  }
  fill("have-count", state.have.length > 0 && `${state.have.length} in place`);
  chips("against", (id) => choices.opponents.find((each) => each.id === id)?.name ?? id);
  chips("exclude", (id) => `Ruled out: ${id}`);
}

export function startForm() {
  fill("preset", choices.presets.map(({ name, title }) => html("option", { value: name }, title)),
    html("option", { value: "", disabled: true }, "Your own requirements"));
  fill("cost", option("cost").choices.map((value) => html("option", { value }, `${choices.display.cost_units[value]}s`)));
  fill("questions", choices.questions.map(question));
  fill("sliders", choices.dimensions.map(slider));
  fill("have-list", choices.controls.map(tick));
  fill("opponents", choices.opponents.map(({ id, name }) => html("option", { value: name }, id)));

  const on = (id, event, listener) => byId(id).addEventListener(event, listener);
  on("form", "submit", (event) => event.preventDefault());
  on("jump", "click", () => {
    byId("result").focus({ preventScroll: true });
    byId("result").scrollIntoView();
  });
  on("preset", "change", ({ target }) => {
    for (const select of byId("questions").querySelectorAll("select")) select.value = "";
    update({ preset: target.value, levels: [] });
  });
  on("budget", "input", ({ target }) => update({ budget: target.value }));
  on("cost", "change", ({ target }) => update({ cost: target.value }));
  on("pool", "change", ({ target }) => update({ pool: target.checked ? "software" : "all" }));
  on("paper", "change", ({ target }) => update({ paper: target.checked ? "on" : "" }));
  on("have", "change", upload);
  on("have-search", "input", ({ target }) => {
    for (const label of byId("have-list").children) {
      label.hidden = !label.textContent.toLowerCase().includes(target.value.trim().toLowerCase());
    }
  });
  on("add-against", "click", addOpponent);
  on("against", "keydown", ({ key }) => key === "Enter" && addOpponent());
  on("against", "input", () => mark("against", ""));
  watchPlanning(show);
  watch(["paper"], () => (byId("paper").checked = Boolean(state.paper)));
}
