// Everything that decides the view. It is kept in the address, so that a link restores it.

const PLANNING = {
  preset: "enterprise", levels: [], budget: "", cost: "", pool: "",
  have: [], exclude: [], against: [],
};
const DEFAULTS = {
  view: "plan", ...PLANNING, paper: "", run: "", control: "", search: "", compare: [], query: "",
};

export const state = {};
/** What the server offers: dimensions, presets, questions, controls, and so on. */
export const choices = {};

const listeners = [];
let writing;

/** Call back when any of these keys changes, and on opening a link. */
export const watch = (keys, listener) => listeners.push({ keys, listener });

export const watchPlanning = (listener) => watch([...Object.keys(PLANNING), "run"], listener);

function announce(changed) {
  for (const { keys, listener } of listeners) if (keys.some((key) => changed.includes(key))) listener();
}

export function link(changes = {}) {
  const written = new URLSearchParams();
  for (const [key, value] of Object.entries({ ...state, ...changes })) {
    if (String(value) !== String(DEFAULTS[key]) || key === "view") written.set(key, value);
  }
  return `#${String(written).replaceAll("%2C", ",")}`;
}

/** A change to the request leaves the saved run that was on show. */
export function update(changes) {
  const replans = Object.keys(changes).some((key) => key in PLANNING);
  const all = replans ? { run: "", ...changes } : changes;
  Object.assign(state, all);
  // Browsers limit how often the address may change, and a slider would pass that limit.
  clearTimeout(writing);
  writing = setTimeout(() => history.replaceState(null, "", link()), 100);
  announce(Object.keys(all));
}

export function readAddress() {
  clearTimeout(writing);
  const written = new URLSearchParams(location.hash.slice(1));
  const changed = [];
  for (const [key, fallback] of Object.entries(DEFAULTS)) {
    const text = written.get(key) ?? String(fallback);
    if (!(key in state) || text !== String(state[key])) changed.push(key);
    state[key] = Array.isArray(fallback) ? text.split(",").filter(Boolean) : text;
  }
  announce(changed);
}

export const toggled = (list, item, wanted) =>
  [...list.filter((each) => each !== item), ...(wanted ? [item] : [])];

/** How the server declares an option: its choices and its default. */
export const option = (name) => choices.options.find((each) => each.name === name);

export const chosenPreset = () => choices.presets.find((preset) => preset.name === state.preset);

/** The sliders' values in per cent, in the order of the dimensions. */
export const levels = () => choices.dimensions.map(({ id }, at) =>
  Number(state.levels[at] ?? Math.round(100 * (chosenPreset()?.requirements[id] ?? 0))));

export const request = () => ({
  requirements: Object.fromEntries(choices.dimensions.map(({ id }, at) => [id, levels()[at] / 100])),
  preset: state.preset || null,
  budget: state.budget.trim() || null,
  cost: state.cost || null,
  pool: state.pool || null,
  have: state.have,
  exclude: state.exclude,
  against: state.against,
});

/** What explanations and downloads are about. */
export const subject = () => (state.run ? { run: state.run } : { request: request() });

/** The changes that show a saved run, with the form set to what it asked. */
export const showing = ({ run, settings, requirements }) => ({
  view: "plan",
  run,
  preset: choices.presets.some(({ name }) => name === settings.preset) ? settings.preset : "",
  levels: choices.dimensions.map(({ id }) => Math.round(100 * requirements[id])),
  budget: settings.cost === "own" ? "" : String(settings.budget ?? ""),
  cost: option("cost").choices.includes(settings.cost) ? settings.cost : "",
  pool: settings.pool,
  have: settings.have,
  exclude: settings.exclude,
  against: settings.against,
});
