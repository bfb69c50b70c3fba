"use strict";

// Text from the data only ever reaches the page as a text node.

const NODE = { width: 168, height: 42, gapX: 14, gapY: 10, gapLayer: 46, margin: 20 };
const CROWDED = 400;
const MOST_MATCHES = 100;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const beans = data.beans;
const byName = new Map(beans.map((bean) => [bean.name, bean]));
const SVG = document.querySelector("template").content.firstElementChild.namespaceURI;
let selected = null;

for (const bean of beans) {
  bean.users = [];
  bean.text = searchText(bean.name, bean.type, ...bean.aliases, ...bean.provides, ...bean.annotations, ...bean.entry_points.map(entryText));
}
for (const bean of beans) {
  for (const edge of bean.dependencies) {
    Object.assign(edge, { from: bean, to: byName.get(edge.bean) });
    edge.to.users.push(edge);
  }
}

function entryText({ kind, label, function: name }) {
  return label ? `${kind}: ${label} → ${name}` : `${kind}: ${name}`;
}

function searchText(...parts) {
  return parts.join("\n").toLowerCase();
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  for (const child of children.flat()) node.append(child);
  return node;
}

function button(bean, className, ...children) {
  const node = element("button", className, ...children);
  node.addEventListener("click", () => select(bean));
  return node;
}

const link = (bean) => button(bean, "link", bean.name);
const shortType = (type) => (type ?? "").replace(/\w+::/g, "");
const scopeClass = (bean) => (["singleton", "prototype"].includes(bean.scope) ? bean.scope : "scoped");

function duration(micros) {
  if (micros < 1e3) return `${micros.toFixed(1)} µs`;
  return micros < 1e6 ? `${(micros / 1e3).toFixed(1)} ms` : `${(micros / 1e6).toFixed(2)} s`;
}

// Each bean stands one layer below the lowest of its users. Only deferred edges can loop, so they give way.
function layers() {
  const waiting = new Map(beans.map((bean) => [bean, new Set(bean.users)]));
  const waitsOnlyFor = (mayIgnore) => [...waiting.keys()].filter((bean) => [...waiting.get(bean)].every(mayIgnore));
  const all = [];
  for (let layer = waitsOnlyFor(() => false); waiting.size > 0; ) {
    if (layer.length === 0) layer = waitsOnlyFor((edge) => edge.deferred);
    all.push(layer);
    for (const bean of layer) waiting.delete(bean);
    const frees = (edge) => waiting.get(edge.to)?.delete(edge) && waiting.get(edge.to).size === 0;
    layer = layer.flatMap((bean) => bean.dependencies).filter(frees).map((edge) => edge.to);
  }
  return all;
}

// A layer is sorted under its users to save crossings, and wraps rather than scrolling sideways.
function place(width) {
  const step = NODE.width + NODE.gapX;
  const perRow = Math.max(1, Math.floor((width - 2 * NODE.margin + NODE.gapX) / step));
  let y = NODE.margin;
  for (const bean of beans) bean.y = Infinity;
  for (const layer of layers()) {
    for (const bean of layer) {
      const above = bean.users.filter((edge) => edge.from.y < y).map((edge) => edge.from.x);
      bean.pull = above.length > 0 ? above.reduce((a, b) => a + b) / above.length : Number(bean.dependencies.length === 0);
    }
    layer.sort((a, b) => a.pull - b.pull);
    for (let start = 0; start < layer.length; start += perRow) {
      const row = layer.slice(start, start + perRow);
      const left = (width - row.length * step + NODE.gapX) / 2;
      row.forEach((bean, column) => Object.assign(bean, { x: left + column * step, y }));
      y += NODE.height + NODE.gapY;
    }
    y += NODE.gapLayer;
  }
  return y;
}

function svg(tag, attributes = {}) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

// An edge that skips layers bows out, so that it is not hidden behind the beans between.
function curve({ from, to, deferred }) {
  const [x1, y1, x2, y2] = [from.x + NODE.width / 2, from.y + NODE.height, to.x + NODE.width / 2, to.y];
  const span = Math.abs(y2 - y1);
  const isHidden = (span > 2 * NODE.gapLayer || y2 < y1) && Math.abs(x2 - x1) < NODE.width / 2;
  const [bow, bend] = [isHidden ? Math.min(NODE.width + span / 8, 2.5 * NODE.width) : 0, Math.min(span / 2, 120)];
  const d = `M${x1},${y1} C${x1 + bow},${y1 + bend} ${x2 + bow},${y2 - bend} ${x2},${y2}`;
  return svg("path", { d, class: deferred ? "deferred" : "" });
}

function drawGraph() {
  const height = place(byId("graph").clientWidth);
  const edges = beans.flatMap((bean) => bean.dependencies);
  const lines = svg("svg");
  for (const edge of edges) lines.append(curve(edge));
  lines.append(svg("g", { id: "focus" }));

  for (const bean of beans) {
    bean.node = button(bean, `node ${scopeClass(bean)}`, element("span", "", bean.name), element("span", "faint", shortType(bean.type)));
    bean.node.classList.toggle("abstract", bean.flags.includes("abstract"));
    bean.node.title = bean.name;
    bean.node.style.cssText = `left: ${bean.x}px; top: ${bean.y}px; width: ${NODE.width}px; height: ${NODE.height}px`;
  }
  const canvas = element("div", edges.length > CROWDED ? "crowded" : "", lines, beans.map((bean) => bean.node));
  canvas.id = "canvas";
  canvas.style.height = `${height}px`;
  byId("graph").replaceChildren(canvas);
  search();
  highlight();
}

