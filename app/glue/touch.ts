// What fingers do on a chart or a picture, where a mouse has its wheel and its hovering.

import type { Point } from "./picture-sheet";

/** Two fingers have spread by `factor`, and their middle has moved between two points of the screen. */
type Pinch = (factor: number, from: Point, to: Point) => void;

function span([one, other]: Point[]): { middle: Point; length: number } {
  const middle = { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 };
  return { middle, length: Math.max(1, Math.hypot(one.x - other.x, one.y - other.y)) };
}

/** Reports each move of two fingers that began on an element. */
export function onPinch(element: HTMLElement, pinch: Pinch): void {
  const fingers = new Map<number, Point>();
  element.addEventListener("pointerdown", (start) => {
    if (start.pointerType !== "touch") return;
    fingers.set(start.pointerId, start);
    // What is under a finger may be replaced by a new drawing, so the window listens.
    const gesture = new AbortController();
    const listen = (type: `pointer${"move" | "up" | "cancel"}`, act: (to: Point) => void): void => {
      const own = (event: PointerEvent): unknown =>
        event.pointerId === start.pointerId && act(event);
      addEventListener(type, own, { signal: gesture.signal });
    };
    const lift = (): void => {
      fingers.delete(start.pointerId);
      gesture.abort();
    };
    listen("pointerup", lift);
    listen("pointercancel", lift);
    listen("pointermove", (to) => {
      const before = [...fingers.values()];
      fingers.set(start.pointerId, to);
      if (fingers.size !== 2) return;
      const [old, now] = [span(before), span([...fingers.values()])];
      pinch(now.length / old.length, old.middle, now.middle);
    });
  });
  // One finger may scroll the page, but two must not.
  const keep = (event: TouchEvent): unknown => fingers.size > 1 && event.preventDefault();
  element.addEventListener("touchmove", keep, { passive: false });
}

/** Like `onPinch`, with the points in the element's own pixels, however it is enlarged. */
export function watchPinch(element: HTMLElement, pinch: (...numbers: number[]) => void): void {
  onPinch(element, (factor, from, to) => {
    const { left, top, width } = element.getBoundingClientRect();
    const scale = width / element.offsetWidth;
    pinch(factor, ...[from, to].flatMap(({ x, y }) => [(x - left) / scale, (y - top) / scale]));
  });
}

/** Shows the tooltip of the part of an SVG that a finger has tapped, until the next touch. */
export function showTooltip({ target, x, y }: PointerEvent): void {
  const part = target instanceof Element ? target.closest("svg :has(> title)") : null;
  const text = part?.querySelector(":scope > title")?.textContent;
  if (!text) return;
  const tip = Object.assign(document.createElement("div"), {
    className: "tapped",
    textContent: text,
  });
  tip.setAttribute("role", "tooltip");
  document.body.append(tip);
  const { offsetWidth: width, offsetHeight: height } = tip;
  tip.style.left = `${Math.max(4, Math.min(x - width / 2, innerWidth - width - 4))}px`;
  tip.style.top = `${Math.max(4, y - height - 24)}px`;
  addEventListener("pointerdown", () => tip.remove(), { once: true });
}
