import { element, note } from "./dom.js";
import { RDF, XSD, isWeb, shorten } from "./names.js";

const numeric = new Set(["integer", "decimal", "double", "float", "int", "long"].map((name) => XSD + name));

function iriNode(iri, prefixes) {
  const text = shorten(iri, prefixes) ?? iri;
  if (!isWeb(iri)) return element("span", { class: "iri", title: iri }, text);
  return element("a", { class: "iri", title: iri, href: `#${new URLSearchParams({ describe: iri })}` }, text);
}

function cell(term, prefixes) {
  if (!term) return element("td");
  if (term.type === "uri") return element("td", {}, iriNode(term.value, prefixes));
  if (term.type === "bnode") return element("td", {}, element("span", { class: "blank" }, `_:${term.value}`));
  if (numeric.has(term.datatype)) return element("td", { class: "number", title: shorten(term.datatype, prefixes) ?? term.datatype }, term.value);
  const tag = term["xml:lang"] ? `@${term["xml:lang"]}` : term.datatype && (shorten(term.datatype, prefixes) ?? term.datatype);
  return element("td", {}, element("bdi", { class: "literal" }, term.value), tag && element("span", { class: "tag" }, tag));
}

export function answerNode({ variables, rows, boolean }, declared, whenEmpty = "No results.") {
  if (boolean !== undefined) return element("p", { class: "boolean" }, String(boolean));
  if (!rows.length) return note(whenEmpty);
  const prefixes = { rdf: RDF, xsd: XSD, ...declared };
  const heads = variables.map((variable) => element("th", { scope: "col" }, variable));
  const body = rows.map((row, i) =>
    element("tr", {}, element("td", { class: "position" }, String(i + 1)), row.map((term) => cell(term, prefixes))),
  );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, element("th", { scope: "col", class: "position" }, "#"), heads)),
    element("tbody", {}, body),
  );
}

// The subject is shown only where blank nodes are described beside the resource.
export function descriptionNodes(iri, answer, prefixes) {
  const isAlone = answer.rows.every(([subject]) => subject.value === iri);
  const rows = answer.rows.toSorted((a, b) => order(a, iri).localeCompare(order(b, iri)));
  const shown = isAlone ? { variables: ["property", "value"], rows: rows.map((row) => row.slice(1)) } : { ...answer, rows };
  const heading = element(
    "div",
    { class: "described" },
    element("button", { type: "button", class: "small", click: () => history.back() }, "← Back"),
    element("h2", {}, iri),
    isWeb(iri) && element("a", { href: iri, target: "_blank", rel: "noopener noreferrer" }, "Open on the web"),
  );
  return [heading, answerNode(shown, prefixes, "The graph has no triple with this subject.")];
}

const order = ([subject, predicate], iri) =>
  `${subject.value === iri ? 0 : 1} ${subject.value} ${predicate.value === `${RDF}type` ? 0 : 1} ${predicate.value}`;
