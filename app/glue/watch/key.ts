// The key under the picture: each kind with its number, the lit states, and what the picture is not.

import type { Kind, Scene } from "./scene";

const MAX_KINDS = 10;
const MAX_STATES = 6;
const NOUNS = { Agents: "agents", Particles: "molecules", Cells: "cells" };
const NOTE = "Positions are only illustration: the model is well mixed.";

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function entry(look: string, colour: string, name: string, detail = ""): HTMLElement {
  const [swatch, label] = [element("i", look), element("span", "", name)];
  [swatch.style.color, swatch.hidden, label.title] = [colour, !colour, name];
  return element("li", "", swatch, label, " ", element("b", "", detail));
}

export class Key {
  readonly list = element("ul", "molecule-key");
  readonly note = element("p", "molecule-note", NOTE);

  constructor() {
    this.list.setAttribute("aria-label", "Numbers in the whole mixture");
  }

  /** Lets the list become shorter again. */
  restart(): void {
    this.list.style.minHeight = "";
  }

  show(scene: Scene | undefined, lights: Map<string, string>): void {
    const all = scene?.kinds ?? [];
    const kinds = mostNumerous(all);
    const count = (kind: Kind): string =>
      kind.count < 1e9 ? numbers.format(kind.count) : kind.count.toExponential(2);
    const entries = kinds.map((kind) => entry("", kind.colour, kind.name, count(kind)));
    if (all.length > kinds.length) entries.push(entry("", "", "and others"));
    for (const [state, colour] of [...lights].slice(0, MAX_STATES)) {
      entries.push(entry("lit", colour, `state ${state}`));
    }
    this.list.replaceChildren(...entries);
    this.list.hidden = entries.length === 0;
    // The picture would jump if the list lost a line and gained it again.
    this.list.style.minHeight = `${this.list.offsetHeight}px`;
    const sample = scene && `Showing 1 in ${numbers.format(scene.scale)} ${NOUNS[scene.form]}.`;
    this.note.textContent = scene && scene.scale > 1 ? `${sample} ${NOTE}` : NOTE;
  }
}

/** The kinds to list, in the model's order. Amounts without bodies get the places that are left. */
function mostNumerous(kinds: Kind[]): Kind[] {
  const isDrawn = (kind: Kind): number => Number(kind.colour !== "" && kind.count > 0);
  const ranked = [...kinds].sort(
    (one, other) => isDrawn(other) - isDrawn(one) || other.count - one.count,
  );
  const listed = new Set(ranked.slice(0, MAX_KINDS));
  return kinds.filter((kind) => listed.has(kind));
}
