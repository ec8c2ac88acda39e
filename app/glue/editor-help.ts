// Highlighting, completion, hover and problems. All knowledge of a language comes from the engine.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import type { Diagnostic } from "@codemirror/lint";
import { EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  hoverTooltip,
  keymap,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";

interface Colours {
  highlights: { start: number; end: number; role: string }[];
  line_comment?: string;
  block_comment?: [string, string];
}

interface Completions {
  from: number;
  items: { text: string; role: string; detail: string }[];
}

/** What the editor asks the engine about the text. Offsets are in units of UTF-16. */
export interface LanguageService {
  colours(name: string, text: string, from: number, to: number): Promise<Colours | undefined>;
  complete(offset: number): Promise<Completions | undefined>;
  symbol(
    offset: number,
  ): Promise<{ from: number; to: number; code: string; detail: string } | undefined>;
  goToDefinition(offset: number): void;
  fix(problem: number): void;
}

/** A problem to underline. See `Mark` in `app/src/ui/editor.rs`. */
export interface Mark {
  problem: number;
  from: number;
  to: number;
  severity: "Note" | "Unused" | "Warning" | "Error";
  message: string;
  fix?: string;
}

/** How far before the visible text the engine starts reading, to find a comment that is open. */
const LOOK_BACK = 100_000;

const setColours = StateEffect.define<[DecorationSet, Colours]>();

const colours = StateField.define<[DecorationSet, Colours | undefined]>({
  create: () => [Decoration.none, undefined],
  update: ([marks, language], { effects, changes }) =>
    effects.find((effect) => effect.is(setColours))?.value ?? [marks.map(changes), language],
  provide: (field) => EditorView.decorations.from(field, ([marks]) => marks),
});

const commentTokens = EditorState.languageData.of((state) => {
  const { line_comment: line, block_comment: block } = state.field(colours)[1] ?? {};
  return [{ commentTokens: { line, block: block && { open: block[0], close: block[1] } } }];
});

/** Asks for the colours of the visible text, one request at a time. */
function highlighting(name: string, service: LanguageService): Extension {
  return ViewPlugin.define((editor) => {
    let [isWanted, isBusy, isDestroyed] = [false, false, false];
    const highlight = async (): Promise<void> => {
      const { doc } = editor.state;
      const { from, to } = editor.viewport;
      const base = from < LOOK_BACK ? 0 : doc.lineAt(from - LOOK_BACK).from;
      const end = Math.min(to, from + LOOK_BACK);
      const text = doc.sliceString(base, end + LOOK_BACK / 10);
      const answer = await service.colours(name, text, from - base, end - base);
      if (!answer || isDestroyed || editor.state.doc !== doc) return;
      const marks = answer.highlights
        .filter(({ start, end }) => start < end)
        .map(({ start, end, role }) =>
          Decoration.mark({ class: `role-${role.toLowerCase()}` }).range(base + start, base + end),
        );
      editor.dispatch({ effects: setColours.of([Decoration.set(marks, true), answer]) });
    };
    const refresh = async (): Promise<void> => {
      isWanted = true;
      if (isBusy) return;
      isBusy = true;
      while (isWanted && !isDestroyed) {
        isWanted = false;
        await highlight();
      }
      isBusy = false;
    };
    const request = (): void => queueMicrotask(() => void refresh());
    request();
    return {
      update: (update: ViewUpdate) => (update.docChanged || update.viewportChanged) && request(),
      destroy: () => (isDestroyed = true),
    };
  });
}

function completion(service: LanguageService): CompletionSource {
  return async (context) => {
    if (!context.explicit && !context.matchBefore(/[\p{L}_%$'({]\w*$/u)) return null;
    const answer = await service.complete(context.pos);
    if (!answer) return null;
    const options = answer.items.map(({ text, role, detail }) => {
      return { label: text, detail, type: role.toLowerCase() };
    });
    return { from: answer.from, options, validFor: /^[%$']?\w+$/ };
  };
}

function hover(service: LanguageService): Extension {
  return hoverTooltip(async (_editor, offset) => {
    const symbol = await service.symbol(offset);
    if (!symbol) return null;
    const dom = document.createElement("div");
    dom.className = "symbol";
    dom.appendChild(document.createElement("code")).textContent = symbol.code;
    dom.appendChild(document.createElement("p")).textContent = symbol.detail;
    return { pos: symbol.from, end: symbol.to, above: true, create: () => ({ dom }) };
  });
}

function definitions(service: LanguageService): Extension {
  const go = (offset: number | null): boolean => {
    if (offset !== null) service.goToDefinition(offset);
    return offset !== null;
  };
  return [
    keymap.of([{ key: "F12", run: (editor) => go(editor.state.selection.main.head) }]),
    EditorView.clickAddsSelectionRange.of((event) => event.altKey),
    EditorView.domEventHandlers({
      click: (event, editor) => (event.ctrlKey || event.metaKey) && go(editor.posAtCoords(event)),
    }),
  ];
}

export function languageHelp(name: string, service: LanguageService): Extension {
  return [
    colours,
    commentTokens,
    highlighting(name, service),
    autocompletion({ override: [completion(service)] }),
    hover(service),
    definitions(service),
  ];
}

export function toDiagnostic(mark: Mark, length: number, service: LanguageService): Diagnostic {
  const severities = { Note: "info", Unused: "hint", Warning: "warning", Error: "error" } as const;
  return {
    from: Math.min(mark.from, length),
    to: Math.min(mark.to, length),
    severity: severities[mark.severity],
    message: mark.message,
    actions: mark.fix ? [{ name: mark.fix, apply: () => service.fix(mark.problem) }] : [],
  };
}
