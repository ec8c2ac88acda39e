// Shows the SVG of a `Picture`, and turns gestures into panning, zooming, dragging and clicks.

import { arrow, closest } from "./layout";

/** See `Zoom` in `engine/base/src/view.rs`. */
type Zoom = "none" | "page" | "redraw";

/** The visible part, as fractions of the whole: left, top, and the side. */
type Window = [number, number, number];

interface Listener {
  perform(index: number): void;
  drag(key: string, place: string): void;
  redraw(window: string): void;
}

const WHOLE: Window = [0, 0, 1];
/** How many pixels the pointer may move during a click before it counts as a drag. */
const CLICK_TOLERANCE = 4;
/** A small picture grows no more than this to fill its panel. */
const MAX_GROWTH = 1.35;
/** The scale at which a picture opens if it is too long to be read as a whole. */
const READABLE_SCALE = 0.75;

export class ZoomablePicture {
  private svg: SVGSVGElement | null = null;
  private zoom: Zoom = "none";
  private window = WHOLE;
  /** The window as it was before any gesture. */
  private initial = WHOLE;
  /** The window that the engine has drawn, and the one that it was last asked for. */
  private drawn = WHOLE;
  private requested = WHOLE;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private wasDragged = false;

  constructor(
    private readonly element: HTMLElement,
    private readonly listener: Listener,
  ) {
    element.addEventListener("pointerdown", (event) => this.startDrag(event));
    element.addEventListener("click", (event) => this.wasDragged || this.activate(event));
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  show(markup: string, zoom: Zoom): void {
    const focused = this.element.querySelector(":focus")?.getAttribute("data-action");
    this.element.innerHTML = markup;
    this.svg = this.element.querySelector("svg");
    // The surrounding element already has the role and the name.
    for (const name of ["role", "aria-label"]) this.svg?.removeAttribute(name);
    if (focused) this.element.querySelector<SVGElement>(`[data-action="${focused}"]`)?.focus();
    const isNew = zoom !== this.zoom;
    if (isNew) this.window = this.requested = WHOLE;
    this.zoom = zoom;
    this.drawn = zoom === "redraw" ? this.requested : WHOLE;
    const { width = 0, height = 0 } = this.svg?.viewBox.baseVal ?? {};
    this.element.style.setProperty("--width", `${width * MAX_GROWTH}px`);
    this.element.style.setProperty("--height", `${height * MAX_GROWTH}px`);
    if (zoom === "page" && (isNew || this.window === this.initial)) {
      this.window = this.initial = this.initialWindow(width, height);
    }
    this.applyTransform();
  }

  /** The whole picture, or the left end of a long strip. */
  private initialWindow(width: number, height: number): Window {
    const fitting = this.element.clientWidth / width;
    const side = fitting / Math.min(READABLE_SCALE, this.element.clientHeight / height);
    return fitting > 0 && side < 0.6 ? [0, (1 - side) / 2, side] : WHOLE;
  }

  fit(): void {
    this.move(WHOLE);
  }

  /** Zooms about a point of the screen, or else about the middle. */
  zoomBy(factor: number, about?: MouseEvent): void {
    const box = this.svg?.getBoundingClientRect();
    if (!box) return;
    const [left, top, side] = this.window;
    const [drawnLeft, drawnTop, drawnSide] = this.drawn;
    const x = about ? drawnLeft + ((about.x - box.left) / box.width) * drawnSide : left + side / 2;
    const y = about ? drawnTop + ((about.y - box.top) / box.height) * drawnSide : top + side / 2;
    const [min, max] = this.zoom === "redraw" ? [1e-6, 1] : [1 / 60, 2];
    const ratio = Math.min(max, Math.max(min, side / factor)) / side;
    this.move([x - (x - left) * ratio, y - (y - top) * ratio, side * ratio]);
  }

  private move([left, top, side]: Window): void {
    const [min, max] = this.zoom === "redraw" ? [0, 1 - side] : [-0.9 * side, 1 - 0.1 * side];
    const within = (edge: number): number => Math.min(max, Math.max(min, edge));
    this.window = [within(left), within(top), side];
    this.applyTransform();
    if (this.zoom !== "redraw") return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.requested = this.window;
      if (this.element.isConnected) this.listener.redraw([...this.window, side].join(","));
    }, 120);
  }

  /** Moves and scales the drawn SVG so that the visible window fills the element. */
  private applyTransform(): void {
    const [left, top, side] = this.window;
    const [drawnLeft, drawnTop, drawnSide] = this.drawn;
    const [x, y] = [drawnLeft - left, drawnTop - top].map((shift) => (100 * shift) / side);
    this.svg?.style.setProperty("transform", `translate(${x}%, ${y}%) scale(${drawnSide / side})`);
  }

  private activate(event: Event): void {
    const index = closest(event, "[data-action]")?.dataset.action;
    if (index) this.listener.perform(Number(index));
  }

  private startDrag(start: PointerEvent): void {
    this.wasDragged = false;
    const box = this.svg?.getBoundingClientRect();
    const item = closest(start, "[data-drag]");
    if (start.button !== 0 || !box || (!item && this.zoom === "none")) return;
    const [left, top, side] = this.window;
    const scale = this.svg?.getScreenCTM()?.a ?? 1;
    const gesture = new AbortController();
    const shift = ({ x, y }: PointerEvent): number[] => [x - start.x, y - start.y];
    const follow = (event: PointerEvent): void => {
      const [x, y] = shift(event);
      this.wasDragged ||= Math.hypot(x, y) > CLICK_TOLERANCE;
      if (!this.wasDragged) return;
      const [, , drawnSide] = this.drawn;
      if (item) item.style.translate = `${x / scale}px ${y / scale}px`;
      else
        this.move([left - (x / box.width) * drawnSide, top - (y / box.height) * drawnSide, side]);
    };
    const release = (event: PointerEvent): void => {
      gesture.abort();
      if (!item || !this.wasDragged) return;
      const [x, y] = shift(event);
      const place = [Number(item.dataset.x) + x / scale, Number(item.dataset.y) + y / scale];
      this.listener.drag(item.dataset.drag ?? "", place.map((at) => at.toFixed(1)).join(","));
    };
    addEventListener("pointermove", follow, { signal: gesture.signal });
    addEventListener("pointerup", release, { signal: gesture.signal });
    addEventListener("pointercancel", () => gesture.abort(), { signal: gesture.signal });
  }

  private onWheel(event: WheelEvent): void {
    if (this.zoom === "none") return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoomBy(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [left, top, side] = this.window;
    const step = arrow(event);
    if (event.key === "Enter" || event.key === " ") this.activate(event);
    else if (this.zoom === "none") return;
    else if (step) this.move([left + (step[0] * side) / 10, top + (step[1] * side) / 10, side]);
    else if (event.key === "+" || event.key === "=") this.zoomBy(1.4);
    else if (event.key === "-") this.zoomBy(1 / 1.4);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}
