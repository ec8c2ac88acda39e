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
import { type LanguageService, type Mark, languageHelp, toDiagnostic } from "./editor-help";
import { light, litLines } from "./editor-light";

/** See `EditorHost` in `app/src/ui/editor.rs`. Offsets are in units of UTF-16. */
export interface Host extends LanguageService {
  changed(name: string, text: string): void;
  moved(offset: number): void;
}

/** A longer text is sent to the host when typing pauses, and not at every keystroke. */
const LONG_TEXT = 200_000;

/** Marks a change that the host made, so that it is not reported back to the host. */
const fromHost = Annotation.define<true>();

export class Editor {
  private readonly codeMirror: EditorView;
  private readonly states = new Map<string, EditorState>();
  private generation = 0;
  private name = "";
  private sendTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    parent: HTMLElement,
    private readonly host: Host,
  ) {
    this.codeMirror = new EditorView({ parent });
  }

  /** Shows a file. `generation` changes when another project is opened. */
  show(generation: number, name: string, text: string): void {
    if (generation !== this.generation || name !== this.name) {
      this.states.set(this.name, this.codeMirror.state);
      if (generation !== this.generation) this.states.clear();
      [this.generation, this.name] = [generation, name];
      const extensions = this.extensions();
      this.codeMirror.setState(
        this.states.get(name) ?? EditorState.create({ doc: text, extensions }),
      );
      this.codeMirror.dispatch({
        effects: EditorView.scrollIntoView(this.codeMirror.state.selection.main),
      });
    }
    const shown = this.codeMirror.state.doc.toString();
    if (shown === text) return;
    const annotations = [fromHost.of(true), isolateHistory.of("full")];
    this.codeMirror.dispatch({ changes: difference(shown, text), annotations });
  }

  /** Sends the text to the host, if it has changes that have not been sent. */
  flush(): void {
    if (this.sendTimer === undefined) return;
    clearTimeout(this.sendTimer);
    this.sendTimer = undefined;
    this.host.changed(this.name, this.codeMirror.state.doc.toString());
  }

  setMarks(marks: Mark[]): void {
    const { state } = this.codeMirror;
    if (this.sendTimer !== undefined) return;
    const diagnostics = marks.map((mark) => toDiagnostic(mark, state.doc.length, this.host));
    this.codeMirror.dispatch(setDiagnostics(state, diagnostics));
  }

  reveal(offset: number): void {
    const anchor = Math.min(offset, this.codeMirror.state.doc.length);
    const effects = EditorView.scrollIntoView(anchor, { y: "center" });
    this.codeMirror.dispatch({ selection: { anchor }, effects });
    this.codeMirror.focus();
  }

  light(ends: Uint32Array, mayScroll: boolean): void {
    light(this.codeMirror, ends, mayScroll);
  }

  private onUpdate(update: ViewUpdate): void {
    if (update.docChanged && !update.transactions.some((each) => each.annotation(fromHost))) {
      clearTimeout(this.sendTimer);
      this.sendTimer = setTimeout(() => this.flush(), 400);
      if (update.state.doc.length < LONG_TEXT) this.flush();
    }
    if (update.selectionSet) this.host.moved(update.state.selection.main.head);
  }

  private extensions(): Extension {
    const label = { "aria-label": "Model editor", tabindex: "0" };
    return [
      lineNumbers(),
      lintGutter(),
      litLines,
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
      EditorView.updateListener.of((update) => this.onUpdate(update)),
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

/** The shortest single replacement that turns `before` into `after`. */
function difference(before: string, after: string): ChangeSpec {
  const shorter = Math.min(before.length, after.length);
  let [from, common] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  while (from + common < shorter && before.at(-1 - common) === after.at(-1 - common)) common++;
  return { from, to: before.length - common, insert: after.slice(from, after.length - common) };
}
