// Shows the SVG of a `Picture`, and turns gestures into panning, zooming, dragging and clicks.

import { arrow, closest } from "./layout";
import { Camera, MAX_GROWTH } from "./picture-camera";
import { type Point, pointOf, Sheet } from "./picture-sheet";
import { RedrawnWindow } from "./picture-window";
import { onPinch, showTooltip } from "./touch";

/** See `Zoom` in `engine/base/src/view.rs`. */
type Zoom = "none" | "page" | "redraw";

interface Listener {
  perform(index: number): void;
  set(key: string, value: string): void;
  drag(key: string, x: number, y: number): void;
  redraw(window: string): void;
}

/** How many pixels the pointer may move during a click before it counts as a drag. */
const CLICK_TOLERANCE = 4;
const TAP_TOLERANCE = 10;

export class ZoomablePicture {
  /** What pans and zooms the picture, unless it is shown at a fixed size. */
  private viewer: Camera | RedrawnWindow | undefined;
  /** The attributes of the drawing's root. */
  private root: DOMStringMap = {};
  /** The anchor under the latest single click. The picture may be drawn again before a second. */
  private clicked: string | undefined;
  private wasDragged = false;
  /** Ends the drag in progress, and puts back what it has moved. */
  private cancelDrag = (): void => undefined;

  constructor(
    private readonly element: HTMLElement,
    private readonly listener: Listener,
  ) {
    element.addEventListener("pointerdown", (event) => this.startDrag(event));
    element.addEventListener("mousedown", (event) => this.onPress(event));
    element.addEventListener("click", (event) => {
      if (!this.wasDragged && !(event.detail === 2 && this.canFocus)) this.activate(event);
    });
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    onPinch(element, (factor, from, to) => {
      this.viewer?.pan(to.x - from.x, to.y - from.y);
      this.zoomBy(factor, to);
    });
    new ResizeObserver(() => this.viewer?.resize()).observe(element);
  }

  show(markup: string, zoom: Zoom): void {
    const { element, viewer } = this;
    const [detail, overview] = Sheet.parse(markup);
    if (!detail) return element.replaceChildren();
    const focused = element.querySelector(":focus")?.getAttribute("data-action");
    const isSameSubject = this.root.subject === detail.svg.dataset.subject;
    this.root = detail.svg.dataset;
    const { width, height, leastScale, svg } = overview ?? detail;
    const lengths = {
      width: width * MAX_GROWTH,
      height: height * MAX_GROWTH,
      "least-width": width * leastScale,
      "least-height": height * Number(svg.dataset.scale ?? leastScale),
    };
    for (const [name, length] of Object.entries(lengths)) {
      element.parentElement?.style.setProperty(`--${name}`, `${Math.ceil(length)}px`);
    }
    if (zoom === "none") {
      this.viewer = undefined;
      element.replaceChildren(detail.svg);
    } else if (zoom === "redraw") {
      if (viewer instanceof RedrawnWindow) viewer.replace(detail);
      else this.viewer = new RedrawnWindow(element, detail, (part) => this.listener.redraw(part));
    } else if (viewer instanceof Camera && isSameSubject) viewer.replace(detail, overview);
    else this.viewer = new Camera(element, detail, overview);
    const sameAction = `[data-action="${focused}"]`;
    if (focused) element.querySelector<SVGElement>(sameAction)?.focus({ preventScroll: true });
  }

  fit(): void {
    this.viewer?.fit();
  }

  /** Zooms about a point of the screen, or else about the middle. */
  zoomBy(factor: number, about?: Point): void {
    this.viewer?.zoomBy(factor, about);
  }

  private get canFocus(): boolean {
    return Boolean(this.root.focus && this.clicked);
  }

  private activate(event: Event): void {
    const index = closest(event, "[data-action]")?.dataset.action;
    if (index) this.listener.perform(Number(index));
  }

  /** The second press of a double click focuses on what the first one hit. */
  private onPress(event: MouseEvent): void {
    if (event.detail === 1) this.clicked = closest(event, "[data-anchor]")?.dataset.anchor;
    if (event.detail === 2 && this.canFocus)
      this.listener.set(this.root.focus ?? "", this.clicked ?? "");
  }

  private startDrag(start: PointerEvent): void {
    this.cancelDrag();
    // A second finger begins a pinch.
    this.wasDragged = !start.isPrimary;
    if (this.wasDragged) return;
    const svg = this.element.querySelector("svg");
    const item = closest(start, "[data-drag]");
    const isFinger = start.pointerType === "touch";
    if (start.button !== 0 || !svg || (!item && !this.viewer && !isFinger)) return;
    const scale = svg.getScreenCTM()?.a ?? 1;
    const gesture = new AbortController();
    const shift = ({ x, y }: PointerEvent): number[] => [x - start.x, y - start.y];
    let last: Point = start;
    this.cancelDrag = () => {
      if (!gesture.signal.aborted) item?.style.removeProperty("translate");
      gesture.abort();
    };
    const follow = (event: PointerEvent): void => {
      const [x, y] = shift(event);
      this.wasDragged ||= Math.hypot(x, y) > (isFinger ? TAP_TOLERANCE : CLICK_TOLERANCE);
      if (!this.wasDragged) return;
      if (item) item.style.translate = `${x / scale}px ${y / scale}px`;
      else this.viewer?.pan(event.x - last.x, event.y - last.y);
      last = event;
    };
    const release = (event: PointerEvent): void => {
      gesture.abort();
      if (isFinger && !this.wasDragged) showTooltip(event);
      if (!item || !this.wasDragged) return;
      const [[right, down], unit] = [shift(event), pointOf(svg.dataset.dragUnit ?? "1,1")];
      const x = (Number(item.dataset.x) + right / scale) / unit.x;
      const y = (Number(item.dataset.y) + down / scale) / unit.y;
      this.listener.drag(item.dataset.drag ?? "", Number(x.toFixed(4)), Number(y.toFixed(4)));
    };
    addEventListener("pointermove", follow, { signal: gesture.signal });
    addEventListener("pointerup", release, { signal: gesture.signal });
    addEventListener("pointercancel", this.cancelDrag, { signal: gesture.signal });
  }

  private onWheel(event: WheelEvent): void {
    if (!this.viewer) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoomBy(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { clientWidth, clientHeight } = this.element;
    const step = arrow(event);
    if (event.key === "Enter" || event.key === " ") this.activate(event);
    else if (!this.viewer) return;
    else if (step) this.viewer.pan((-step[0] * clientWidth) / 10, (-step[1] * clientHeight) / 10);
    else if (event.key === "+" || event.key === "=") this.zoomBy(1.4);
    else if (event.key === "-") this.zoomBy(1 / 1.4);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}
