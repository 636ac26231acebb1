// The address holds what the results show, as #query=… or #describe=…, so that Back works and a link can be shared.

import { fetchAnswer, mostRows } from "./answer.js";
import { request, send } from "./client.js";
import { diagramNodes } from "./diagram.js";
import { byId, element, failure } from "./dom.js";
import { downloadButtons } from "./downloads.js";
import { createEditor } from "./editor.js";
import { examplesOf } from "./examples.js";
import { declaredPrefixes, fitsBrackets } from "./names.js";
import { answerNode, descriptionNodes } from "./table.js";
import { createTabs } from "./tabs.js";

const narrow = matchMedia("(max-width: 760px)");
let outline = { prefixes: {}, kinds: [] };
let running = null;
// The query that the plan tab explains, and the last one that the address put into the editor.
let explained = null;
let addressed = null;

const editor = createEditor(byId("editor"), () => outline);
const tabs = createTabs((name) => {
  if (name === "plan" && explained !== editor.text) explain(false);
  if (name === "mapping") fill("mapping", ...diagramNodes(outline, narrow.matches, run));
});

function showStatus(text, isRunning) {
  byId("status").textContent = text;
  byId("stop").disabled = !isRunning;
  byId("output").setAttribute("aria-busy", isRunning);
}

// Runs one request at a time, and a new one stops the last. work returns the status to show.
async function perform(work, onFailure) {
  running?.abort();
  const own = (running = new AbortController());
  showStatus("Running…", true);
  const status = await work(own.signal).catch((error) => {
    if (own.signal.aborted) return "Stopped";
    onFailure(error.message);
    return "Failed";
  });
  if (running === own) showStatus(status, false);
}

function fill(panel, ...nodes) {
  byId(panel).replaceChildren(...nodes);
  byId(panel).scrollTo(0, 0);
}

function summary({ rows, hasMore, isGraph, boolean }, milliseconds) {
  const time = milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  const noun = isGraph ? "triple" : "row";
  if (boolean !== undefined) return `Answered in ${time}`;
  if (hasMore) return `First ${mostRows.toLocaleString("en")} ${noun}s in ${time}; a download has them all`;
  return `${rows.length.toLocaleString("en")} ${noun}${rows.length === 1 ? "" : "s"} in ${time}`;
}

function showAnswer(query, render) {
  tabs.show("results");
  byId("downloads").replaceChildren();
  fill("results");
  const download = (work) => perform(work, (message) => fill("results", failure(message)));
  const work = async (signal) => {
    const start = performance.now();
    const answer = await fetchAnswer(query, signal);
    const status = summary(answer, performance.now() - start);
    fill("results", ...render(answer, { ...outline.prefixes, ...declaredPrefixes(editor.text) }));
    byId("downloads").replaceChildren(...downloadButtons(query, answer.isGraph, download));
    return status;
  };
  perform(work, (message) => {
    fill("results", failure(message));
    if (query === editor.text) editor.pointAt(message);
  });
}

// Unlike DESCRIBE, this looks into named graphs, and follows blank nodes for one step only, which indexes can serve.
function describe(iri) {
  const own = `<${iri}> ?p ?o`;
  const patterns = `{ ${own} } UNION { ${own} FILTER isBlank(?o) ?o ?q ?v }`;
  const query = `CONSTRUCT { ${own} . ?o ?q ?v } { ${patterns} UNION { GRAPH ?g { ${patterns} } } }`;
  showAnswer(query, (answer, prefixes) => descriptionNodes(iri, answer, prefixes));
  byId("results").focus({ preventScroll: true });
}

function explain(analyze) {
  const query = editor.text;
  const work = async (signal) => {
    const text = await (await send(`explain?analyze=${analyze}`, query, signal)).text();
    fill("plan", element("pre", {}, text));
    explained = query;
    return analyze ? "Ran the plan" : "Planned";
  };
  explained = null;
  fill("plan");
  perform(work, (message) => fill("plan", failure(message)));
}

// Coming back from a description keeps what has been typed since the query ran.
function follow(isAsked) {
  const address = new URLSearchParams(location.hash.slice(1));
  const [query, iri] = [address.get("query"), address.get("describe")];
  if (query !== null) {
    if (isAsked || query !== addressed) editor.text = query;
    addressed = query;
    showAnswer(query, (answer, prefixes) => [answerNode(answer, prefixes)]);
  } else if (iri && fitsBrackets(iri)) {
    describe(iri);
  }
}

function showEditor(isShown) {
  byId("query").classList.toggle("folded", !isShown);
  byId("expand").textContent = isShown ? "Hide editor" : "Show editor";
}

function run(query) {
  showEditor(true);
  const hash = `#${new URLSearchParams({ query })}`;
  if (hash !== location.hash) history.pushState(null, "", hash);
  follow(true);
}

function exampleButton({ title, query }) {
  const click = () => {
    byId("examples-box").open = !narrow.matches;
    run(query);
  };
  return element("li", {}, element("button", { type: "button", click }, title));
}

async function start() {
  byId("endpoint").textContent = new URL("sparql", location.href).href;
  byId("examples-box").open = !narrow.matches;
  if (/Mac|iP/.test(navigator.platform)) byId("run-keys").textContent = "⌘+Enter";
  outline = await (await request("page/outline.json")).json();
  const groups = examplesOf(outline);
  for (const { heading, examples } of groups) {
    byId("examples").append(element("h2", {}, heading), element("ul", {}, examples.map(exampleButton)));
  }
  editor.text ||= groups[0].examples[0].query;
  follow(true);
}

byId("run").addEventListener("click", () => run(editor.text));
byId("stop").addEventListener("click", () => running?.abort());
byId("analyze").addEventListener("click", () => explain(true));
byId("expand").addEventListener("click", () => showEditor(byId("query").classList.contains("folded")));
addEventListener("hashchange", () => follow(false));
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run(editor.text);
  }
});
narrow.addEventListener("change", () => (byId("examples-box").open = !narrow.matches));
start().catch((error) => fill("results", failure(error.message)));
