// Reads the files that the user opens, and saves downloads.

import { strToU8, unzipSync, zipSync } from "fflate";

const MAX_MEBIBYTES = 256;
const MAX_ENTRIES = 1000;
const MAX_PIXELS_ACROSS = 8000;

type Entry = [path: string, bytes: Uint8Array];

export function download(name: string, data: Uint8Array | Blob | string): void {
  const type = name.endsWith(".svg") ? "image/svg+xml" : "application/octet-stream";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([data as BlobPart], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function downloadPng(name: string, svg: string): Promise<void> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const scale = Math.min(2, MAX_PIXELS_ACROSS / Math.max(image.width, image.height));
  const canvas = new OffscreenCanvas(
    Math.ceil(image.width * scale),
    Math.ceil(image.height * scale),
  );
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw the picture");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  download(name, await canvas.convertToBlob());
}

export function downloadZip(name: string, entries: [string, string | Uint8Array][]): void {
  const files = entries.map(([path, data]): Entry => [
    path,
    typeof data === "string" ? strToU8(data) : data,
  ]);
  download(name, zipSync(Object.fromEntries(files)));
}

/** The chosen files in order, with each zip archive replaced by what it holds. */
export async function readFiles(list: FileList): Promise<Entry[]> {
  const read = async (file: File): Promise<Entry[]> => {
    if (file.size > MAX_MEBIBYTES << 20) throw tooLarge(file.name);
    const buffer = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} cannot be read; open files, not folders`);
    });
    const bytes = new Uint8Array(buffer);
    return /\.zip$/i.test(file.name) ? unpack(file.name, bytes) : [[file.name, bytes]];
  };
  return (await Promise.all(Array.from(list, read))).flat();
}

function unpack(name: string, bytes: Uint8Array): Entry[] {
  let [size, count] = [0, 0];
  const fits = (): boolean => size <= MAX_MEBIBYTES << 20 && count <= MAX_ENTRIES;
  const isIgnored = /\/$|(^|\/)(\.[^./]|__MACOSX\/|Thumbs\.db$)/;
  let files: Record<string, Uint8Array>;
  try {
    files = unzipSync(bytes, {
      filter: (entry) => {
        if (isIgnored.test(entry.name)) return false;
        size += Math.max(entry.size, entry.originalSize);
        count += 1;
        return fits();
      },
    });
  } catch {
    throw new Error(`${name} is damaged, or is not a zip archive`);
  }
  if (count > MAX_ENTRIES) throw new Error(`${name} holds more than ${MAX_ENTRIES} files`);
  if (!fits()) throw tooLarge(name);
  return Object.entries(files).sort(([one], [other]) => (one < other ? -1 : 1));
}

function tooLarge(name: string): Error {
  return new Error(`${name} is larger than the limit of ${MAX_MEBIBYTES} MiB`);
}
