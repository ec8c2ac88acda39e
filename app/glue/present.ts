// Present's part of the address, the whole screen, and life inside another page's iframe.

import { ignoringErrors } from "./database";

const PRESENT = "present";

/** Whether the address asks for Present. */
export function addressPresents(): boolean {
  return new URLSearchParams(location.search).has(PRESENT);
}

export function isFramed(): boolean {
  return window.parent !== window;
}

/** The page's address without a project, asking for Present or not. */
export function pageAddress(presents: boolean): string {
  const { href, search } = location;
  const others = search.slice(1).split("&");
  const words = others.filter((word) => word && word.split("=")[0] !== PRESENT);
  const query = (presents ? [...words, PRESENT] : words).join("&");
  return href.replace(/[?#].*/, "") + (query && `?${query}`);
}

/** The address that opens the presented project with all of Bindery around it. */
export function editingAddress(): string {
  return pageAddress(false) + location.hash;
}

/** Gives the screen back, and sees to it that a reload does not return to Present. */
export function leavePresent(): void {
  if (addressPresents()) ignoringErrors(() => history.replaceState(null, "", pageAddress(false)));
  if (document.fullscreenElement) toggleFullScreen();
}

export function canFillScreen(): boolean {
  return Boolean(document.fullscreenEnabled);
}

export function toggleFullScreen(): void {
  const change = document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen();
  change.catch(() => undefined);
}

/** Moves the focus to an element, once the page has drawn it. */
export function focusSoon(selector: string): void {
  setTimeout(() => document.querySelector<HTMLElement>(selector)?.focus());
}

/**
 * A sandboxed iframe counts as a stranger to its own host, and most hosts then refuse to let it
 * fetch. The single file fetches nothing. Says whether it is being opened in the page's place.
 */
export function fallBackOnSingleFile(): boolean {
  const isSandboxed = window.origin === "null" && location.protocol.startsWith("http");
  if (!isSandboxed || location.pathname.endsWith("/bindery.html")) return false;
  location.replace(`bindery.html${location.search}${location.hash}`);
  return true;
}
