// Keeping the plan up to date: the quick answer first, and the slower ones once the form is still.

import { byId, fill } from "./dom.js";
import { showBeside, showCurve, showPlan, showTactics } from "./result.js";
import { api, asJson, attempt, coalesced, mark, report, send } from "./server.js";
import { request, showing, state, subject, update, watch, watchPlanning } from "./state.js";

const FIELDS = ["page", "preset", "requirements", "budget", "cost", "exclude"];
const STILL_FOR = 300;

let plan;
let pause;
let version = 0;

const busy = (id, is) => byId(id).setAttribute("aria-busy", is);

/** A saved run may have options that the form lacks, so its own are sent back. */
function asked() {
  if (!state.run) return request();
  const { costs, default_cost: fallback, ...settings } = plan.settings;
  const own = { ...costs, ...(fallback !== null && { default: fallback }) };
  const cost = settings.cost === "own" ? own : settings.cost;
  return { ...settings, preset: state.preset || null, cost, requirements: plan.requirements };
}

const addDetail = coalesced(async () => {
  const mine = version;
  const parts = [
    ["beside", () => state.paper && api("recommend", { ...asked(), model: null, selector: null, pool: state.pool || null, paper: true }), showBeside],
    ["tactics", () => api("tactics", subject()), showTactics],
    ["curve", () => (plan.curve.length ? plan : api("recommend", { ...asked(), curve: true })), showCurve],
  ];
  for (const [id, fetchPart, show] of parts) {
    if (mine !== version) return;
    try {
      show(await fetchPart(), plan);
    } catch (error) {
      if (mine === version) fill(id, error.message);
    }
    busy(id, mine !== version);
  }
});

const replan = coalesced(async () => {
  const mine = version;
  try {
    plan = await (state.run ? api(`runs/${encodeURIComponent(state.run)}`) : api("recommend", request()));
    for (const field of FIELDS) mark(field, "");
    byId("result").classList.remove("stale");
    showPlan(plan);
    if (mine === version) pause = setTimeout(addDetail, STILL_FOR);
  } catch (error) {
    if (mine !== version) return;
    for (const field of FIELDS) mark(field, "");
    byId("result").classList.toggle("stale", Boolean(plan));
    report(error);
  }
  busy("result", mine !== version);
});

function refresh() {
  version += 1;
  clearTimeout(pause);
  for (const id of ["result", "beside", "tactics", "curve"]) busy(id, true);
  fill("saved", state.run ? `This is the saved run ${state.run}.` : "Nothing is saved until you choose Save.");
  replan();
}

const save = () => attempt("name", async () => {
  const saved = await api("runs", { ...asked(), name: byId("name").value.trim() || null });
  update({ run: saved.run });
});

const download = () => attempt("format", async () => {
  const response = await send("api/export", asJson({ ...subject(), format: byId("format").value }));
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(await response.blob());
  anchor.download = response.headers.get("content-disposition").match(/filename="(.+)"/)[1];
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
});

export const openRun = (run) => attempt("page", async () => {
  history.pushState(null, "", location.hash);
  update(showing(await api(`runs/${encodeURIComponent(run)}`)));
});

export function startPlan() {
  byId("save").addEventListener("click", save);
  byId("download").addEventListener("click", download);
  watchPlanning(refresh);
  watch(["paper"], refresh);
}
