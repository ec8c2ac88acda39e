// The browser's storage: refused writes, hidden pages, persistence, the bin and old formats.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { Ide } from "./ide";
import { DECAY, expect, test } from "./support";

const DAY = 24 * 60 * 60 * 1000;

/** Makes IndexedDB refuse each project that holds this text, in all later visits too. */
async function refuse(page: Page, text: string | undefined, how = "throw"): Promise<void> {
  const install = (how: string): void => {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called with its object.
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value: { json?: string }, key) {
      const text = localStorage.getItem("refuse");
      if (text === null || !value.json?.includes(text)) return put.call(this, value, key);
      if (how === "throw") throw new DOMException("full", "QuotaExceededError");
      const request = put.call(this, value, key);
      request.onsuccess = () => this.transaction.abort();
      return request;
    };
  };
  await page.addInitScript(install, how);
  await page.evaluate(install, how);
  await page.evaluate((text) => {
    if (text === undefined) localStorage.removeItem("refuse");
    else localStorage.setItem("refuse", text);
  }, text);
}

const banner = (ide: Ide) => ide.page.getByRole("alert").filter({ hasText: "not being saved" });

async function otherProjects(ide: Ide, names: RegExp[]): Promise<void> {
  await ide.button("Projects").click();
  await expect(ide.page.locator(".others").getByRole("button")).toHaveText(names);
  await ide.page.keyboard.press("Escape");
}

for (const how of ["throw", "abort"]) {
  test(`text that is refused by ${how} is what the next visits open`, async ({ ide }) => {
    await ide.open({ "decay.ka": DECAY });
    await ide.saved();
    await refuse(ide.page, "", how);
    for (const word of ["// one", " two"]) {
      await ide.append(word);
      await expect(banner(ide)).toBeVisible();
      await ide.page.reload();
      await expect(ide.editor).toContainText(word);
    }
    await expect(banner(ide)).toBeVisible();
    await refuse(ide.page, undefined);
    await ide.page.reload();
    await ide.saved();
    await expect(ide.editor).toContainText("// one two");
    await expect(banner(ide)).toBeHidden();
    await otherProjects(ide, [/^ABC/]);
  });
}

test("a refused project that is not open is kept, and so is its banner", async ({ ide }) => {
  await refuse(ide.page, "precious");
  await ide.open({ "first.ka": "// precious" });
  await expect(banner(ide)).toBeVisible();
  await ide.open({ "second.ka": DECAY });
  await ide.append("// stored");
  await ide.saved();
  await expect(banner(ide)).toContainText("“first”");
  await ide.page.reload();
  const zip = unzipSync((await ide.download("Download “first”")).bytes);
  expect(Buffer.from(zip["first.ka"]).toString()).toBe("// precious");
  await ide.switchTo("first");
  await expect(ide.editor).toHaveText("// precious");
  await ide.switchTo("second");

  await refuse(ide.page, undefined);
  await ide.append(" again");
  await expect(banner(ide)).toBeHidden();
  await ide.page.reload();
  await otherProjects(ide, [/^(first|second)(?!.*not saved)/, /^ABC/]);
});

test("without IndexedDB, work still outlives a reload", async ({ stranger, site }) => {
  await stranger.page.addInitScript(() => Reflect.deleteProperty(window, "indexedDB"));
  await stranger.visit(site);
  await stranger.append("// precious");
  await stranger.page.reload();
  await stranger.editor.press("Control+End");
  await expect(stranger.editor).toContainText("// precious");
  await expect(banner(stranger)).toBeVisible();
});

test("leaving is questioned if a project is stored nowhere", async ({ ide }) => {
  await refuse(ide.page, "precious");
  await ide.page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  });
  await ide.open({ "first.ka": "// precious" });
  await ide.switchTo("ABC");
  const [dialog] = await Promise.all([ide.page.waitForEvent("dialog"), ide.page.reload()]);
  expect(dialog.type()).toBe("beforeunload");
});

test("a page saves when it is hidden", async ({ ide, site, context }) => {
  // With its timers stopped, the page saves only the first of these edits by itself.
  await ide.saved();
  await ide.page.evaluate(() => Object.assign(window, { setTimeout: () => 0 }));
  await ide.editor.press("Control+Home");
  await ide.page.keyboard.type("// last words ");
  await ide.page.evaluate(() => {
    Object.defineProperty(document, "hidden", { value: true });
    document.dispatchEvent(new Event("visibilitychange"));
  });
  const next = await new Ide(await context.newPage()).visit(site);
  await expect(next.editor).toContainText("// last words ");
});

