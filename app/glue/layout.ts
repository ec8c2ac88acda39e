// The behaviour of splitters, tab lists and menus, which are found by their roles, and the theme.

import { ignoringErrors } from "./database";

const THEME = "bindery-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function applyTheme(): void {
  const chosen = ignoringErrors(() => localStorage.getItem(THEME));
  document.documentElement.dataset.theme = chosen ?? (systemIsDark.matches ? "dark" : "light");
}

export function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const theme = (dataset.theme = dataset.theme === "dark" ? "light" : "dark");
  ignoringErrors(() => localStorage.setItem(THEME, theme));
}

/** Says whether the window has room for only one pane, at once and at each change. */
export function watchPhone(callback: (isPhone: boolean) => void): void {
  const phone = matchMedia("(max-width: 600px), (max-height: 480px) and (pointer: coarse)");
  const report = (): void =>
    callback(document.documentElement.classList.toggle("phone", phone.matches));
  phone.addEventListener("change", report);
  report();
}

export function observeSize(
  element: Element,
  callback: (width: number, height: number) => void,
): ResizeObserver {
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const [width, height] = [contentRect.width, contentRect.height].map(Math.floor);
    if (width > 0 && height > 0) callback(width, height);
  });
  observer.observe(element);
  return observer;
}

/**
 * Scrolls a table's own panel, and never the page, to its selected row. A picture above the table
 * stays in view instead.
 */
export function revealSelected(table: Element): void {
  const row = table.querySelector("[aria-current]")?.getBoundingClientRect();
  const panel = table.closest(".blocks");
  if (panel?.querySelector(":scope > .drawing ~ .table")) return;
  const box = panel?.getBoundingClientRect();
  if (row && box && (row.top < box.top + row.height || row.bottom > box.bottom)) {
    panel?.scrollBy(0, row.top - box.top - box.height / 2);
  }
}

/** Scrolls a panel to an element that lies below what comes before it, and not beside that. */
export function revealStacked(element: Element): void {
  const before = element.previousElementSibling?.getBoundingClientRect();
  const [box, panel] = [element.getBoundingClientRect(), element.closest("[role=tabpanel]")];
  if (!panel || !before || box.top < before.bottom - 1) return;
  const view = panel.getBoundingClientRect();
  panel.scrollBy(0, Math.max(0, Math.min(box.top - view.top, box.bottom - view.bottom)));
}

/** The event's target, or its nearest ancestor, that matches the selector. */
export function closest(event: Event, selector: string): HTMLElement | null {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

/** The direction of an arrow key, as steps to the right and down. */
export function arrow({ key }: KeyboardEvent): [number, number] | undefined {
  const step = (less: string, more: string): number => Number(key === more) - Number(key === less);
  if (!key.startsWith("Arrow")) return undefined;
  return [step("ArrowLeft", "ArrowRight"), step("ArrowUp", "ArrowDown")];
}

function moveSplitter(splitter: HTMLElement, percent: number): void {
  const share = Math.min(88, Math.max(12, percent));
  splitter.parentElement?.style.setProperty("--share", `${share}%`);
  splitter.setAttribute("aria-valuenow", share.toFixed(0));
}

/**
 * Gives more of the height to the pane that holds an element, unless its splitter has been moved.
 * Returns a function that takes that back.
 */
export function enlargePane(content: Element): () => void {
  const splitter = content.closest(".split")?.querySelector(":scope > .splitter");
  const move = (from: number, to: number): boolean => {
    const isThere =
      splitter instanceof HTMLElement && splitter.getAttribute("aria-valuenow") === String(from);
    if (isThere) moveSplitter(splitter, to);
    return isThere;
  };
  const hasMoved = move(50, 70);
  return () => hasMoved && move(70, 50);
}

function dragSplitter(event: PointerEvent): void {
  const splitter = closest(event, ".splitter");
  const box = splitter?.parentElement?.getBoundingClientRect();
  if (!splitter || !box) return;
  event.preventDefault();
  splitter.setPointerCapture(event.pointerId);
  const isVertical = splitter.getAttribute("aria-orientation") === "vertical";
  splitter.onpointermove = ({ clientX, clientY }) => {
    const share = isVertical ? (clientX - box.left) / box.width : (clientY - box.top) / box.height;
    moveSplitter(splitter, 100 * share);
  };
  splitter.onlostpointercapture = () => (splitter.onpointermove = null);
}

function pressArrow(event: KeyboardEvent): void {
  const [right, down] = arrow(event) ?? [0, 0];
  const splitter = closest(event, ".splitter");
  if (splitter && right + down !== 0) {
    moveSplitter(splitter, Number(splitter.getAttribute("aria-valuenow")) + 3 * (right + down));
  }
  const tab = closest(event, "[role=tab]");
  if (tab?.parentElement && right !== 0) {
    const tabs = Array.from(tab.parentElement.querySelectorAll<HTMLElement>("[role=tab]"));
    const next = tabs.at((tabs.indexOf(tab) + right) % tabs.length);
    next?.focus();
    next?.click();
  }
}

/** Puts a menu under its button, inside the window. */
function placeMenu(event: Event): void {
  const menu = closest(event, ".menu");
  const box = document.querySelector(`[popovertarget="${menu?.id}"]`)?.getBoundingClientRect();
  menu?.style.setProperty("--left", `${box?.left}px`);
  menu?.style.setProperty("--top", `${box?.bottom}px`);
}

export function installLayout(): void {
  applyTheme();
  systemIsDark.addEventListener("change", applyTheme);
  addEventListener("pointerdown", dragSplitter);
  addEventListener("keydown", pressArrow);
  addEventListener("beforetoggle", placeMenu, true);
  addEventListener("click", (event) => {
    if (closest(event, "button")) closest(event, ".menu")?.hidePopover();
  });
  addEventListener("change", (event) => {
    if (closest(event, "input[type=file]")) closest(event, ".menu")?.hidePopover();
  });
}
