// Serves one version of the site from a cache. A new version replaces it whole or not at all.

import { CACHE_PREFIX, deleteCaches } from "./caches";

declare const self: ServiceWorkerGlobalScope;
/** `scripts/site.ts` fills these in. */
declare const VERSION: string;
declare const FILES: string[];

const current = CACHE_PREFIX + VERSION;

async function install(): Promise<void> {
  const cache = await caches.open(current);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  await deleteCaches(current);
  await self.clients.claim();
}

async function respond(request: Request): Promise<Response> {
  const address = request.url.replace(/[?#].*/, "").replace(/\/index\.html$/, "/");
  const cache = await caches.open(current);
  const cached = await cache.match(address, { ignoreVary: true });
  if (cached) return cached;
  const response = await fetch(request);
  // The single file would double the first visit, so it is kept only once it has been asked for.
  if (response.ok && address.endsWith("/bindery.html")) await cache.put(address, response.clone());
  return response;
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(respond(event.request));
});
