// One SVG of a `Picture`: the drawing itself, or its overview. See `engine/base/src/view.rs`.

export interface Point {
  x: number;
  y: number;
}

/** No label is shown smaller than this many pixels. The excess allows for rounding. */
const MIN_LABEL_SIZE = 10.02;

/** Reads an attribute of the form `X,Y`. */
export function pointOf(text = "0,0"): Point {
  const [x, y] = text.split(",").map(Number);
  return { x, y };
}

/** The font size of a label in the units of its picture. Charts draw theirs in a scaled group. */
function fontSize(label: SVGTextElement): number {
  const transform = label.closest('[transform*="scale("]')?.getAttribute("transform") ?? "";
  const scale = /scale\(([\d.]+)/.exec(transform)?.[1] ?? 1;
  return Number(label.getAttribute("font-size") ?? 16) * Number(scale);
}

export class Sheet {
  readonly width: number;
  readonly height: number;
  /** The scale below which some label would be too small. */
  readonly leastScale: number;
  /** The position of each anchor, by name. */
  readonly anchors = new Map<string, Point>();
  /** The names of the anchors that are to be kept in view. */
  readonly current: string[] = [];
  /** The labels of each font size. */
  private readonly labels = new Map<number, SVGTextElement[]>();

  constructor(readonly svg: SVGSVGElement) {
    // The surrounding element already has the role and the name.
    for (const name of ["role", "aria-label"]) svg.removeAttribute(name);
    ({ width: this.width, height: this.height } = svg.viewBox.baseVal);
    for (const label of svg.querySelectorAll("text")) {
      const size = fontSize(label);
      if (!this.labels.get(size)?.push(label)) this.labels.set(size, [label]);
    }
    this.leastScale = MIN_LABEL_SIZE / Math.min(...this.labels.keys());
    for (const { dataset } of svg.querySelectorAll<SVGElement>("[data-anchor]")) {
      this.anchors.set(dataset.anchor ?? "", pointOf(dataset.at));
      if (dataset.current) this.current.push(dataset.anchor ?? "");
    }
  }

  /** The drawing in some markup, and its overview if it has one. Neither is in the document yet. */
  static parse(markup: string): [Sheet?, Sheet?] {
    const holder = document.createElement("div");
    holder.innerHTML = markup;
    const [drawing, overview] = ["svg", "[data-overview] > svg"].map((selector) =>
      holder.querySelector<SVGSVGElement>(selector),
    );
    overview?.parentElement?.remove();
    return [drawing ? new Sheet(drawing) : undefined, overview ? new Sheet(overview) : undefined];
  }

  /**
   * Makes the SVG use the coordinates that it was drawn in, which stay the same when the picture
   * grows. Returns the top left corner in those coordinates.
   */
  removeShift(): Point {
    const content = this.svg.querySelector(":scope > g");
    const shift = pointOf(content?.getAttribute("transform")?.slice("translate(".length, -1));
    content?.removeAttribute("transform");
    this.svg.querySelector(":scope > rect")?.remove();
    return { x: -shift.x, y: -shift.y };
  }

  /** Shows only the labels that can be read at this scale. */
  hideSmallLabels(scale: number): void {
    for (const [size, labels] of this.labels) {
      const display = size * scale < MIN_LABEL_SIZE - 0.01 ? "none" : "";
      if (labels[0].style.display === display) continue;
      for (const label of labels) label.style.display = display;
    }
  }
}
