// Everything that decides the view. It is kept in the address, so that a link restores it.

/** Who the user is, and what they need. */
const ORGANISATION = {
  preset: "enterprise", levels: [], sector: "", staff: "", situation: [], data: "", against: [],
};
const PLANNING = {
  ...ORGANISATION, platform: [], framework: "", budget: "", unit: "days", cost: "", pool: "",
  have: [], partly: [], lacking: [], include: [], exclude: [],
  // These two are JSON: the findings of each file, and the options that have no key of their own.
  files: "[]", more: "{}",
};
const DEFAULTS = {
  view: "plan", ...PLANNING, pace: "", start: "", paper: "", run: "", control: "", path: "",
  gap: "", search: "", compare: [], query: "",
};

export const state = {};
/** What the server offers: dimensions, presets, questions, controls, and so on. */
export const choices = {};

const listeners = [];
let writing;

/** Call back when any of these keys changes, and on opening a link. */
export const watch = (keys, listener) => listeners.push({ keys, listener });

export const watchPlanning = (listener) => watch([...Object.keys(PLANNING), "run"], listener);

export const watchOrganisation = (listener) => watch(Object.keys(ORGANISATION), listener);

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

/** What the example needs, in per cent. The data that is held moves its need of privacy. */
function usualLevel(id) {
  const level = Math.round(100 * (chosenPreset()?.requirements[id] ?? 0));
  return (id === "privacy" && { staff: Math.min(level, 25), customers: Math.max(level, 40) }[state.data]) || level;
}

/** The sliders' values in per cent, in the order of the dimensions. */
export const levels = () => choices.dimensions.map(({ id }, at) => Number(state.levels[at] ?? usualLevel(id)));

function parsed(text, fallback) {
  try {
    const value = JSON.parse(text);
    return value?.constructor === fallback.constructor ? value : fallback;
  } catch {
    return fallback; // The link was cut short.
  }
}

export const files = () => parsed(state.files, []);
export const more = () => parsed(state.more, {});
export const nameOf = (control) => choices.names[control] ?? control;

/** The changes that mark some controls in one of these ways, or in none. */
export function marking(controls, way) {
  const ways = ["have", "partly", "lacking", "include", "exclude"];
  // What the user says now replaces what a sheet of theirs said. It cannot undo a scanner's check.
  const isCheck = ({ verdict }) => ["passed", "failed"].includes(verdict);
  const unsaid = (finding) => (isCheck(finding) || !["have", "partly", "lacking"].includes(way) ? finding
    : { ...finding, controls: finding.controls.filter((id) => !controls.includes(id)) });
  const kept = files().map(({ name, findings }) =>
    ({ name, findings: findings.map(unsaid).filter((each) => each.controls.length) }));
  const marked = (key) => [...state[key].filter((id) => !controls.includes(id)), ...(key === way ? controls : [])];
  return { ...Object.fromEntries(ways.map((key) => [key, marked(key)])), files: JSON.stringify(kept) };
}
