// CodeMirror, with one state for each file so that each keeps its cursor and its history.

import { acceptCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Annotation, type ChangeSpec, EditorState, type Extension } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
  placeholder,
  type ViewUpdate,
} from "@codemirror/view";
import { type Advisor, type Mark, languageHelp, toDiagnostic } from "./editor-help";

/** `EditorHost` in `app/src/editor.rs`. Places are in units of UTF-16. */
export interface Host extends Advisor {
  changed(name: string, text: string): void;
  moved(offset: number): void;
}

/** Above this length, the text is handed over when typing pauses and not on every key. */
const LONG_TEXT = 200_000;

/** Marks a change that the host made, and so need not be told of. */
const fromHost = Annotation.define<true>();

export class Editor {
  private readonly view: EditorView;
  private readonly states = new Map<string, EditorState>();
  private visit = 0;
  private name = "";
  private unsent: ReturnType<typeof setTimeout> | undefined;

  constructor(
    parent: HTMLElement,
    private readonly host: Host,
  ) {
    this.view = new EditorView({ parent });
  }

  /** `visit` changes when another project is opened. */
  show(visit: number, name: string, text: string): void {
    if (visit !== this.visit || name !== this.name) {
      this.states.set(this.name, this.view.state);
      if (visit !== this.visit) this.states.clear();
      [this.visit, this.name] = [visit, name];
      const extensions = this.extensions();
      this.view.setState(this.states.get(name) ?? EditorState.create({ doc: text, extensions }));
      this.view.dispatch({ effects: EditorView.scrollIntoView(this.view.state.selection.main) });
    }
    const shown = this.view.state.doc.toString();
    if (shown === text) return;
    const annotations = [fromHost.of(true), isolateHistory.of("full")];
    this.view.dispatch({ changes: difference(shown, text), annotations });
  }

  /** Hands over what was typed, if that has not happened yet. */
  flush(): void {
    if (this.unsent === undefined) return;
    clearTimeout(this.unsent);
    this.unsent = undefined;
    this.host.changed(this.name, this.view.state.doc.toString());
  }

  setMarks(marks: Mark[]): void {
    const { state } = this.view;
    if (this.unsent !== undefined) return;
    const diagnostics = marks.map((mark) => toDiagnostic(mark, state.doc.length, this.host));
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  reveal(offset: number): void {
    const anchor = Math.min(offset, this.view.state.doc.length);
    const effects = EditorView.scrollIntoView(anchor, { y: "center" });
    this.view.dispatch({ selection: { anchor }, effects });
    this.view.focus();
  }

  private notice(update: ViewUpdate): void {
    if (update.docChanged && !update.transactions.some((each) => each.annotation(fromHost))) {
      clearTimeout(this.unsent);
      this.unsent = setTimeout(() => this.flush(), 400);
      if (update.state.doc.length < LONG_TEXT) this.flush();
    }
    if (update.selectionSet) this.host.moved(update.state.selection.main.head);
  }

  private extensions(): Extension {
    const label = { "aria-label": "Model editor", tabindex: "0" };
    return [
      lineNumbers(),
      lintGutter(),
      history(),
      drawSelection(),
      highlightActiveLine(),
      highlightActiveLineGutter(),
      highlightSelectionMatches({ minSelectionLength: 2 }),
      search({ top: true }),
      placeholder("Write a model here, or pick one under Examples."),
      languageHelp(this.name, this.host),
      EditorState.allowMultipleSelections.of(true),
      EditorView.contentAttributes.of(label),
      EditorView.lineWrapping,
      EditorView.updateListener.of((update) => this.notice(update)),
      // The page opens dropped files; the editor would paste them.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      keymap.of([
        // The page runs the model on this key.
        { key: "Mod-Enter", run: () => true },
        { key: "Tab", run: acceptCompletion },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
    ];
  }
}

/** The one replacement that turns `before` into `after`, as short as can be. */
function difference(before: string, after: string): ChangeSpec {
  const shorter = Math.min(before.length, after.length);
  let [from, common] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  while (from + common < shorter && before.at(-1 - common) === after.at(-1 - common)) common++;
  return { from, to: before.length - common, insert: after.slice(from, after.length - common) };
}
