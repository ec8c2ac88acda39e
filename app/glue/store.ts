// Projects in IndexedDB, safe against a second tab and against a reload in the middle of a save.

import { createStore, del, get, promisifyRequest, values } from "idb-keyval";

/** The JSON carries its own version. */
interface Stored {
  id: string;
  name: string;
  json: string;
  savedAt: number;
  /** The tab that saved it. With `savedAt`, this tells one save from another. */
  writer: string;
}

/** A save, with the one that it follows. */
interface Change {
  project: Stored;
  follows: string | undefined;
}

/** A closing page cannot wait for IndexedDB, so unsaved changes go to localStorage under this. */
const RESCUE = "bindery-rescue-v1 ";
const LAST_OPEN = "bindery-last-project";

const projects = createStore("bindery-v1", "projects");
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

/** For what is only a convenience, where the browser may refuse storage. */
export function quietly<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class ProjectStore {
  private readonly tab = randomId();
  private readonly stamps = new Map<string, string>();
  private readonly channel = new BroadcastChannel("bindery");

  /** `unsaved` gives the id, name and JSON of a project that has changes to save. */
  watch(savedElsewhere: (id: string) => void, unsaved: () => string[] | undefined): void {
    this.channel.onmessage = ({ data }: MessageEvent<string>) => savedElsewhere(data);
    const rescue = (event: Event): void => {
      const [id, name, json] = unsaved() ?? [];
      if (!id) return;
      try {
        localStorage.setItem(RESCUE + this.tab, JSON.stringify(this.change(id, name, json)));
      } catch {
        // The browser then asks whether to leave.
        event.preventDefault();
      }
    };
    addEventListener("beforeunload", rescue);
    addEventListener("pagehide", rescue);
  }

  /** Saves what closed pages left, and gives the project that was open last. */
  async recover(): Promise<string | undefined> {
    let last = quietly(() => sessionStorage.getItem(LAST_OPEN) ?? localStorage.getItem(LAST_OPEN));
    const keys = quietly(() => Object.keys(localStorage)) ?? [];
    for (const key of keys.filter((key) => key.startsWith(RESCUE))) {
      const change = quietly(() => JSON.parse(localStorage.getItem(key) ?? "") as Change);
      if (change && !(await commit(change))) {
        const copy = { ...change.project, id: randomId() };
        await commit({ project: copy, follows: undefined });
        if (last === change.project.id) last = copy.id;
      }
      localStorage.removeItem(key);
    }
    return last ?? undefined;
  }

  remember(id: string): void {
    quietly(() => [sessionStorage, localStorage].forEach((place) => place.setItem(LAST_OPEN, id)));
  }

  /** The latest first. */
  async list(): Promise<{ id: string; name: string; saved: string }[]> {
    const format = new Intl.DateTimeFormat(undefined, { dateStyle: "short", timeStyle: "short" });
    return (await values<Stored>(projects))
      .sort((one, other) => other.savedAt - one.savedAt)
      .map(({ id, name, savedAt }) => ({ id, name, saved: format.format(savedAt) }));
  }

  /** The id of a project that is exactly this one. */
  async find(json: string): Promise<string | undefined> {
    return (await values<Stored>(projects)).find((project) => project.json === json)?.id;
  }

  /** The project's JSON and a stamp to `adopt` it by. */
  async read(id: string): Promise<[string, string] | undefined> {
    const project = await get<Stored>(id, projects);
    return project && [project.json, stamp(project)];
  }

  /** Says that the next save follows the one with this stamp. */
  adopt(id: string, stamp: string): void {
    this.stamps.set(id, stamp);
  }

  /** Gives false, and writes nothing, if another tab has changed the project. */
  async save(id: string, name: string, json: string): Promise<boolean> {
    const change = this.change(id, name, json);
    if (!(await commit(change))) return false;
    this.adopt(id, stamp(change.project));
    quietly(() => localStorage.removeItem(RESCUE + this.tab));
    this.channel.postMessage(id);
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
