// Reads the start of an answer. The server writes a row or a triple to a line, so no more need arrive than is shown.

import { lines, send } from "./client.js";

export const mostRows = 1000;

export async function fetchAnswer(query, signal) {
  const response = await send("sparql", query, signal, "application/sparql-results+json, application/n-triples");
  const isGraph = response.headers.get("Content-Type") === "application/n-triples";
  const answer = { isGraph, variables: isGraph ? ["subject", "predicate", "object"] : null, rows: [], hasMore: false };
  for await (const line of lines(response)) {
    if (!answer.variables) {
      const head = JSON.parse(line.endsWith("[") ? `${line}]}}` : line);
      answer.variables = head.head.vars ?? [];
      answer.boolean = head.boolean;
    } else if (isGraph || line.startsWith("{")) {
      answer.hasMore = answer.rows.length === mostRows;
      if (answer.hasMore) break;
      answer.rows.push(isGraph ? parseTriple(line) : parseRow(line, answer.variables));
    }
  }
  return answer;
}

function parseRow(line, variables) {
  const row = new Map(Object.entries(JSON.parse(line.replace(/,$/, ""))));
  return variables.map((variable) => row.get(variable));
}

const parseTriple = (line) => /^([^ ]+) ([^ ]+) (.*) \.$/s.exec(line).slice(1).map(parseTerm);

// The escapes of canonical N-Triples are among JSON's.
function parseTerm(text) {
  if (text[0] === "<") return { type: "uri", value: text.slice(1, -1) };
  if (text[0] === "_") return { type: "bnode", value: text.slice(2) };
  const end = text.lastIndexOf('"') + 1;
  const term = { type: "literal", value: JSON.parse(text.slice(0, end)) };
  if (text[end] === "@") term["xml:lang"] = text.slice(end + 1);
  if (text[end] === "^") term.datatype = text.slice(end + 3, -1);
  return term;
}
