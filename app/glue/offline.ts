// Keeps a hosted page working without a network.

import { isSingleFile } from "./assets";

/** Installs the service worker, and calls back when it has fetched a newer version. */
export function onUpdate(callback: () => void): void {
  if (isSingleFile || !("serviceWorker" in navigator)) return;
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
