// Files on disk: what a zip or a drop becomes, and what Save writes back.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { strToU8, unzipSync, zipSync } from "fflate";
import { unpack } from "../../app/glue/zip";
import type { Ide } from "./ide";
import { columns, DECAY, expect, test as base } from "./support";

const PICTURE = Uint8Array.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0xff]);

/** A private window does not give stored handles back, so these tests have a profile on disk. */
const test = base.extend({
  context: async ({ playwright, launchOptions, viewport }, use, { outputDir }) => {
    const options = { ...launchOptions, viewport };
    const context = await playwright.chromium.launchPersistentContext(
      join(outputDir, "profile"),
      options,
    );
    await use(context);
    await context.close();
  },
});

function zip(files: Record<string, string | Uint8Array>, level: 0 | 6 = 6): Buffer {
  const entries = Object.entries(files).map(([path, data]) => [path, Buffer.from(data)] as const);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level }));
}

/** Writes to the site's private file system, whose handles need no dialog. */
function write(page: Page, name: string, data: string | Buffer): Promise<void> {
  const write = async ({ name, bytes }: { name: string; bytes: number[] }): Promise<void> => {
    const folder = await navigator.storage.getDirectory();
    const stream = await (await folder.getFileHandle(name, { create: true })).createWritable();
    await stream.write(new Uint8Array(bytes));
    await stream.close();
  };
  return page.evaluate(write, { name, bytes: [...Buffer.from(data)] });
}

async function read(page: Page, name: string): Promise<Buffer> {
  const bytes = await page.evaluate(async (name) => {
    const file = await (
      await (await navigator.storage.getDirectory()).getFileHandle(name)
    ).getFile();
    return [...new Uint8Array(await file.arrayBuffer())];
  }, name);
  return Buffer.from(bytes);
}

/** Presses Open, and picks these files. */
async function pick(
  ide: Ide,
  files: Record<string, string | Buffer>,
  shown: string,
): Promise<void> {
  for (const [name, data] of Object.entries(files)) await write(ide.page, name, data);
  await ide.page.evaluate(async (names) => {
    const folder = await navigator.storage.getDirectory();
    window.showOpenFilePicker = () => Promise.all(names.map((name) => folder.getFileHandle(name)));
  }, Object.keys(files));
  await ide.page.getByLabel("Open files", { exact: true }).click();
  await expect(ide.button(shown)).toBeVisible();
}

async function save(ide: Ide, message: string): Promise<void> {
  await ide.page.keyboard.press("Control+s");
  await expect(ide.find("complementary", "Notices")).toContainText(message);
  await ide.button("Dismiss").last().click();
}

base("no damaged byte of a zip goes unnoticed, unless it changes no file", () => {
  const files = { "a.ka": DECAY, "b.ka": "%var: 'rate' 0.1\n" };
  for (const level of [0, 6] as const) {
    const whole = zip(files, level);
    const expected = Object.entries(files).map(([path, text]) => [path, strToU8(text)]);
    expect(unpack("m.zip", new Uint8Array(whole))[0]).toEqual(expected);
    for (let at = 0; at < whole.length; at++) {
      const damaged = new Uint8Array(whole);
      damaged[at] ^= 6;
      let found;
      try {
        [found] = unpack("m.zip", damaged);
      } catch (error) {
        expect(String(error)).toContain("m.zip");
        continue;
      }
      expect(found, `byte ${at}`).toEqual(expected);
    }
  }
});

base("a zip with a changed digit is refused", async ({ ide }) => {
  const bytes = zip({ "decay.ka": DECAY }, 0);
  bytes.write("0.7", bytes.indexOf("0.5"));
  await ide.open({ "m.zip": bytes });
  await expect(ide.page.getByRole("alert")).toContainText("decay.ka does not match its checksum");
  await expect(ide.button("abc.ka")).toBeVisible();
});

base("a zip opens on one model, and keeps everything else", async ({ ide }) => {
  const files = {
    LICENSE: "Use it as you like.",
    "README.md": "# Decay\nTwo versions.",
    "about.txt": "These are our models.",
    "data.csv": "t,A\n0,100\n",
    "decay.ka": DECAY,
    "faster.ka": DECAY.replace("100", "7"),
    "figure.png": PICTURE,
    "other.lbs": "spec A = new{};\n->{1} A\n",
  };
  await ide.fill({ "Time limit": 1 });
  await ide.open({ "paper.zip": zip(files) });
  await expect(ide.page.getByText("The model is decay.ka.")).toBeVisible();
  await expect(ide.editor).toContainText("%init: 100 A()");
  await ide.page.reload();
  await ide.run();
  expect(columns(await ide.csv()).A[0]).toBe(100);
  await ide.button("Attachments").click();
  expect([...(await ide.download("figure.png")).bytes]).toEqual([...PICTURE]);
  const saved = unzipSync((await ide.download("Save")).bytes);
  for (const [name, data] of Object.entries(files)) {
    expect(Buffer.from(saved[name])).toEqual(Buffer.from(data));
  }
});

