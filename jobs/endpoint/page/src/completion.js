import { syntaxTree } from "@codemirror/language";
import { declaredPrefixes, localName, shorten } from "./names.js";

const keywords = `SELECT CONSTRUCT DESCRIBE ASK PREFIX BASE DISTINCT REDUCED FROM NAMED WHERE OPTIONAL UNION MINUS GRAPH SERVICE
  SILENT FILTER BIND VALUES UNDEF EXISTS NOT HAVING ASC DESC LIMIT OFFSET SEPARATOR`.split(/\s+/).concat("GROUP BY", "ORDER BY");

const functions = `COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT STR LANG LANGMATCHES DATATYPE BOUND IRI BNODE RAND ABS CEIL FLOOR ROUND
  CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER YEAR MONTH DAY HOURS MINUTES SECONDS
  TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256 SHA384 SHA512 COALESCE IF STRLANG STRDT sameTerm isIRI isBlank isLiteral isNumeric
  REGEX SUBSTR REPLACE`.split(/\s+/);

const words = [
  ...keywords.map((label) => ({ label, detail: "keyword", boost: -1 })),
  ...functions.map((label) => ({ label, detail: "function", boost: -2 })),
];

// A term without a prefix is found by its local name.
function vocabulary(kinds, prefixes) {
  const roles = new Map(kinds.flatMap((kind) => [...kind.classes.map((iri) => [iri, "class"]), ...kind.properties.map(({ iri }) => [iri, "property"])]));
  return [...roles].map(([iri, role]) => {
    const short = shorten(iri, prefixes);
    return short ? { label: short, detail: role, boost: 1 } : { label: localName(iri), apply: `<${iri}>`, detail: `${role} <${iri}>` };
  });
}

function optionsFor(context, word, { kinds, prefixes }) {
  const query = context.state.doc.toString();
  if (/^[?$]/.test(word.text)) {
    const others = [...query.matchAll(/[?$][\p{L}\d_]+/gu)].filter((match) => match.index !== word.from);
    return [...new Set(others.map(([name]) => name))].map((label) => ({ label, detail: "variable" }));
  }
  if (context.matchBefore(/\bPREFIX\s+[\w.:-]*/i)) {
    return Object.entries(prefixes).map(([prefix, iri]) => ({ label: `${prefix}:`, detail: iri, apply: `${prefix}: <${iri}>` }));
  }
  const known = { ...prefixes, ...declaredPrefixes(query) };
  const namespaces = Object.entries(known).map(([prefix, iri]) => ({ label: `${prefix}:`, detail: iri }));
  return [...vocabulary(kinds, known), ...(word.text.includes(":") ? [] : [...namespaces, ...words])];
}

// Returns a source of completions. outline returns the mapping's outline as it is by then.
export const completeFrom = (outline) => (context) => {
  const word = context.matchBefore(/[?$]?[\w:-]*/);
  const isInText = /comment|string/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name) || context.matchBefore(/<[^\s<>]*/);
  // "a" is a whole word, and Enter after it must not pick a completion.
  if (isInText || (!context.explicit && /^(a|[\d-]*)$/.test(word.text))) return null;
  return { from: word.from, options: optionsFor(context, word, outline()) };
};
