import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { sparql } from "@codemirror/legacy-modes/mode/sparql";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { completeFrom } from "./completion.js";

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.standard(tags.variableName)], class: "keyword" },
  { tag: tags.local(tags.variableName), class: "variable" },
  { tag: tags.atom, class: "name" },
  { tag: [tags.string, tags.meta], class: "string" },
  { tag: tags.comment, class: "comment" },
]);

// Tab picks a completion if one is offered. Otherwise it leaves the editor, so the keyboard is never trapped.
export function createEditor(parent, outline) {
  const view = new EditorView({
    parent,
    extensions: [
      EditorView.cspNonce.of(document.querySelector("script[nonce]").nonce),
      EditorView.contentAttributes.of({ "aria-label": "SPARQL query" }),
      StreamLanguage.define(sparql),
      syntaxHighlighting(colours),
      lineNumbers(),
      history(),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ override: [completeFrom(outline)], icons: false }),
      // The page runs the query on these keys, wherever the focus is.
      Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
      keymap.of([{ key: "Tab", run: acceptCompletion }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
    ],
  });
  return {
    get text() {
      return view.state.doc.toString();
    },
    set text(text) {
      if (text !== this.text) view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
    },
    // Puts the cursor where a message such as "query:2:7: expected }" points.
    pointAt(message) {
      const place = /^query:(\d+):(\d+):/.exec(message);
      if (!place) return;
      const line = view.state.doc.line(Math.min(Number(place[1]), view.state.doc.lines));
      const before = [...line.text].slice(0, place[2] - 1).join("");
      view.dispatch({ selection: { anchor: line.from + before.length }, scrollIntoView: true });
      view.focus();
    },
  };
}
