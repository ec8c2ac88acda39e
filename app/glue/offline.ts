// Keeps a hosted page working without a network.

import { isSingleFile } from "./assets";
import { ignoringErrors } from "./database";
import { addressPresents, isFramed } from "./present";

/** `scripts/site.ts` fills this in. It is false when a development server shows the page. */
declare const WORKS_OFFLINE: boolean;

/** Installs the service worker, and calls back when it has fetched a newer version. */
export function onUpdate(callback: () => void): void {
  if (!WORKS_OFFLINE || isSingleFile || (isFramed() && addressPresents())) return;
  // A sandboxed iframe may not even ask for it.
  if (!ignoringErrors(() => navigator.serviceWorker)) return;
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