test("the last download is stated unless storage is persistent", async ({ ide }) => {
  const answer = async (isGranted: boolean): Promise<void> => {
    await ide.page.addInitScript((isGranted) => {
      navigator.storage.persist = () => Promise.resolve(isGranted);
    }, isGranted);
    await ide.page.reload();
    await ide.saved();
  };
  const footer = ide.page.getByRole("contentinfo");
  await answer(false);
  await expect(footer).toContainText("Never downloaded");
  await ide.download("Save");
  await answer(false);
  await expect(footer).toContainText(/Last downloaded .*\d{4}/);
  await ide.open({ "decay.ka": DECAY });
  await expect(footer).toContainText("Never downloaded");
  await answer(true);
  await expect(footer).not.toContainText("downloaded");
});

test("a deleted project stays in the bin for 30 days", async ({ ide }) => {
  const row = (name: string) =>
    ide
      .find("dialog", "Bin")
      .getByRole("listitem")
      .filter({ hasText: new RegExp(`^${name}`) });
  const visitAfter = async (days: number): Promise<void> => {
    await ide.page.clock.setSystemTime(Date.now() + days * DAY);
    await ide.page.reload();
    await ide.choose("Projects", "Bin");
  };
  for (const name of ["restored", "erased", "expired"]) {
    await ide.open({ [`${name}.ka`]: `// ${name}` });
    await ide.choose("Projects", "Delete project");
    await expect(ide.button("abc.ka")).toBeVisible();
  }
  await otherProjects(ide, []);
  await visitAfter(29.5);
  await expect(row("expired")).toContainText("1 day left");
  await row("erased").getByRole("button", { name: "Delete for good" }).click();
  await expect(row("erased")).toBeHidden();
  await row("restored").getByRole("button", { name: "Restore" }).click();
  await expect(ide.editor).toHaveText("// restored");
  await visitAfter(30.5);
  await expect(ide.find("dialog", "Bin")).toContainText("The bin is empty");
  await expect(ide.editor).toHaveText("// restored");
  // It has been removed, and is not merely hidden.
  await visitAfter(0);
  await expect(ide.find("dialog", "Bin")).toContainText("The bin is empty");
});

test("a project that is deleted while writes are refused is in the bin too", async ({ ide }) => {
  await refuse(ide.page, "precious");
  await ide.open({ "first.ka": "// precious" });
  await ide.choose("Projects", "Delete project");
  await expect(ide.button("abc.ka")).toBeVisible();
  await expect(banner(ide)).toBeHidden();
  await ide.page.reload();
  await ide.choose("Projects", "Bin");
  await ide.button("Restore").click();
  await expect(ide.editor).toHaveText("// precious");
});

test("the form of an experiment belongs to its project", async ({ ide, stranger, site }) => {
  const hasForm = async (ide: Ide): Promise<void> => {
    await ide.tab("Experiments");
    await expect(ide.field("Runs")).toHaveValue("7");
    await expect(ide.field("To")).toHaveValue("42");
    await expect(ide.find("combobox", "Kind")).toHaveValue("1");
    await expect(ide.find("combobox", "Vary")).toHaveValue("k");
  };
  await ide.open({ "decay.ka": DECAY });
  await ide.tab("Experiments");
  await ide.find("combobox", "Kind").selectOption("1");
  await ide.fill({ Runs: 7, To: 42 });
  await ide.switchTo("ABC");
  await ide.tab("Experiments");
  await expect(ide.field("Runs")).toHaveValue("100");
  await ide.switchTo("decay");
  await ide.page.reload();
  await hasForm(ide);

  await hasForm(await stranger.visit(await ide.link()));
  await ide.button("Share").click();
  const { bytes } = await ide.download("Save the project as a zip");
  await stranger.visit(site);
  await stranger.open({ "decay.zip": bytes });
  await hasForm(stranger);
});

test("storage of version 1 opens whole", async ({ stranger, site }) => {
  const fixture = JSON.parse(
    readFileSync(join(import.meta.dirname, "fixtures/storage-v1.json"), "utf8"),
  ) as { projects: { id: string; savedAt: number }[]; localStorage: Record<string, string> };
  await stranger.page.goto(`${site}content.json`);
  await stranger.page.evaluate(async (fixture) => {
    Object.assign(localStorage, fixture.localStorage);
    const request = indexedDB.open("bindery-v1");
    request.onupgradeneeded = () => {
      const store = request.result.createObjectStore("projects");
      for (const project of fixture.projects) store.put(project, project.id);
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
  }, fixture);
  await stranger.page.clock.setSystemTime(fixture.projects[0].savedAt + DAY);
  await stranger.visit(site);
  await expect(stranger.editor).toHaveText("// rescued");
  await expect(stranger.field("Time limit")).toHaveValue("5");
  await expect(stranger.page.getByRole("contentinfo")).toContainText(/Last downloaded .*2026/);
  await otherProjects(stranger, [/^Refused/, /^Plain/]);
  await stranger.choose("Projects", "Bin");
  await stranger.button("Restore").click();
  await expect(stranger.editor).toHaveText("// deleted");
});
