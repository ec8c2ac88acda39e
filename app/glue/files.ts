// Reads the files that the user opens, and saves downloads.

import { type Handle, handlesOf } from "./handles";
import { type Entry, MAX_MEBIBYTES, pack, tooLarge, unpack } from "./zip";

const MAX_PIXELS_ACROSS = 8000;

/** A file that the user has chosen or dropped. See `ChosenFile` in `app/src/glue.rs`. */
export interface ChosenFile {
  bytes: Uint8Array;
  /** The file itself or, if it is a zip archive, what it holds. */
  entries: Entry[];
  isZip: boolean;
  /** Whether it is an archive without folders or hidden files, which writing it again would lose. */
  isFlatZip: boolean;
  handle: Promise<Handle | undefined> | undefined;
}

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

export function downloadZip(name: string, entries: Entry[]): void {
  download(name, pack(entries));
}

/** Reads the files of an input or of a drop, in order. It must be called during the event. */
export function readFiles(source: FileList | DataTransfer): Promise<ChosenFile[]> {
  const files = Array.from(source instanceof DataTransfer ? source.files : source);
  const handles = handlesOf(source);
  const read = async (file: File, index: number): Promise<ChosenFile> => {
    if (file.size > MAX_MEBIBYTES << 20) throw tooLarge(file.name);
    const buffer = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} cannot be read; open files, not folders`);
    });
    const [bytes, handle] = [new Uint8Array(buffer), handles.at(index)];
    if (!/\.zip$/i.test(file.name)) {
      return { bytes, entries: [[file.name, bytes]], isZip: false, isFlatZip: false, handle };
    }
    const [entries, isAll] = unpack(file.name, bytes);
    const isFlatZip = isAll && entries.every(([path]) => !path.includes("/"));
    return { bytes, entries, isZip: true, isFlatZip, handle };
  };
  return Promise.all(files.map(read));
}
