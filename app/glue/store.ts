// The stored projects and the bin. They are safe against a second tab, a page that closes in the
// middle of a save, and a write that the browser refuses.

import { del, get, values } from "idb-keyval";
import { ignoringErrors, unlessRefused } from "./database";
import { addressPresents } from "./present";
import {
  type Change,
  commit,
  includes,
  isBasedOn,
  isInBin,
  projects,
  randomId,
  removeRescue,
  rescue,
  rescueKey,
  rescues,
  stamp,
  type Stored,
} from "./records";

/** See `Entry` in `app/src/state/library.rs`. */
interface Entry {
  id: string;
  name: string;
  saved: string;
}

const LAST_OPEN = "bindery-last-project";
const DOWNLOADED_PREFIX = "bindery-downloaded-v1 ";
const DAY = 24 * 60 * 60 * 1000;
const DAYS_IN_BIN = 30;

function formatTime(time: number): string {
  return new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" }).format(
    time,
  );
}

/** The days, rounded up, until a project leaves the bin. */
function daysLeft({ deletedAt = Infinity }: Stored): number {
  return Math.ceil(DAYS_IN_BIN - (Date.now() - deletedAt) / DAY);
}

/** Asks the browser never to clear the site's data by itself, and says whether it has agreed. */
export async function askForPersistence(): Promise<boolean> {
  try {
    // Firefox would put the question to someone who has only come to look.
    return !addressPresents() && (await navigator.storage.persist());
  } catch {
    return false;
  }
}

export class ProjectStore {
  private readonly tab = randomId();
  private readonly stamps = new Map<string, string>();
  /** The latest change of each project that IndexedDB has not taken yet. */
  private readonly pending = new Map<string, Change>();
  /** The ids of the pending changes that it has refused. */
  private readonly refusedIds = new Set<string>();
  private readonly otherTabs = ignoringErrors(() => new BroadcastChannel("bindery"));
  private lastSavedAt = 0;

  /**
   * Starts to listen for saves by other tabs, and for the page being hidden or closed. `saveNow`
   * must call `save` before it returns, if there are unsaved changes.
   */
  watch(savedElsewhere: (id: string) => void, saveNow: () => void): void {
    if (this.otherTabs) {
      this.otherTabs.onmessage = ({ data }: MessageEvent<string>) => savedElsewhere(data);
    }
    // The browser may end a hidden page without a further event, and before IndexedDB has written.
    const rescuePending = (event: Event): void => {
      ignoringErrors(saveNow);
      const lost = [...this.pending.values()].filter((change) => !rescue(change));
      // On `beforeunload`, the browser then asks whether to leave.
      if (lost.some(({ project }) => !isInBin(project))) event.preventDefault();
    };
    addEventListener("beforeunload", rescuePending);
    addEventListener("pagehide", rescuePending);
    addEventListener("pageshow", ({ persisted }) => persisted && saveNow());
    document.addEventListener("visibilitychange", (event) => {
      if (document.visibilityState === "hidden" || document.hidden) rescuePending(event);
    });
  }

  /** Saves the changes that other pages rescued, and returns the id of the last open project. */
  async recover(): Promise<string | undefined> {
    let last = ignoringErrors(
      () => sessionStorage.getItem(LAST_OPEN) ?? localStorage.getItem(LAST_OPEN),
    );
    const seen = new Set<string>();
    for (const [key, change] of rescues()) {
      const { id } = change.project;
      const keptAs = await this.recoverChange(key, change);
      if (last === id && !seen.has(id)) last = keptAs;
      seen.add(id);
    }
    return last ?? undefined;
  }

  /** Records which project is open, for the next visit. */
  remember(id: string): void {
    for (const place of ["sessionStorage", "localStorage"] as const) {
      ignoringErrors(() => window[place].setItem(LAST_OPEN, id));
    }
  }

  /** The projects outside the bin, the latest first. */
  async list(): Promise<Entry[]> {
    const all = (await this.all()).filter((project) => !isInBin(project));
    return all.map((project) => this.entry(project));
  }

  /** The projects whose latest version IndexedDB has refused. */
  refused(): Entry[] {
    return [...this.pending.values()]
      .filter(({ project }) => this.refusedIds.has(project.id) && !isInBin(project))
      .map(({ project }) => this.entry(project));
  }

  /** The id of a project outside the bin with exactly this JSON. */
  async find(json: string): Promise<string | undefined> {
    return (await this.all()).find((project) => project.json === json && !isInBin(project))?.id;
  }

  /** The project's JSON and, unless that is still to be stored, the stamp for `setBaseStamp`. */
  async read(id: string): Promise<[string, string | undefined] | undefined> {
    const project = await this.latest(id);
    if (!project || isInBin(project)) return undefined;
    return [project.json, this.pending.has(id) ? undefined : stamp(project)];
  }

  /** Records that this tab's next save is based on the save with this stamp. */
  setBaseStamp(id: string, stamp: string): void {
    this.stamps.set(id, stamp);
  }

  /**
   * Returns false, and writes nothing, if another tab has changed the project. If the browser
   * refuses, it throws, and the project is kept among the refused ones.
   */
  save(id: string, name: string, json: string): Promise<boolean> {
    return this.write({ id, name, json });
  }

