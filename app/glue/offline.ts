// Keeps a hosted page working without a network.

import { isSingleFile } from "./assets";

/** `scripts/site.ts` fills this in. It is false when a development server shows the page. */
declare const WORKS_OFFLINE: boolean;

/** Installs the service worker, and calls back when it has fetched a newer version. */
export function onUpdate(callback: () => void): void {
  if (!WORKS_OFFLINE || isSingleFile || !("serviceWorker" in navigator)) return;
  let wasInstalled = navigator.serviceWorker.controller !== null;
  navigator.serviceWorker.addEventListener("controllerchange", () => {
    if (wasInstalled) callback();
    wasInstalled = true;
  });
  // Without a service worker the page still works, though only online.
  navigator.serviceWorker
    .register("service-worker.js")
    .then((registration) => registration.update())
    .catch(() => undefined);
}
