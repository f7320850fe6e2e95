// The query box. It goes through the SPARQL endpoint, and so under its limits.

import { byId, counted, fill, html, table } from "./dom.js";
import { api, attempt, send } from "./server.js";
import { choices, state, update, watch } from "./state.js";

const MOST_ROWS = 1000;

/** A named query without its prefixes, and with its parameters filled in. */
async function example(name) {
  const runs = (await api("runs?limit=2")).map(({ run }) => `run:${run}`);
  const terms = {
    run: state.run ? `run:${state.run}` : runs[0], other: runs[1], control: "control:si-4", technique: "technique:T1486",
  };
  return choices.queries.find((query) => query.name === name).text
    .replace(/^PREFIX .*\n/gm, "")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/VALUES \?(\w+) \{ UNDEF \}/g, (_, key) => `VALUES ?${key} { ${terms[key] ?? "run:none-is-saved"} }`);
}

function showResults({ head, results, boolean }) {
  if (!results) return fill("answered", boolean ? "Yes." : "No.");
  const rows = results.bindings;
  const short = (term) => term?.value.replace("https://w3id.org/heptad/id/", "");
  fill("answered", `${counted(rows.length, "row")}.`, rows.length > MOST_ROWS && ` The first ${MOST_ROWS} are shown.`);
  fill("answer", rows.length > 0 &&
    table("Results", head.vars, rows.slice(0, MOST_ROWS).map((row) => head.vars.map((name) => short(row[name])))));
}

const ask = () => attempt("query", async () => {
  fill("answer");
  fill("answered", "Running…");
  const response = await send("sparql", {
    method: "POST",
    headers: { Accept: "application/sparql-results+json, text/turtle" },
    body: new URLSearchParams({ query: state.query }),
  }).finally(() => fill("answered"));
  if (response.headers.get("content-type").includes("json")) showResults(await response.json());
  else fill("answer", html("pre", {}, await response.text()));
});

export function startQuery() {
  fill("example", html("option", { value: "", disabled: true, selected: true }, "Choose a question"),
    choices.queries.map(({ name, question }) => html("option", { value: name }, `${name}: ${question.split("?")[0]}?`)));
  byId("example").addEventListener("change", ({ target }) =>
    attempt("query", async () => update({ query: await example(target.value) })));
  byId("query").addEventListener("input", ({ target }) => update({ query: target.value }));
  byId("ask").addEventListener("click", ask);
  watch(["query"], () => {
    if (byId("query").value !== state.query) byId("query").value = state.query;
  });
}
