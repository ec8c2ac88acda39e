// Serves one version of the site from a cache. A new version replaces it whole or not at all.

declare const self: ServiceWorkerGlobalScope;
/** `scripts/assemble.ts` fills these in. */
declare const VERSION: string;
declare const FILES: string[];

// Several copies of the site may share one origin.
const family = `bindery ${self.registration.scope} `;
const current = family + VERSION;

async function install(): Promise<void> {
  const cache = await caches.open(current);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const old = (await caches.keys()).filter((name) => name.startsWith(family) && name !== current);
  await Promise.all(old.map((name) => caches.delete(name)));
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

export {};
