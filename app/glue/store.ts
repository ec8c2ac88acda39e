// Projects in IndexedDB, safe against a second tab and against a reload in the middle of a save.

import { createStore, del, get, promisifyRequest, values } from "idb-keyval";

/** A project in IndexedDB. The JSON states its own format version. */
interface Stored {
  id: string;
  name: string;
  json: string;
  savedAt: number;
  /** The tab that saved it. With `savedAt`, this tells one save from another. */
  writer: string;
}

/** A project to save. `follows` is the stamp of the save that it is based on. */
interface Change {
  project: Stored;
  follows: string | undefined;
}

/** A closing page cannot wait for IndexedDB, so it puts unsaved changes in localStorage. */
const UNSAVED_PREFIX = "bindery-rescue-v1 ";
const LAST_OPEN = "bindery-last-project";

const projects = createStore("bindery-v1", "projects");
/** Identifies one save of a project. */
const stamp = (project: Stored): string => `${project.writer} ${project.savedAt}`;
const randomId = (): string => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** Writes unless another tab has saved something else in between. */
function commit({ project, follows }: Change): Promise<boolean> {
  return projects("readwrite", async (store) => {
    const found = await promisifyRequest(store.get(project.id) as IDBRequest<Stored | undefined>);
    const isOurs = !found || found.writer === project.writer || stamp(found) === follows;
    if (isOurs) store.put(project, project.id);
    await promisifyRequest(store.transaction);
    return isOurs || found.json === project.json;
  });
}

/** Runs an action that may fail harmlessly, such as one on storage that the browser blocks. */
export function ignoringErrors<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class ProjectStore {
  private readonly tab = randomId();
  private readonly stamps = new Map<string, string>();
  private readonly otherTabs = new BroadcastChannel("bindery");

  /**
   * Starts to listen for saves by other tabs, and for the page closing. `unsaved` returns the id,
   * name and JSON of the open project if it has unsaved changes.
   */
  watch(savedElsewhere: (id: string) => void, unsaved: () => string[] | undefined): void {
    this.otherTabs.onmessage = ({ data }: MessageEvent<string>) => savedElsewhere(data);
    const keepUnsaved = (event: Event): void => {
      const [id, name, json] = unsaved() ?? [];
      if (!id) return;
      try {
        localStorage.setItem(
          UNSAVED_PREFIX + this.tab,
          JSON.stringify(this.change(id, name, json)),
        );
      } catch {
        // The browser then asks whether to leave.
        event.preventDefault();
      }
    };
    addEventListener("beforeunload", keepUnsaved);
    addEventListener("pagehide", keepUnsaved);
  }

  /** Saves the changes that closed pages left, and returns the id of the last open project. */
  async recover(): Promise<string | undefined> {
    let last = ignoringErrors(
      () => sessionStorage.getItem(LAST_OPEN) ?? localStorage.getItem(LAST_OPEN),
    );
    const keys = ignoringErrors(() => Object.keys(localStorage)) ?? [];
    for (const key of keys.filter((key) => key.startsWith(UNSAVED_PREFIX))) {
      const change = ignoringErrors(() => JSON.parse(localStorage.getItem(key) ?? "") as Change);
      if (change && !(await commit(change))) {
        const copy = { ...change.project, id: randomId() };
        await commit({ project: copy, follows: undefined });
        if (last === change.project.id) last = copy.id;
      }
      localStorage.removeItem(key);
    }
    return last ?? undefined;
  }

  /** Records which project is open, for the next visit. */
  remember(id: string): void {
    ignoringErrors(() =>
      [sessionStorage, localStorage].forEach((place) => place.setItem(LAST_OPEN, id)),
    );
  }

  /** The stored projects, the latest first. */
  async list(): Promise<{ id: string; name: string; saved: string }[]> {
    const format = new Intl.DateTimeFormat(undefined, { dateStyle: "short", timeStyle: "short" });
    return (await values<Stored>(projects))
      .sort((one, other) => other.savedAt - one.savedAt)
      .map(({ id, name, savedAt }) => ({ id, name, saved: format.format(savedAt) }));
  }

  /** The id of a stored project with exactly this JSON. */
  async find(json: string): Promise<string | undefined> {
    return (await values<Stored>(projects)).find((project) => project.json === json)?.id;
  }

  /** The project's JSON, and the stamp to pass to `setBaseStamp`. */
  async read(id: string): Promise<[string, string] | undefined> {
    const project = await get<Stored>(id, projects);
    return project && [project.json, stamp(project)];
  }

  /** Records that this tab's next save is based on the save with this stamp. */
  setBaseStamp(id: string, stamp: string): void {
    this.stamps.set(id, stamp);
  }

  /** Returns false, and writes nothing, if another tab has changed the project. */
  async save(id: string, name: string, json: string): Promise<boolean> {
    const change = this.change(id, name, json);
    if (!(await commit(change))) return false;
    this.setBaseStamp(id, stamp(change.project));
    ignoringErrors(() => localStorage.removeItem(UNSAVED_PREFIX + this.tab));
    this.otherTabs.postMessage(id);
    return true;
  }

  async remove(id: string): Promise<void> {
    await del(id, projects);
  }

  private change(id: string, name: string, json: string): Change {
    const project = { id, name, json, savedAt: Date.now(), writer: this.tab };
    return { project, follows: this.stamps.get(id) };
  }
}
