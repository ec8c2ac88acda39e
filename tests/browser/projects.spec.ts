// Files, projects and their storage: work is never lost.

import { unzipSync } from "fflate";
import { Ide } from "./ide";
import { columns, DECAY, expect, test } from "./support";

test("the last keys before a reload are kept, with the settings", async ({ ide }) => {
  await ide.fill({ Seed: 12 });
  await ide.editor.press("Control+Home");
  await ide.page.keyboard.type("// mine ");
  await ide.page.reload();
  await expect(ide.editor).toContainText("// mine // ABC");
  await expect(ide.field("Seed")).toHaveValue("12");
});

test("a second tab follows the first", async ({ ide, site, context }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.saved();
  const second = await new Ide(await context.newPage()).visit(site);
  await second.append("// from the second");
  await expect(ide.editor).toContainText("// from the second");
  await ide.append(" and the first");
  await expect(second.editor).toContainText("// from the second and the first");
});

test("when two tabs change a project at once, both versions are kept", async ({
  ide,
  site,
  context,
}) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.saved();
  const page = await context.newPage();
  // As in a tab that the browser has put to sleep, no word of the other's change arrives.
  await page.addInitScript(() =>
    Object.defineProperty(BroadcastChannel.prototype, "onmessage", { set: () => undefined }),
  );
  const second = await new Ide(page).visit(site);
  await ide.append("// first");
  await ide.saved();
  await second.append("// second");
  await expect(page.getByRole("alert")).toContainText("kept as “decay (copy)”");
  await second.saved();
  await Promise.all([ide.page.reload(), page.reload()]);
  await expect(ide.editor).toContainText("// first");
  await expect(second.editor).toContainText("// second");
});

for (const [state, method] of [
  ["refused", "open"],
  ["full", "put"],
]) {
  test(`storage that is ${state} is reported, with a download`, async ({ stranger, site }) => {
    await stranger.page.addInitScript((method) => {
      const owner = method === "open" ? IDBFactory : IDBObjectStore;
      const value = (): never => {
        throw new DOMException("no", "QuotaExceededError");
      };
      Object.defineProperty(owner.prototype, method, { value });
    }, method);
    await stranger.visit(site);
    await stranger.append("// precious");
    await expect(stranger.page.getByRole("alert")).toContainText("not being saved");
    const zip = unzipSync((await stranger.download("Download the project")).bytes);
    expect(Buffer.from(zip["abc.ka"]).toString()).toContain("// precious");
    await stranger.run();
  });
}

test("deleting a file or a project can be undone", async ({ ide }) => {
  await ide.open({ "a.ka": DECAY, "b.ka": "// the second file" });
  await ide.button("b.ka").click();
  await ide.choose("This file", "Delete file");
  await expect(ide.button("b.ka")).toBeHidden();
  await ide.button("Undo").click();
  await expect(ide.editor).toHaveText("// the second file");

  await ide.choose("Projects", "Delete project");
  await expect(ide.button("abc.ka")).toBeVisible();
  await ide.button("Undo").click();
  await ide.saved();
  await ide.page.reload();
  await expect(ide.button("b.ka")).toBeVisible();
  await ide.button("Projects").click();
  await ide.page.getByRole("button", { name: /^ABC/ }).click();
  await expect(ide.button("abc.ka")).toBeVisible();
});

test("order, switches and settings go through a zip of plain files", async ({
  ide,
  stranger,
  site,
}) => {
  await ide.open({ "a.ka": DECAY, "more.ka": "%init: 900 A()" });
  await ide.fill({ "Time limit": 2, Seed: 3 });
  await ide.run();
  expect(columns(await ide.csv()).A[0]).toBe(1000);
  await ide.find("checkbox", "Use more.ka").uncheck();
  await ide.choose("This file", "Move right");
  await ide.button("This file").click();
  await ide.field("File name").fill("main.ka");
  await ide.field("File name").press("Enter");
  await ide.page.keyboard.press("Escape");
  await ide.button("Reset").click();
  await ide.run();
  const rows = await ide.csv();
  expect(columns(rows).A[0]).toBe(100);

  await ide.button("Projects").click();
  const { bytes } = await ide.download("Download as a zip");
  expect(Buffer.from(unzipSync(bytes)["main.ka"]).toString()).toBe(DECAY);
  await stranger.visit(site);
  await stranger.open({ "project.zip": bytes });
  await expect(stranger.page.getByRole("button", { name: /\.ka$/ })).toHaveText([
    "more.ka",
    "main.ka",
  ]);
  await stranger.run();
  expect(await stranger.csv()).toBe(rows);
});

test("a dropped file in UTF-16 with CRLF gives the clean file's rows", async ({ ide }) => {
  await ide.fill({ "Time limit": 2, Seed: 3 });
  await ide.open({ "clean.ka": DECAY });
  await ide.run();
  const rows = await ide.csv();
  await ide.fill({ "Time limit": 2, Seed: 3 });
  const bytes = [...Buffer.from(`\ufeff${DECAY.replaceAll("\n", "\r\n")}`, "utf16le")];
  const dataTransfer = await ide.page.evaluateHandle((bytes) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], "dropped.ka"));
    return transfer;
  }, bytes);
  await ide.editor.dispatchEvent("drop", { dataTransfer });
  await expect(ide.button("dropped.ka")).toBeVisible();
  await ide.run();
  expect(await ide.csv()).toBe(rows);
});

test("a binary file and a damaged zip are refused, and the project stays", async ({ ide }) => {
  await ide.open({ "model.ka": Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0, 0, 0, 0, 0]) });
  await ide.open({ "project.zip": "PK not really" });
  await expect(ide.page.getByRole("alert")).toHaveText([
    /model.ka is a binary/,
    /project.zip is damaged/,
  ]);
  await expect(ide.button("abc.ka")).toBeVisible();
});
