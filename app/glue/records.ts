// How a project is stored: as a record in IndexedDB or, until that takes it, in localStorage.

import { promisifyRequest } from "idb-keyval";
import { ignoringErrors, projectsIn } from "./database";

/** A project in IndexedDB. The JSON states its own format version. */
export interface Stored {
  id: string;
  name: string;
  json: string;
  savedAt: number;
  /** The tab that saved it. With `savedAt`, this tells one save from another. */
  writer: string;
  /** When it was put in the bin, if it is there. */
  deletedAt?: number;
}

/** A project to save. `follows` is the stamp of the save that it is based on. */
export interface Change {
  project: Stored;
  follows: string | undefined;
}

/** A change is rescued to localStorage if IndexedDB refuses it, or the page cannot wait for it. */
const RESCUE_PREFIX = "bindery-rescue-v1 ";

export const projects = projectsIn("bindery-v1");
/** Identifies one save of a project. */
export const stamp = (project: Stored): string => `${project.writer} ${project.savedAt}`;
export const isInBin = (project: Stored): boolean => project.deletedAt !== undefined;
export const randomId = (): string => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** Whether the change was made with knowledge of the stored project. */
export function isBasedOn({ project, follows }: Change, found: Stored): boolean {
  return found.writer === project.writer || stamp(found) === follows || found.json === project.json;
}

/** Whether the stored project has this change already, or a later one by the same tab. */
export function includes(found: Stored, { project }: Change): boolean {
  const isSame = found.json === project.json && isInBin(found) === isInBin(project);
  return isSame || (found.writer === project.writer && found.savedAt > project.savedAt);
}

/**
 * Writes a change, and returns the record that is then stored. It writes and returns nothing if
 * another tab has saved something else in between.
 */
export function commit(change: Change): Promise<Stored | undefined> {
  const { project } = change;
  return projects("readwrite", async (store) => {
    const found = await promisifyRequest(store.get(project.id) as IDBRequest<Stored | undefined>);
    if (found && includes(found, change)) return found;
    // A lesson or a handout that is begun again has the id of the work that was deleted.
    const isNew = found && isInBin(found) && !isInBin(project) && found.json !== project.json;
    if (found && (isNew || !isBasedOn(change, found))) {
      if (!isInBin(found)) return undefined;
      // The deleted version stays in the bin, under another id.
      const id = randomId();
      store.put({ ...found, id }, id);
    }
    store.put(project, project.id);
    await promisifyRequest(store.transaction);
    return project;
  });
}

export function rescueKey({ writer, id }: Pick<Stored, "writer" | "id">): string {
  return `${RESCUE_PREFIX}${writer} ${id}`;
}

/** Puts a change in localStorage, and says whether there was room for it. */
export function rescue(change: Change, key = rescueKey(change.project)): boolean {
  try {
    localStorage.setItem(key, JSON.stringify(change));
    return true;
  } catch {
    return false;
  }
}

export function removeRescue(key: string): void {
  ignoringErrors(() => localStorage.removeItem(key));
}

/** The rescued changes of all tabs with their keys, the latest first. */
export function rescues(): [string, Change][] {
  const keys = ignoringErrors(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(RESCUE_PREFIX))
    .flatMap((key): [string, Change][] => {
      const change = ignoringErrors(() => JSON.parse(localStorage.getItem(key) ?? "") as Change);
      return typeof change?.project?.json === "string" ? [[key, change]] : [];
    })
    .sort(([, one], [, other]) => other.project.savedAt - one.project.savedAt);
}
