// Gets handles to the files that the user opens, where the browser has the File System Access API.

/** A file on disk. TypeScript lacks the parts of the API that only some browsers have. */
export interface Handle extends FileSystemFileHandle {
  requestPermission?(options: { mode: "readwrite" }): Promise<PermissionState>;
}

declare global {
  interface Window {
    showOpenFilePicker?(options: { multiple: boolean }): Promise<Handle[]>;
  }
  interface DataTransferItem {
    getAsFileSystemHandle?(): Promise<FileSystemHandle | null>;
  }
}

/** The handles of the files that the picker has put into an input. */
const picked = new WeakMap<File, Handle>();

/** A handle for each file, if there is one to be had. */
export function handlesOf(source: FileList | DataTransfer): Promise<Handle | undefined>[] {
  if (!(source instanceof DataTransfer)) {
    return Array.from(source, (file) => Promise.resolve(picked.get(file)));
  }
  const items = Array.from(source.items).filter(({ kind }) => kind === "file");
  return items.map(async (item) => {
    if (!isSecureContext) return undefined;
    const handle = await item.getAsFileSystemHandle?.().catch(() => undefined);
    return handle?.kind === "file" ? (handle as Handle) : undefined;
  });
}

/** Fills an input from the picker, as its own dialog would have. */
async function pickInto(input: HTMLInputElement): Promise<void> {
  const transfer = new DataTransfer();
  try {
    for (const handle of (await window.showOpenFilePicker?.({ multiple: input.multiple })) ?? []) {
      const file = await handle.getFile();
      picked.set(file, handle);
      transfer.items.add(file);
    }
  } catch (error) {
    // The picker is forbidden in another site's frame, and a program that drives the browser
    // intercepts it. The input's own dialog works in both cases.
    const { name, message } = error as Error;
    if (name !== "AbortError" || /intercepted/i.test(message)) input.showPicker();
    return;
  }
  input.files = transfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

/** Makes every file input use the picker, since its own dialog gives no handles. */
export function installPicker(): void {
  addEventListener("click", (event) => {
    const input = event.target;
    if (input instanceof HTMLInputElement && input.type === "file" && window.showOpenFilePicker) {
      event.preventDefault();
      pickInto(input).catch(console.error);
    }
  });
}