function drawTimeline() {
  const timed = beans.filter((bean) => bean.timing).sort((a, b) => a.timing.start_us - b.timing.start_us);
  if (timed.length === 0) {
    const how = "No timings. Build the context with record_timings(true), and take its graph() once it runs.";
    return byId("timeline").append(element("p", "faint", how));
  }
  const total = timed.reduce((end, { timing }) => Math.max(end, timing.start_us + timing.duration_us), 1e-3);
  const chain = new Set(data.longest_chain);
  const chainTime = data.longest_chain.reduce((sum, name) => sum + byName.get(name).timing.duration_us, 0);
  const summary = `The last bean was built after ${duration(total)}. The longest chain, in orange, takes ${duration(chainTime)}.`;
  byId("timeline").append(element("p", "faint", summary));
  for (const bean of timed) {
    const bar = element("span", "bar");
    bar.style.cssText = `margin-left: ${(100 * bean.timing.start_us) / total}%; width: ${(100 * bean.timing.duration_us) / total}%`;
    const cells = [element("span", "code", bean.name), element("span", "", bar), element("span", "faint", duration(bean.timing.duration_us))];
    bean.row = button(bean, chain.has(bean.name) ? "row longest" : "row", cells);
    byId("timeline").append(bean.row);
  }
}

function drawLeftOut() {
  for (const out of data.left_out) {
    const place = element("p", "code faint", [out.type, out.location].filter(Boolean).join(" · "));
    out.row = element("div", "absentee", element("strong", "", out.name), place, element("p", "", out.reason));
    out.text = searchText(out.name, out.type, out.reason);
    byId("left-out").append(out.row);
  }
  if (data.left_out.length === 0) byId("left-out").append(element("p", "faint", "No bean was left out."));
}

function group(title, items) {
  return items.length === 0 ? [] : [element("h3", "", title), element("ul", "", items.map((item) => element("li", "", item)))];
}

function details(bean) {
  const code = (text) => element("span", "code", text);
  const edge = (other, { point, rule, deferred }, why) => [
    link(other),
    element("p", "faint", point.replaceAll("`", "") + (deferred ? ", on demand" : "") + (why ? `: ${rule}` : "")),
  ];
  const wrapper = ({ kind, bean: name, trait, methods }) => [
    byName.has(name) ? link(byName.get(name)) : code(name),
    element("p", "faint", `${kind} of ${shortType(trait)}` + (methods ? `: ${methods.join(", ")}` : "")),
  ];
  return [
    element("h2", "", bean.name),
    element("p", "code faint", bean.type ?? "no type"),
    element("p", `legend ${scopeClass(bean)}`, [bean.scope, ...bean.flags, bean.origin.replace("_", " ")].join(", ")),
    element("p", "", bean.description ?? ""),
    ...group("Defined at", [bean.location].filter(Boolean).map(code)),
    ...group("Annotations", bean.annotations.map((text) => code(`#[${text}]`))),
    ...group("Aliases", bean.aliases.map(code)),
    ...group("Provides", bean.provides.map(code)),
    ...group("Entry points", bean.entry_points.map((entry) => code(entryText(entry)))),
    ...group("Wrapped by", bean.wrappers.map(wrapper)),
    ...group("Built in", bean.timing ? [duration(bean.timing.duration_us)] : []),
    ...group("Needs", bean.dependencies.map((need) => edge(need.to, need, true))),
    ...group("Used by", bean.users.map((use) => edge(use.from, use, false))),
  ];
}

function highlight() {
  const edges = selected ? [...selected.dependencies, ...selected.users] : [];
  const related = new Set(edges.flatMap((edge) => [edge.from, edge.to]));
  for (const bean of beans) {
    bean.node.classList.toggle("selected", bean === selected);
    bean.node.classList.toggle("related", related.has(bean));
  }
  byId("focus").replaceChildren(...edges.map(curve));
}

function select(bean) {
  selected = bean;
  highlight();
  byId("details").replaceChildren(...details(bean));
  bean.node.scrollIntoView({ block: "nearest" });
}

function search() {
  const query = byId("search").value.trim().toLowerCase();
  const isMatch = (item) => item.text.includes(query);
  for (const item of [...beans, ...data.left_out]) {
    item.node?.classList.toggle("unmatched", !isMatch(item));
    if (item.row) item.row.hidden = !isMatch(item);
  }
  const isExact = (bean) => Number(bean.name.toLowerCase() === query);
  const matches = beans.filter(isMatch).sort((a, b) => isExact(b) - isExact(a));
  const absent = data.left_out.filter(isMatch).length;
  const counts = `${matches.length} of ${beans.length} beans, ${absent} left out`;
  byId("summary").textContent = query ? counts : `${beans.length} beans, ${absent} left out`;
  byId("matches").hidden = !query || matches.length === 0;
  byId("matches").replaceChildren(...group("Matches", matches.slice(0, MOST_MATCHES).map(link)));
  return matches;
}

function show(view) {
  for (const tab of byId("tabs").children) {
    tab.setAttribute("aria-pressed", tab.dataset.view === view);
    byId(tab.dataset.view).hidden = tab.dataset.view !== view;
  }
  if (view === "graph") drawGraph();
}

byId("details").append(
  element("p", "faint", "Each bean stands above those it needs; a dashed line is a Lazy or a Provider. Click a bean for its details."),
  ...["singleton", "prototype", "scoped"].map((scope) => element("p", `legend ${scope}`, scope)),
);
drawTimeline();
drawLeftOut();
show("graph");

for (const tab of byId("tabs").children) tab.addEventListener("click", () => show(tab.dataset.view));
addEventListener("resize", () => byId("graph").hidden || drawGraph());
byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => {
  const [first] = event.key === "Enter" ? search() : [];
  if (first) select(first);
});
