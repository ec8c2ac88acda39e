// IndexedDB, with transactions that neither outlive the page nor wait for ever.
//
// WebKit freezes a page that is left, in case the user comes back. A transaction that is open at
// that moment stays open, and blocks the database for every later page.

import { createStore, type UseStore } from "idb-keyval";

/** A request that has had no answer for this long counts as refused. */
const PATIENCE_MS = 15_000;

/** For each request under way, the function that ends it. */
const underWay = new Set<() => void>();
let isLeft = false;

addEventListener("pageshow", () => (isLeft = false));
addEventListener("pagehide", () => {
  isLeft = true;
  for (const giveUp of underWay) giveUp();
});

/** Runs an action that may fail harmlessly, such as one on storage that the browser blocks. */
export function ignoringErrors<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Like `ignoringErrors`, for a request to IndexedDB. */
export function unlessRefused<Result>(request: Promise<Result>): Promise<Result | undefined> {
  return request.catch(() => undefined);
}

/** The store `projects` of a database. A request to it never throws, but may be rejected. */
export function projectsIn(database: string): UseStore {
  const withStore = createStore(database, "projects");
  return async (mode, use) => {
    let transaction: IDBTransaction | undefined;
    let isGivenUp = false;
    let giveUp = (): void => undefined;
    const givenUp = new Promise<never>((_, reject) => {
      giveUp = () => {
        isGivenUp = true;
        ignoringErrors(() => transaction?.abort());
        reject(new Error("the browser's storage did not answer"));
      };
    });
    const timer = setTimeout(giveUp, PATIENCE_MS);
    underWay.add(giveUp);
    try {
      const answer = withStore(mode, (store) => {
        transaction = store.transaction;
        if (isLeft || isGivenUp) giveUp();
        return use(store);
      });
      return await Promise.race([answer, givenUp]);
    } finally {
      clearTimeout(timer);
      underWay.delete(giveUp);
    }
  };
}
