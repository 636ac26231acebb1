import dagre from "@dagrejs/dagre";
import { note, shape } from "./dom.js";
import { kindQuery } from "./examples.js";
import { kindLabel, label } from "./names.js";

// The diagram's font is monospaced, so a text's length gives its width.
const characterWidth = 7.8;
const lineHeight = 20;
const headHeight = 30;
const padding = 12;
const mostCharacters = 40;
const mostLines = 12;
// The layout's time grows faster than the number of arrows.
const mostArrows = 300;

const clip = (text) => (text.length > mostCharacters ? `${text.slice(0, mostCharacters - 1)}…` : text);
const widthOf = (texts) => Math.max(...texts.map((text) => text.length)) * characterWidth;
const abridge = (texts) => (texts.length > mostLines ? [...texts.slice(0, mostLines - 1), `and ${texts.length - mostLines + 1} more`] : texts);

// A link from a kind to itself is a marked line in its box.
function box(kind, position, prefixes) {
  const title = clip(kindLabel(kind, prefixes));
  const own = kind.properties.filter(({ literal, targets }) => literal || !targets.length || targets.includes(position));
  const lines = abridge(own.map(({ iri, targets }) => clip(label(iri, prefixes)) + (targets.includes(position) ? " ↺" : "")));
  const height = headHeight + (lines.length && lines.length * lineHeight + padding);
  return { kind, title, lines, height, width: widthOf([title, ...lines]) + 2 * padding };
}

// One arrow stands for all the properties from one kind to another.
function arrows(kinds, prefixes) {
  return kinds.flatMap((kind, from) =>
    [...new Set(kind.properties.flatMap((property) => property.targets))].filter((to) => to !== from).map((to) => {
      const lines = abridge(kind.properties.filter(({ targets }) => targets.includes(to)).map(({ iri }) => clip(label(iri, prefixes))));
      return { from, to, lines, width: widthOf(lines) + padding, height: lines.length * lineHeight, labelpos: "c" };
    }),
  );
}

const textLines = (lines, x, top) => lines.map((line, i) => shape("text", { x, y: top + (i + 0.5) * lineHeight }, line));

function drawBox({ kind, title, lines, x, y, width, height }, pick) {
  const [left, top] = [x - width / 2, y - height / 2];
  const keydown = ({ key }) => (key === "Enter" || key === " ") && pick(kind);
  return shape(
    "g",
    { class: "kind", role: "button", tabindex: 0, click: () => pick(kind), keydown },
    shape("title", {}, `Query ${kind.classes.join(", ") || kind.name}`),
    shape("rect", { x: left, y: top, width, height, rx: 6 }),
    lines.length > 0 && shape("path", { d: `M${left} ${top + headHeight}h${width}` }),
    shape("text", { class: "title", x: left + padding, y: top + headHeight / 2 }, title),
    textLines(lines, left + padding, top + headHeight + padding / 2),
  );
}

// Rounds each bend between the middles of its two segments.
function curve(points) {
  const at = ({ x, y }) => `${x} ${y}`;
  const middle = (a, b) => at({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  const bends = points.slice(1, -1).map((point, i) => `L${middle(points[i], point)}Q${at(point)} ${middle(point, points[i + 2])}`);
  return `M${at(points[0])}${bends.join("")}L${at(points.at(-1))}`;
}

const drawArrow = ({ points, lines, x, y, height }) =>
  shape("g", { class: "link" }, shape("path", { d: curve(points), "marker-end": "url(#arrow)" }), textLines(lines, x, y - height / 2));

// A click on a class hands its example query to run.
export function diagramNodes({ kinds, prefixes }, isNarrow, run) {
  if (!kinds.length) return [note("There is no mapping to show.")];
  const graph = new dagre.graphlib.Graph().setGraph({ rankdir: isNarrow ? "TB" : "LR", nodesep: 28, ranksep: 56, marginx: 20, marginy: 20 });
  const [boxes, links] = [kinds.map((kind, i) => box(kind, i, prefixes)), arrows(kinds, prefixes)];
  const drawn = links.slice(0, mostArrows);
  boxes.forEach((node, i) => graph.setNode(`k${i}`, node));
  drawn.forEach((link) => graph.setEdge(`k${link.from}`, `k${link.to}`, link));
  dagre.layout(graph);
  const { width, height } = graph.graph();
  const marker = { id: "arrow", viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 7, markerHeight: 7, orient: "auto" };
  const picture = shape(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "The mapping's classes and their links" },
    shape("marker", marker, shape("path", { d: "M0 0 10 5 0 10z" })),
    drawn.map(drawArrow),
    boxes.map((node) => drawBox(node, (kind) => run(kindQuery(kind, prefixes)))),
  );
  picture.style.setProperty("--width", `${width}px`);
  picture.style.setProperty("--aspect", width / height);
  return drawn.length < links.length ? [note(`${mostArrows} of the ${links.length} links are drawn.`), picture] : [picture];
}
