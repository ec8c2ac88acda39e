// What a development server gives as its service worker. The page never registers it, but a browser
// that has the site's service worker at this address fetches it as an update. It then removes
// itself and the cached site, which would otherwise hide whatever is served on the port.

import { deleteCaches } from "./caches";

declare const self: ServiceWorkerGlobalScope;

async function uninstall(): Promise<void> {
  await deleteCaches();
  await self.registration.unregister();
  // Not awaited, because a navigation waits until this worker has finished activating.
  for (const page of await self.clients.matchAll({ type: "window" })) void page.navigate(page.url);
}

self.addEventListener("install", (event) => event.waitUntil(self.skipWaiting()));
self.addEventListener("activate", (event) => event.waitUntil(uninstall()));
