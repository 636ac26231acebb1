import { kindLabel, label, localName, spell, split } from "./names.js";

const mostProperties = 6;
const mostLinks = 30;

// Writer spells one query's IRIs and variables, and declares the prefixes that it has used.
class Writer {
  used = new Set();
  variables = new Set(["count"]);

  constructor(prefixes) {
    this.prefixes = prefixes;
  }

  iri(iri) {
    const parts = split(iri, this.prefixes);
    if (parts) this.used.add(parts[0]);
    return spell(iri, this.prefixes);
  }

  variable(iri) {
    const word = localName(iri).replace(/[^A-Za-z0-9_]/g, "") || "value";
    const stem = /^[A-Z0-9_]+$/.test(word) ? word.toLowerCase() : word[0].toLowerCase() + word.slice(1);
    let name = stem;
    for (let number = 2; this.variables.has(name); number++) name = stem + number;
    this.variables.add(name);
    return `?${name}`;
  }

  // Matches in the default graph, and in the named ones if need be.
  anywhere(triple, named) {
    return named ? `{ ${triple} } UNION { GRAPH ${this.variable("graph")} { ${triple} } }` : triple;
  }

  subject(kind) {
    return this.variable(kind.classes[0] ?? kind.name);
  }

  select(columns, patterns, modifiers) {
    const prologue = [...this.used].sort().map((prefix) => `PREFIX ${prefix}: <${this.prefixes[prefix]}>\n`).join("");
    return `${prologue}${prologue && "\n"}SELECT ${columns}\nWHERE {\n${patterns.map((line) => `  ${line}\n`).join("")}}\n${modifiers}`;
  }
}

export function kindQuery(kind, prefixes) {
  const w = new Writer(prefixes);
  const subject = w.subject(kind);
  const properties = kind.properties.toSorted((a, b) => b.literal - a.literal).slice(0, mostProperties);
  const columns = properties.map((property) => w.variable(property.iri));
  const triples = properties.map((property, i) => `${subject} ${w.iri(property.iri)} ${columns[i]}`);
  const required = kind.classes.length ? `${subject} a ${w.iri(kind.classes[0])}` : (triples.shift() ?? `${subject} ?p ?o`);
  const patterns = [`${w.anywhere(required, kind.named)} .`, ...triples.map((triple) => `OPTIONAL { ${w.anywhere(triple, kind.named)} }`)];
  return w.select([subject, ...columns].join(" "), patterns, "LIMIT 100");
}

function linkQuery(kind, property, prefixes) {
  const w = new Writer(prefixes);
  const [subject, object] = [w.subject(kind), w.variable(property.iri)];
  const triples = [...kind.classes.slice(0, 1).map((iri) => `${subject} a ${w.iri(iri)}`), `${subject} ${w.iri(property.iri)} ${object}`];
  const patterns = triples.map((triple) => `${w.anywhere(triple, kind.named)} .`);
  return w.select(`${subject} (COUNT(DISTINCT ${object}) AS ?count)`, patterns, `GROUP BY ${subject}\nORDER BY DESC(?count)\nLIMIT 100`);
}

function overview(named) {
  const over = (columns, triple, modifiers) => {
    const w = new Writer({});
    return w.select(columns, [w.anywhere(triple, named)], modifiers);
  };
  const counted = (column, triple) => over(`${column} (COUNT(*) AS ?count)`, triple, `GROUP BY ${column}\nORDER BY DESC(?count)`);
  return [
    { title: "Some triples", query: over("?subject ?predicate ?object", "?subject ?predicate ?object", "LIMIT 100") },
    { title: "Resources by class", query: counted("?class", "?resource a ?class") },
    { title: "Triples by property", query: counted("?property", "?subject ?property ?object") },
  ];
}

// Returns groups of examples, each with a heading.
export function examplesOf({ kinds, prefixes }) {
  const links = kinds.flatMap((kind) =>
    kind.properties
      .filter((property) => property.targets.length)
      .map((property) => ({
        title: `${label(property.iri, prefixes)} per ${kindLabel(kind, prefixes)}`,
        query: linkQuery(kind, property, prefixes),
      })),
  );
  return [
    { heading: "Classes", examples: kinds.map((kind) => ({ title: kindLabel(kind, prefixes), query: kindQuery(kind, prefixes) })) },
    { heading: "Links", examples: links.slice(0, mostLinks) },
    { heading: "Overview", examples: overview(kinds.some((kind) => kind.named)) },
  ].filter((group) => group.examples.length);
}
