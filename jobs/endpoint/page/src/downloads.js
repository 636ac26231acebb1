import { brokenOff, send } from "./client.js";
import { element } from "./dom.js";

// Each is a label, the name of a format, and an extension.
const typed = [["Parquet", "parquet", "parquet"], ["Arrow", "arrow", "arrows"]];
const forResults = [["CSV", "csv", "csv"], ["TSV", "tsv", "tsv"], ["JSON", "json", "json"], ["XML", "xml", "xml"], ...typed];
const forGraphs = [["Turtle", "ttl", "ttl"], ["N-Triples", "nt", "nt"], ["JSON-LD", "jsonld", "jsonld"], ["RDF/XML", "rdfxml", "rdf"], ...typed];

// The answer is fetched, and not linked to, since a link can carry neither the token nor a long query.
async function download(query, format, file, signal) {
  const response = await send(`sparql?format=${format}`, query, signal);
  const url = URL.createObjectURL(await response.blob().catch(brokenOff));
  element("a", { href: url, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
  return `Downloaded ${file}`;
}

// perform runs a function of an abort signal, which returns the status to show.
export function downloadButtons(query, isGraph, perform) {
  const buttons = (isGraph ? forGraphs : forResults).map(([label, format, extension]) => {
    const click = () => perform((signal) => download(query, format, `${isGraph ? "graph" : "results"}.${extension}`, signal));
    return element("button", { type: "button", class: "small", "data-format": format, click }, label);
  });
  return [element("span", { class: "hint" }, "Download"), ...buttons];
}
