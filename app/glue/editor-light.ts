// Lights the lines of the rule that has just fired.

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

/** A longer rule, such as a reaction in XML, only has its start lit. */
const MAX_LINES = 12;

const litLine = Decoration.line({ class: "fired" });
const setLit = StateEffect.define<DecorationSet>();

export const litLines = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (lit, { docChanged, effects }) =>
    effects.find((effect) => effect.is(setLit))?.value ?? (docChanged ? Decoration.none : lit),
  provide: (field) => EditorView.decorations.from(field),
});

/**
 * Lights the lines of some stretches of text, given as the start and the end of each in turn. If it
 * `mayScroll`, it brings the first into view, unless the person is using the editor.
 */
export function light(view: EditorView, ends: Uint32Array, mayScroll: boolean): void {
  const { doc } = view.state;
  const numbers = Array.from(ends, (end) => doc.lineAt(Math.min(end, doc.length)).number);
  const starts = new Set<number>();
  for (let at = 0; at < numbers.length; at += 2) {
    const last = Math.min(numbers[at + 1], numbers[at] + MAX_LINES - 1);
    for (let line = numbers[at]; line <= last; line++) starts.add(doc.line(line).from);
  }
  const lines = Array.from(starts, (start) => litLine.range(start));
  if (lines.length + (view.state.field(litLines, false)?.size ?? 0) === 0) return;
  view.dispatch({ effects: setLit.of(Decoration.set(lines, true)) });
  if (!mayScroll || lines.length === 0 || view.hasFocus || view.dom.matches(":hover")) return;
  const { top } = view.lineBlockAt(lines[0].from);
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top < scrollTop || top > scrollTop + clientHeight - 3 * view.defaultLineHeight) {
    view.scrollDOM.scrollTop = top - clientHeight / 2;
  }
}
