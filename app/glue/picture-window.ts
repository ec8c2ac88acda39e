// Pans and zooms a picture whose zoom is "redraw". It is stretched until the engine has drawn the
// part that is in view.

import type { Point, Sheet } from "./picture-sheet";

/** The visible part, as fractions of the whole: left, top, and the side. */
type Window = [number, number, number];

const WHOLE: Window = [0, 0, 1];

export class RedrawnWindow {
  private window = WHOLE;
  /** The window that the engine has drawn, and the one that it was last asked for. */
  private drawn = WHOLE;
  private requested = WHOLE;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly element: HTMLElement,
    private sheet: Sheet,
    private readonly redraw: (window: string) => void,
  ) {
    this.replace(sheet);
  }

  replace(sheet: Sheet): void {
    this.sheet = sheet;
    this.drawn = this.requested;
    this.element.replaceChildren(sheet.svg);
    this.resize();
  }

  /** Moves and scales the drawn SVG so that the visible window fills the element. */
  resize(): void {
    const [left, top, side] = this.window;
    const [drawnLeft, drawnTop, drawnSide] = this.drawn;
    const [x, y] = [drawnLeft - left, drawnTop - top].map((shift) => (100 * shift) / side);
    const { svg, width, height } = this.sheet;
    svg.style.transform = `translate(${x}%, ${y}%) scale(${drawnSide / side})`;
    const box = svg.getBoundingClientRect();
    this.sheet.hideSmallLabels(Math.min(box.width / width, box.height / height));
  }

  fit(): void {
    this.move(WHOLE);
  }

  /** Moves the picture by this many pixels. */
  pan(right: number, down: number): void {
    const { width, height } = this.sheet.svg.getBoundingClientRect();
    const [[left, top, side], [, , drawnSide]] = [this.window, this.drawn];
    this.move([left - (right / width) * drawnSide, top - (down / height) * drawnSide, side]);
  }

  /** Zooms about a point of the screen, or else about the middle. */
  zoomBy(factor: number, about?: Point): void {
    const box = this.sheet.svg.getBoundingClientRect();
    const [left, top, side] = this.window;
    const [drawnLeft, drawnTop, drawnSide] = this.drawn;
    const x = about ? drawnLeft + ((about.x - box.left) / box.width) * drawnSide : left + side / 2;
    const y = about ? drawnTop + ((about.y - box.top) / box.height) * drawnSide : top + side / 2;
    const ratio = Math.min(1, Math.max(1e-6, side / factor)) / side;
    this.move([x - (x - left) * ratio, y - (y - top) * ratio, side * ratio]);
  }

  private move([left, top, side]: Window): void {
    const within = (edge: number): number => Math.min(1 - side, Math.max(0, edge));
    this.window = [within(left), within(top), side];
    this.resize();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.requested = this.window;
      if (this.element.isConnected) this.redraw([...this.window, side].join(","));
    }, 120);
  }
}
