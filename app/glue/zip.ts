// Reads and writes zip archives. fflate does not compare checksums, so that is done here.

import { gzipSync, strFromU8, unzipSync, zipSync } from "fflate";

export const MAX_MEBIBYTES = 256;
const MAX_ENTRIES = 1000;

export type Entry = [path: string, bytes: Uint8Array];

const view = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** fflate computes a CRC-32 only for the end of a gzip file, so this takes it from there. */
export function crc32(bytes: Uint8Array): number {
  const wrapped = gzipSync(bytes, { level: 0 });
  return view(wrapped).getUint32(wrapped.length - 8, true);
}

export function pack(entries: Entry[]): Uint8Array {
  return zipSync(Object.fromEntries(entries));
}

export function tooLarge(name: string): Error {
  return new Error(`${name} is larger than the limit of ${MAX_MEBIBYTES} MiB`);
}

/** The files of an archive by path, without hidden ones, and whether it holds nothing else. */
export function unpack(name: string, bytes: Uint8Array): [Entry[], boolean] {
  let [size, count] = [0, 0];
  const fits = (): boolean => size <= MAX_MEBIBYTES << 20 && count <= MAX_ENTRIES;
  const isIgnored = /\/$|(^|\/)(\.[^./]|__MACOSX\/|Thumbs\.db$)/;
  const paths: string[] = [];
  let files: Record<string, Uint8Array>;
  let directory: Listed[];
  try {
    directory = readDirectory(bytes);
    files = unzipSync(bytes, {
      filter: (entry) => {
        if (directory[paths.push(entry.name) - 1].isEncrypted) return false;
        if (isIgnored.test(entry.name)) return false;
        size += Math.max(entry.size, entry.originalSize);
        count += 1;
        return fits();
      },
    });
    if (paths.length !== directory.length) throw new Error("the count of files is wrong");
  } catch {
    throw new Error(`${name} is damaged, or is not a zip archive`);
  }
  if (directory.some(({ isEncrypted }) => isEncrypted)) {
    throw new Error(`${name} needs a password; unpack it, and open its files`);
  }
  if (count > MAX_ENTRIES) throw new Error(`${name} holds more than ${MAX_ENTRIES} files`);
  if (!fits()) throw tooLarge(name);
  const entries = Object.entries(files).sort(([one], [other]) => (one < other ? -1 : 1));
  for (const [path, content] of entries) {
    if (crc32(content) !== directory[paths.lastIndexOf(path)].checksum) {
      throw new Error(`${name} is damaged: ${path} does not match its checksum; get a new copy`);
    }
  }
  return [entries, entries.length === paths.length];
}

interface Listed {
  checksum: number;
  isEncrypted: boolean;
}

/**
 * Reads the central directory, which lists the files at the end of an archive. Names have no
 * checksum, so each is compared with its copy in front of the file. Throws if anything is amiss.
 */
function readDirectory(bytes: Uint8Array): Listed[] {
  const [END, ZIP64_LOCATOR, ENTRY, SEE_ZIP64] = [0x06054b50, 0x07064b50, 0x02014b50, 0xffffffff];
  const data = view(bytes);
  const short = (at: number): number => data.getUint16(at, true);
  const long = (at: number): number => data.getUint32(at, true);
  const text = (at: number, length: number): string =>
    strFromU8(bytes.subarray(at, at + length), true);

  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const isZip64 = end >= 20 && long(end - 20) === ZIP64_LOCATOR;
  let at = long(isZip64 ? long(end - 12) + 48 : end + 16);
  const listed: Listed[] = [];
  while (long(at) === ENTRY) {
    const [nameLength, header] = [short(at + 28), long(at + 42)];
    if (
      header !== SEE_ZIP64 &&
      text(header + 30, short(header + 26)) !== text(at + 46, nameLength)
    ) {
      throw new Error("a file has two names");
    }
    listed.push({ checksum: long(at + 16), isEncrypted: (short(at + 8) & 1) === 1 });
    at += 46 + nameLength + short(at + 30) + short(at + 32);
  }
  return listed;
}