base("a README beside a model is switched off, and alone it opens nothing", async ({ ide }) => {
  await ide.open({ "README.txt": "Hello" });
  await expect(ide.page.getByRole("alert")).toContainText("README.txt is a document, not a model");
  await ide.open({ "README.txt": "Hello", "decay.ka": DECAY });
  await expect(ide.button("Projects")).toContainText("decay");
  await expect(ide.find("checkbox", "Use README.txt")).not.toBeChecked();
});

base("files that come from the input's own dialog are saved as downloads", async ({ ide }) => {
  const choosing = ide.page.waitForEvent("filechooser");
  await ide.page.getByLabel("Open files", { exact: true }).click();
  const buffer = Buffer.from(DECAY);
  await (await choosing).setFiles({ name: "decay.ka", mimeType: "text/plain", buffer });
  await expect(ide.button("decay.ka")).toBeVisible();
  await ide.append("// mine");
  expect(await ide.download("Save")).toMatchObject({ name: "decay.ka", text: `${DECAY}// mine` });
});

test("Save writes back to the opened files, after a reload too", async ({ ide }) => {
  const windows = (text: string): Buffer => Buffer.from(text.replaceAll("\n", "\r\n"), "latin1");
  await pick(ide, { "a.ka": windows(`// é\n${DECAY}`), "b.ka": "// b\r// untouched" }, "a.ka");
  await save(ide, "No file has been edited");
  await ide.append("// one");
  await save(ide, "Saved a.ka to disk.");
  await ide.page.reload();
  await ide.append(" two");
  await save(ide, "Saved a.ka to disk.");
  expect(await read(ide.page, "a.ka")).toEqual(windows(`// é\n${DECAY}// one two`));
  expect(String(await read(ide.page, "b.ka"))).toBe("// b\r// untouched");

  await ide.choose("Add a file", "New file");
  await ide.append("// new");
  expect(await ide.download("Save")).toMatchObject({ name: "new.ka", text: "// new" });
});

test("a file that has changed on disk is overwritten only when asked", async ({ ide }) => {
  await pick(ide, { "a.ka": "// first" }, "a.ka");
  await ide.append(" mine");
  await write(ide.page, "a.ka", "// other");
  const dialog = ide.find("dialog", "Changed on disk");
  await ide.button("Save").click();
  await dialog.getByRole("button", { name: "Cancel" }).click();
  await ide.button("Save").click();
  expect((await ide.download("Download my version")).text).toBe("// first mine");
  expect(String(await read(ide.page, "a.ka"))).toBe("// other");
  await ide.button("Save").click();
  await ide.button("Overwrite").click();
  await expect(ide.page.getByText("Saved a.ka to disk.")).toBeVisible();
  expect(String(await read(ide.page, "a.ka"))).toBe("// first mine");
});

test("a zip that Bindery made is written back whole", async ({ ide }) => {
  await ide.open({ "a.ka": DECAY, "figure.png": Buffer.from(PICTURE) });
  await pick(ide, { "p.zip": (await ide.download("Save")).bytes }, "a.ka");
  await expect(ide.page.getByText("Never downloaded")).toBeVisible();
  await ide.fill({ Seed: 77 });
  await save(ide, "Saved the project's zip to disk.");
  const files = unzipSync(await read(ide.page, "p.zip"));
  expect(Buffer.from(files["bindery-project.json"]).toString()).toContain('"seed":"77"');
  expect([...files["figure.png"]]).toEqual([...PICTURE]);
});

test("a dropped file has a handle, and is downloaded if it may not be written", async ({ ide }) => {
  const folder = test.info().outputPath("models");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "dropped.ka"), DECAY);
  await ide.page.evaluate(() => {
    Object.assign(FileSystemHandle.prototype, {
      requestPermission: () => Promise.resolve("denied"),
    });
  });
  const session = await ide.page.context().newCDPSession(ide.page);
  const data = { items: [], files: [join(folder, "dropped.ka")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, x: 900, y: 300, data });
  }
  await expect(ide.button("dropped.ka")).toBeVisible();
  await ide.append("// mine");
  expect((await ide.download("Save")).text).toBe(`${DECAY}// mine`);
  await expect(ide.page.getByRole("alert")).toContainText("dropped.ka (permission was not given)");
});

test("stored handles of version 1 are written to", async ({ ide }) => {
  await ide.open({ "m.ka": "// edited" });
  await ide.saved();
  await write(ide.page, "m.ka", "// on disk\n");
  const fixture = readFileSync(join(import.meta.dirname, "fixtures/originals-v1.json"), "utf8");
  await ide.page.evaluate(async (fixture) => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("m.ka");
    const originals = (JSON.parse(fixture) as object[]).map((rest) => ({ ...rest, handle }));
    const request = indexedDB.open("bindery-originals-v1");
    await new Promise((resolve) => (request.onsuccess = resolve));
    const transaction = request.result.transaction("projects", "readwrite");
    transaction
      .objectStore("projects")
      .put(originals, localStorage["bindery-last-project"] as string);
    await new Promise((resolve) => (transaction.oncomplete = resolve));
  }, fixture);
  await ide.visit(ide.page.url());
  await save(ide, "Saved m.ka to disk.");
  expect(String(await read(ide.page, "m.ka"))).toBe("// edited");
});
