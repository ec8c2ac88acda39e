// Remembers which files on disk a project was opened from, and writes back to them.

import { strToU8 } from "fflate";
import { del, get, set } from "idb-keyval";
import { ignoringErrors, projectsIn, unlessRefused } from "./database";
import type { ChosenFile } from "./files";
import type { Handle } from "./handles";
import { crc32, type Entry, pack } from "./zip";

/** A file on disk, with the checksums of both sides when it was last read or written. */
interface Original {
  /** Its name in the project. */
  name: string;
  handle: Handle;
  textChecksum: number;
  diskChecksum: number;
}

/** See `Written` in `app/src/state/disk.rs`. */
type Written = "Done" | "Unedited" | "ChangedOnDisk" | "NeedsClick";

/** The originals of each project, by its id. */
const stored = projectsIn("bindery-originals-v1");

const checksum = (text: string): number => crc32(strToU8(text));

/** A text with the encoding and the line ends of the file that it replaces, or else in UTF-8. */
function encodeLike(text: string, old: Uint8Array): Uint8Array {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, at) => old[at] === byte);
  const utf16 = startsWith(0xff, 0xfe)
    ? "utf-16le"
    : startsWith(0xfe, 0xff)
      ? "utf-16be"
      : undefined;
  if (new TextDecoder(utf16).decode(old).includes("\r\n")) text = text.replaceAll("\n", "\r\n");
  if (utf16 || startsWith(0xef, 0xbb, 0xbf)) text = `\ufeff${text}`;
  if (utf16) {
    const units = new DataView(new ArrayBuffer(2 * text.length));
    for (let at = 0; at < text.length; at++) {
      units.setUint16(2 * at, text.charCodeAt(at), utf16 === "utf-16le");
    }
    return new Uint8Array(units.buffer);
  }
  if (ignoringErrors(() => new TextDecoder("utf-8", { fatal: true }).decode(old)) === undefined) {
    const letters = new TextDecoder("windows-1252").decode(new Uint8Array(256).map((_, at) => at));
    const bytes = Array.from(text, (letter) => letters.indexOf(letter));
    if (!bytes.includes(-1)) return new Uint8Array(bytes);
  }
  return strToU8(text);
}

export class Originals {
  /** They are kept here too, so that Save works when IndexedDB refuses them. */
  private readonly known = new Map<string, Promise<Original[]>>();

  /** Records that a project's file with this name and text was read from a chosen file. */
  add(id: string, name: string, text: string, { handle: coming, bytes }: ChosenFile): void {
    const extend = async (before: Promise<Original[]>): Promise<Original[]> => {
      const [handle, known] = [await coming, await before];
      const originals = known.filter((original) => original.name !== name);
      if (handle) {
        originals.push({ name, handle, textChecksum: checksum(text), diskChecksum: crc32(bytes) });
      }
      if (originals.length + known.length > 0) void unlessRefused(set(id, originals, stored));
      return originals;
    };
    this.known.set(id, extend(this.of(id)));
  }

  /** The names in the project of the files that can be written back. */
  async names(id: string): Promise<string[]> {
    return (await this.of(id)).map(({ name }) => name);
  }

  /** Writes an edited text back. If `entries` is given, the original is a zip archive of those. */
  async write(
    id: string,
    name: string,
    text: string,
    mayOverwrite: boolean,
    entries?: Entry[],
  ): Promise<Written> {
    const originals = await this.of(id);
    const original = originals.find((original) => original.name === name);
    if (!original) throw new Error("it was not opened from disk");
    const [{ handle }, textChecksum] = [original, checksum(text)];
    if (textChecksum === original.textChecksum) return "Unedited";
    try {
      const permission = (await handle.requestPermission?.({ mode: "readwrite" })) ?? "granted";
      if (permission !== "granted") throw new Error("permission was not given");
    } catch (error) {
      // The browser asks for one permission for each click or key.
      if ((error as Error).name === "SecurityError") return "NeedsClick";
      throw error;
    }
    const old = new Uint8Array(await (await handle.getFile()).arrayBuffer());
    const bytes = entries ? pack(entries) : encodeLike(text, old);
    const diskChecksum = crc32(bytes);
    const isKnown = [original.diskChecksum, diskChecksum].includes(crc32(old));
    if (!isKnown && !mayOverwrite) return "ChangedOnDisk";
    // The browser replaces the file only when the stream is closed.
    const stream = await handle.createWritable();
    await stream.write(bytes as BufferSource);
    await stream.close();
    Object.assign(original, { textChecksum, diskChecksum });
    await unlessRefused(set(id, originals, stored));
    return "Done";
  }

  forget(id: string): void {
    this.known.delete(id);
    void unlessRefused(del(id, stored));
  }

  private of(id: string): Promise<Original[]> {
    const load = async (): Promise<Original[]> =>
      (await unlessRefused(get<Original[]>(id, stored))) ?? [];
    const originals = this.known.get(id) ?? load();
    this.known.set(id, originals);
    return originals;
  }
}
