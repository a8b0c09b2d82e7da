// The program's editor.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

import type { Diagnostic } from "./protocol";
import { expansion } from "./symbols";

const TOKENS: [RegExp, string | null][] = [
  [/^(?:--|\/\/).*/, "comment"],
  [/^(?:"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])+')/, "string"],
  [/^(?:scalars|import|type|data|def|rec|let|in|case|of|iter|do|return|if|then|else)(?![\w'])|^λ/, "keyword"],
  [/^\p{Lu}[\p{L}\p{N}_']*/u, "typeName"],
  [/^[\p{L}_][\p{L}\p{N}_']*/u, null],
  [/^\d[\d./]*/, "number"],
];

const language = StreamLanguage.define({
  languageData: { commentTokens: { line: "--" } },
  token(stream) {
    const found = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!found) stream.next();
    return found?.[1] ?? null;
  },
});

const symbols = EditorView.inputHandler.of((view, from, to, typed) => {
  const line = view.state.doc.lineAt(from);
  const found = expansion(line.text.slice(0, from - line.from), typed);
  if (!found) return false;
  // What was typed goes in first, so that one undo gives it back.
  view.dispatch({ changes: { from, to, insert: typed }, selection: { anchor: from + typed.length } });
  const start = from - found.length;
  view.dispatch({
    changes: { from: start, to: from + typed.length, insert: found.text },
    selection: { anchor: start + found.text.length },
    annotations: isolateHistory.of("full"),
  });
  return true;
});

export class Editor {
  readonly #view: EditorView;

  constructor(parent: Element, text: string, onEdit: () => void) {
    this.#view = new EditorView({
      parent,
      doc: text,
      extensions: [
        lineNumbers(),
        EditorView.lineWrapping,
        lintGutter(),
        history(),
        bracketMatching(),
        language,
        syntaxHighlighting(classHighlighter),
        symbols,
        // Ctrl-Enter belongs to the page. Tab is left alone, so that it moves the focus.
        keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
        EditorView.updateListener.of(({ docChanged, transactions }) => {
          if (docChanged && !transactions.some((transaction) => transaction.isUserEvent("open"))) onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Replaces the text, as one step that can be undone. */
  open(text: string): void {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: true,
      userEvent: "open",
      annotations: isolateHistory.of("full"),
    });
  }

  underline(diagnostics: Diagnostic[]): void {
    const placed = diagnostics.flatMap(({ range, severity, message }) =>
      range ? [{ from: range[0], to: range[1], severity, message }] : [],
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, placed));
  }
}
