// The radar, the curve and the heat map, each with its table.

import { folded, html, number, percent, spoken, svg, table } from "./dom.js";

const text = (x, y, anchor, content, kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, content);

const legend = (lines) => html("div", { class: "legend" }, Object.entries(lines).map(([kind, name]) =>
  html("span", {}, svg("svg", { "aria-hidden": "true" },
    svg("line", { class: kind, x2: "100%", y1: "50%", y2: "50%" })), name)));

export function radar(plan, label) {
  const names = Object.keys(plan.requirements);
  const point = (value, axis) => {
    const angle = (2 * Math.PI * axis) / names.length;
    return [130 * value * Math.sin(angle), -130 * value * Math.cos(angle)];
  };
  const outline = (kind, level) =>
    svg("polygon", { class: kind, points: names.map((name, axis) => point(level(name), axis)).join(" ") });
  const axes = names.map((name, axis) => {
    const [x, y] = point(1, axis);
    const anchor = Math.abs(x) < 60 ? "middle" : x > 0 ? "start" : "end";
    return [svg("line", { class: "grid", x2: x, y2: y }), text(x * 1.07, y * 1.12 + 5, anchor, spoken(name))];
  });
  const series = [plan.requirements, plan.coverage_before, plan.game.coverage, plan.coverage];
  return [
    svg("svg", { class: "chart", viewBox: "-255 -160 480 306", role: "img", "aria-label": label },
      [0.25, 0.5, 0.75, 1].map((ring) => outline("grid", () => ring)),
      axes,
      outline("achieved", (name) => plan.coverage[name]),
      outline("equilibrium", (name) => plan.game.coverage[name]),
      outline("required", (name) => plan.requirements[name]),
      [0.5, 1].map((ring) => text(0, 117 * ring - 4, "middle", percent(ring), "scale"))),
    legend({ required: "Required", equilibrium: "Equilibrium", achieved: "Achieved" }),
    folded("As a table", table(label, ["Dimension", "Required", "Before", "Equilibrium", "Achieved"],
      names.map((name) => [spoken(name), ...series.map((values) => percent(values[name]))]))),
  ];
}

export function curve(plan, unit) {
  const points = plan.curve;
  const most = Math.max(1, ...points.map(({ budget }) => budget));
  const x = (budget) => 46 + (404 * budget) / most;
  const y = (share) => 260 - 244 * share;
  const line = (kind, key) => svg("polyline", {
    class: kind, points: points.map((point) => [x(point.budget), y(point[key])]).join(" "),
  });
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(Math.max(1, most / 8))))
    .find((each) => most / each <= 8);
  const ticks = Array.from({ length: Math.floor(most / step) + 1 }, (_, at) => at * step);
  const here = points.findLast(({ budget }) => budget <= (plan.settings.budget ?? most));
  const label = "Coverage against budget";
  return [
    svg("svg", { class: "chart", viewBox: "0 0 470 306", role: "img", "aria-label": label },
      [0, 0.25, 0.5, 0.75, 1].map((share) => [
        svg("line", { class: "grid", x1: x(0), x2: x(most), y1: y(share), y2: y(share) }),
        text(40, y(share) + 4, "end", percent(share), "scale"),
      ]),
      ticks.map((budget) => text(x(budget), 277, "middle", number(budget), "scale")),
      text(x(most / 2), 298, "middle", `Budget, in ${unit}s`),
      line("activity", "activity_mitigated"),
      line("met", "satisfaction_coverage"),
      here && svg("circle", { class: "here", r: 7, cx: x(here.budget), cy: y(here.satisfaction_coverage) })),
    legend({ met: "Requirements met", activity: "Attacker activity mitigated" }),
    folded("As a table", table(label, ["Budget", "Requirements met", "Attacker activity mitigated"],
      points.map((point) =>
        [number(point.budget), percent(point.satisfaction_coverage), percent(point.activity_mitigated)]))),
  ];
}

export function heatMap(tactics) {
  const cell = (count, total) => {
    const node = html("span", { class: "heat" }, `${count} of ${total}`);
    node.style.setProperty("--part", `${(100 * count) / total}%`);
    return node;
  };
  return table("Techniques mitigated, by tactic", ["Attacker's aim", "Before", "After"],
    tactics.map(({ name, techniques, before, after }) =>
      [name, cell(before, techniques), cell(after, techniques)]));
}
