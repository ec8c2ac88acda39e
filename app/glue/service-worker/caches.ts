// The caches that hold the site, one for each version.

declare const self: ServiceWorkerGlobalScope;

/** It includes the address, because several copies of the site may share one origin. */
export const CACHE_PREFIX = `bindery ${self.registration.scope} `;

/** Deletes the caches of this copy of the site, except for the one named. */
export async function deleteCaches(kept?: string): Promise<void> {
  const names = await caches.keys();
  const old = names.filter((name) => name.startsWith(CACHE_PREFIX) && name !== kept);
  await Promise.all(old.map((name) => caches.delete(name)));
}
