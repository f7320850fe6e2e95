// Building the page. A string always becomes a text node, so markup in it is never parsed.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

/** An element. A function among the attributes listens to the event of that name. */
export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace an element's content. What was unfolded stays so, and the focus stays where it was. */
export function fill(id, ...children) {
  const node = byId(id);
  const open = [...node.querySelectorAll("details")].map((details) => details.open);
  const focused = node.contains(document.activeElement) && document.activeElement.textContent;
  node.replaceChildren(...present(children));
  node.querySelectorAll("details").forEach((details, at) => (details.open = open[at] ?? false));
  if (focused) {
    const same = [...node.querySelectorAll("button, summary")];
    same.find((each) => each.textContent === focused)?.focus({ preventScroll: true });
  }
}

export const hint = (...text) => html("p", { class: "hint" }, text);

export const folded = (label, ...content) => html("details", {}, html("summary", {}, label), content);

export function table(label, headers, rows) {
  const head = html("tr", {}, headers.map((text) => html("th", { scope: "col" }, text)));
  const body = rows.map((row) => html("tr", {}, row.map((cell) => html("td", {}, cell))));
  return html("div", { class: "scroll", role: "group", tabindex: 0, "aria-label": label },
    html("table", {}, html("thead", {}, head), html("tbody", {}, body)));
}

/** As on the command line, a share that is neither none nor all never rounds to either. */
export function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return share >= 0.995 && share < 1 - 1e-9 ? ">99%" : `${Math.round(share * 100)}%`;
}

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 3 });

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const spoken = (key) => key[0].toUpperCase() + key.slice(1).replaceAll("_", "-");
