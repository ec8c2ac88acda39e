// Colours, completion, hover and problems. All that is known of a language comes from the engine.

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

export interface Advisor {
  colours(name: string, text: string, from: number, to: number): Promise<Colours | undefined>;
  complete(offset: number): Promise<Completions | undefined>;
  symbol(
    offset: number,
  ): Promise<{ from: number; to: number; code: string; detail: string } | undefined>;
  goToDefinition(offset: number): void;
  fix(problem: number): void;
}

export interface Mark {
  problem: number;
  from: number;
  to: number;
  severity: "Note" | "Unused" | "Warning" | "Error";
  message: string;
  fix?: string;
}

/** How far before the visible text the engine starts reading, to know of an open comment. */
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
function colouring(name: string, advisor: Advisor): Extension {
  return ViewPlugin.define((view) => {
    let [isWanted, isBusy, isGone] = [false, false, false];
    const paint = async (): Promise<void> => {
      const { doc } = view.state;
      const { from, to } = view.viewport;
      const base = from < LOOK_BACK ? 0 : doc.lineAt(from - LOOK_BACK).from;
      const end = Math.min(to, from + LOOK_BACK);
      const text = doc.sliceString(base, end + LOOK_BACK / 10);
      const answer = await advisor.colours(name, text, from - base, end - base);
      if (!answer || isGone || view.state.doc !== doc) return;
      const marks = answer.highlights
        .filter(({ start, end }) => start < end)
        .map(({ start, end, role }) =>
          Decoration.mark({ class: `role-${role.toLowerCase()}` }).range(base + start, base + end),
        );
      view.dispatch({ effects: setColours.of([Decoration.set(marks, true), answer]) });
    };
    const refresh = async (): Promise<void> => {
      isWanted = true;
      if (isBusy) return;
      isBusy = true;
      while (isWanted && !isGone) {
        isWanted = false;
        await paint();
      }
      isBusy = false;
    };
    const request = (): void => queueMicrotask(() => void refresh());
    request();
    return {
      update: (update: ViewUpdate) => (update.docChanged || update.viewportChanged) && request(),
      destroy: () => (isGone = true),
    };
  });
}

function completion(advisor: Advisor): CompletionSource {
  return async (context) => {
    if (!context.explicit && !context.matchBefore(/[\p{L}_%$'({]\w*$/u)) return null;
    const answer = await advisor.complete(context.pos);
    if (!answer) return null;
    const options = answer.items.map(({ text, role, detail }) => {
      return { label: text, detail, type: role.toLowerCase() };
    });
    return { from: answer.from, options, validFor: /^[%$']?\w+$/ };
  };
}

function hover(advisor: Advisor): Extension {
  return hoverTooltip(async (_view, offset) => {
    const symbol = await advisor.symbol(offset);
    if (!symbol) return null;
    const dom = document.createElement("div");
    dom.className = "symbol";
    dom.appendChild(document.createElement("code")).textContent = symbol.code;
    dom.appendChild(document.createElement("p")).textContent = symbol.detail;
    return { pos: symbol.from, end: symbol.to, above: true, create: () => ({ dom }) };
  });
}

function definitions(advisor: Advisor): Extension {
  const go = (offset: number | null): boolean => {
    if (offset !== null) advisor.goToDefinition(offset);
    return offset !== null;
  };
  return [
    keymap.of([{ key: "F12", run: (view) => go(view.state.selection.main.head) }]),
    EditorView.clickAddsSelectionRange.of((event) => event.altKey),
    EditorView.domEventHandlers({
      click: (event, view) => (event.ctrlKey || event.metaKey) && go(view.posAtCoords(event)),
    }),
  ];
}

export function languageHelp(name: string, advisor: Advisor): Extension {
  return [
    colours,
    commentTokens,
    colouring(name, advisor),
    autocompletion({ override: [completion(advisor)] }),
    hover(advisor),
    definitions(advisor),
  ];
}

export function toDiagnostic(mark: Mark, length: number, advisor: Advisor): Diagnostic {
  const severities = { Note: "info", Unused: "hint", Warning: "warning", Error: "error" } as const;
  return {
    from: Math.min(mark.from, length),
    to: Math.min(mark.to, length),
    severity: severities[mark.severity],
    message: mark.message,
    actions: mark.fix ? [{ name: mark.fix, apply: () => advisor.fix(mark.problem) }] : [],
  };
}