  /** Puts this version of a project in the bin, and returns its id there. */
  async moveToBin(id: string, name: string, json: string): Promise<string> {
    const isTaken = await this.write({ id, name, json, deletedAt: Date.now() }).catch(() => true);
    // A version that another tab has saved meanwhile stays where it is.
    return isTaken ? id : this.moveToBin(randomId(), name, json);
  }

  /** The projects in the bin, the latest first. */
  async listBin(): Promise<Entry[]> {
    const all = (await this.all()).filter((project) => isInBin(project) && daysLeft(project) > 0);
    return all.map((project) => {
      const days = Math.min(daysLeft(project), DAYS_IN_BIN);
      const left = `${days} ${days === 1 ? "day" : "days"} left`;
      return { ...this.entry(project), saved: `Deleted ${formatTime(project.savedAt)} · ${left}` };
    });
  }

  /** The ids of the projects whose time in the bin is over. */
  async expired(): Promise<string[]> {
    return (await this.all()).filter((project) => daysLeft(project) <= 0).map(({ id }) => id);
  }

  /** Takes a project out of the bin, if it is there. */
  async restore(id: string): Promise<void> {
    const project = await this.latest(id);
    if (!project || !isInBin(project)) return;
    if (!this.pending.has(id)) this.setBaseStamp(id, stamp(project));
    await this.save(id, project.name, project.json);
  }

  /** Removes a project for good, unless it has been taken out of the bin. */
  async erase(id: string): Promise<void> {
    const project = await this.latest(id);
    if (!project || !isInBin(project)) return;
    this.dropPending(id);
    ignoringErrors(() => localStorage.removeItem(DOWNLOADED_PREFIX + id));
    if (await this.latest(id)) await del(id, projects);
  }

  noteDownload(id: string): string {
    ignoringErrors(() => localStorage.setItem(DOWNLOADED_PREFIX + id, String(Date.now())));
    return formatTime(Date.now());
  }

  /** When the project was last downloaded, formatted for display. */
  lastDownload(id: string): string | undefined {
    const time = Number(ignoringErrors(() => localStorage.getItem(DOWNLOADED_PREFIX + id)));
    return time > 0 ? ignoringErrors(() => formatTime(time)) : undefined;
  }

  private async write(content: Omit<Stored, "savedAt" | "writer">): Promise<boolean> {
    const { id } = content;
    this.lastSavedAt = Math.max(Date.now(), this.lastSavedAt + 1);
    const project = { ...content, savedAt: this.lastSavedAt, writer: this.tab };
    const change = { project, follows: this.stamps.get(id) };
    const isLatest = (): boolean => this.pending.get(id) === change;
    this.pending.set(id, change);
    const stored = await commit(change).catch((cause: unknown) => {
      if (isLatest()) {
        this.refusedIds.add(id);
        rescue(change);
      }
      throw new Error("the browser refused to store the project", { cause });
    });
    // A later change is under way, which meets the same conflict and reports it.
    if (!stored && !isLatest()) throw new Error("the change has been replaced");
    if (isLatest()) this.dropPending(id);
    if (!stored) return false;
    this.setBaseStamp(id, stamp(stored));
    this.otherTabs?.postMessage(id);
    return true;
  }

  /** Stores one rescued change, as a copy if it conflicts, and returns its id. */
  private async recoverChange(key: string, rescued: Change): Promise<string> {
    const found = await this.latest(rescued.project.id);
    if (found && includes(found, rescued)) {
      removeRescue(key);
      return found.id;
    }
    const base = found && isBasedOn(rescued, found) ? found : undefined;
    const id = found && !base && !isInBin(found) ? randomId() : rescued.project.id;
    const change = { project: { ...rescued.project, id }, follows: rescued.follows };
    try {
      if (await commit(change)) removeRescue(key);
    } catch {
      // This tab takes the change over, so that its own edits follow on from it.
      const follows = base ? stamp(base) : rescued.follows;
      const own = { project: { ...change.project, writer: this.tab }, follows };
      if (follows) this.setBaseStamp(id, follows);
      this.lastSavedAt = Math.max(this.lastSavedAt, own.project.savedAt);
      this.pending.set(id, own);
      this.refusedIds.add(id);
      // There may be no room for both.
      removeRescue(key);
      if (!rescue(own)) rescue(rescued, key);
    }
    return id;
  }

  private dropPending(id: string): void {
    this.pending.delete(id);
    this.refusedIds.delete(id);
    removeRescue(rescueKey({ writer: this.tab, id }));
  }

  /** The latest version of a project, whether or not it is stored yet. */
  private async latest(id: string): Promise<Stored | undefined> {
    const stored = await unlessRefused(get<Stored>(id, projects));
    return this.pending.get(id)?.project ?? stored;
  }

  /** The latest version of every project, the latest first. */
  private async all(): Promise<Stored[]> {
    const stored = (await unlessRefused(values<Stored>(projects))) ?? [];
    return stored
      .filter(({ id }) => !this.pending.has(id))
      .concat([...this.pending.values()].map(({ project }) => project))
      .sort((one, other) => other.savedAt - one.savedAt);
  }

  private entry({ id, name, savedAt }: Stored): Entry {
    return { id, name, saved: this.refusedIds.has(id) ? "not saved" : formatTime(savedAt) };
  }
}
