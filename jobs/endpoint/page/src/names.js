export const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
export const XSD = "http://www.w3.org/2001/XMLSchema#";

const plainLocal = /^[\p{L}\d_]([\p{L}\d_.-]*[\p{L}\d_-])?$/u;

// Returns [prefix, local name] by the longest namespace that fits, or null.
export function split(iri, prefixes) {
  let best = null;
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    const local = iri.slice(namespace.length);
    if (iri.startsWith(namespace) && plainLocal.test(local) && !(best && best[1].length <= local.length)) best = [prefix, local];
  }
  return best;
}

export const shorten = (iri, prefixes) => split(iri, prefixes)?.join(":");

// Spells an IRI for a query.
export const spell = (iri, prefixes) => shorten(iri, prefixes) ?? `<${iri}>`;

export const localName = (iri) => /([^#/:]+)[#/:]*$/.exec(iri)?.[1] ?? iri;

export const label = (iri, prefixes) => shorten(iri, prefixes) ?? localName(iri);

export const kindLabel = (kind, prefixes) => kind.classes.map((iri) => label(iri, prefixes)).join(", ") || kind.name.replace(/^<#?|>$/g, "");

export const isWeb = (iri) => /^https?:\/\//i.test(iri);

// Reports whether a text can stand between angle brackets in a query.
export const fitsBrackets = (iri) => /^[^\0- <>"{}|^`\\]+$/.test(iri);

export const declaredPrefixes = (query) =>
  Object.fromEntries([...query.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>\s]*)>/gi)].map(([, prefix, namespace]) => [prefix, namespace]));
