// Links, the single file, handouts, and the hosted page without a network.

import { randomBytes } from "node:crypto";
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import puppeteer from "puppeteer-core";
import { serve } from "../../scripts/server";
import { DIST } from "./ide";
import { DECAY, expect, test } from "./support";

/** Puts a file alone into a folder, and gives its address. */
function onDisk(bytes: Buffer = readFileSync(join(DIST, "bindery.html"))): string {
  const path = test.info().outputPath("bindery.html");
  writeFileSync(path, bytes);
  return pathToFileURL(path).href;
}

test("a link gives the same curves, and leaves its reader's work alone", async ({
  ide,
  stranger,
  site,
}) => {
  await ide.tab("Parameters");
  await ide.field("Value of off_rate").fill("0.02");
  await ide.field("Value of off_rate").press("Enter");
  await expect(ide.status).toHaveText(/^Finished/);
  const [rows, link] = [await ide.csv(), await ide.link()];

  await stranger.visit(site);
  await stranger.append("// the reader's own");
  await stranger.page.goto(link);
  await expect(stranger.field("Seed")).not.toHaveValue("");
  await stranger.run();
  expect(await stranger.csv()).toBe(rows);
  await stranger.button("Projects").click();
  await stranger.page.getByRole("button", { name: /^ABC/ }).click();
  await stranger.editor.press("Control+End");
  await expect(stranger.editor).toContainText("// the reader's own");
});

test("a link of version 1 opens", async ({ stranger, site }) => {
  const fragment = readFileSync(join(import.meta.dirname, "fixtures/link-v1.txt"), "utf8").trim();
  await stranger.visit(site + fragment);
  await expect(stranger.editor).toHaveText("A() -> . @ 1");
  await expect(stranger.field("Seed")).toHaveValue("18446744073709551615");
});

test("a cut, overlong or newer link gets a clear message", async ({ ide, site }) => {
  const link = await ide.link();
  for (const [address, message] of [
    [link.slice(0, -30), "cut short"],
    [`${site}#v1=${"A".repeat(70_000)}`, "longer than the limit"],
    [`${site}#v9=AAAA`, "newer version"],
  ]) {
    await ide.page.goto(address);
    await expect(ide.page.getByRole("alert").last()).toContainText(message);
  }
  await ide.open({ "noise.ka": `// ${randomBytes(60_000).toString("base64")}` });
  await ide.button("Share").click();
  await expect(ide.page.getByRole("dialog")).toContainText("too large for a link");
});

test("the single file does everything from disk, without a network", async ({ ide, stranger }) => {
  await ide.fill({ Seed: 5 });
  await ide.run();
  await ide.button("Share").click();
  const { bytes } = await ide.download("Save Bindery alone");
  await ide.button("Close").click();

  await stranger.page.context().setOffline(true);
  await stranger.visit(onDisk(bytes));
  await stranger.fill({ Seed: 5 });
  await stranger.run();
  expect(await stranger.csv()).toBe(await ide.csv());
  await stranger.tab("Experiments");
  await stranger.fill({ Runs: 4 });
  await stranger.button("Start").click();
  await expect(stranger.find("note", "Experiment summary")).toContainText("4 runs");
  await stranger.button("Help").click();
  await expect(stranger.find("complementary", "Help")).toContainText("Five minutes");
  await stranger.page.reload();
  await expect(stranger.field("Seed")).toHaveValue("5");
});

test("a handout opens on its project, and keeps a student's changes", async ({ ide, stranger }) => {
  await ide.visit(onDisk());
  await ide.open({ "exercise.ka": `${DECAY}// </script><script>alert(1)</script>\n` });
  await ide.button("Share").click();
  const handout = onDisk((await ide.download("Save a handout")).bytes);

  await stranger.visit(handout);
  await stranger.run();
  await stranger.append("// my answer");
  await stranger.saved();
  await stranger.page.goto("about:blank");
  await stranger.visit(handout);
  await expect(stranger.editor).toContainText("</script>// my answer");
});

test("Firefox runs the single file to the same number of events", async ({ ide }) => {
  await ide.fill({ Seed: 5 });
  await ide.run();
  const firefox = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX,
    timeout: 120_000,
  });
  try {
    const page = await firefox.newPage();
    page.setDefaultTimeout(90_000);
    await page.goto(onDisk());
    await page.waitForSelector(".run-bar .primary:enabled");
    await page.type(".seed input", "5");
    await page.click(".run-bar .primary");
    const status = await page.waitForSelector("[data-state=Finished]");
    await page.waitForSelector("[aria-label=Plot] polyline");
    const events = (await ide.events()).toLocaleString("en");
    expect(await status?.evaluate((element) => element.textContent)).toContain(`${events} events`);
  } finally {
    await firefox.close();
  }
});

test("the hosted page loads offline after one visit, and takes an update", async ({ stranger }) => {
  const folder = test.info().outputPath("site");
  cpSync(DIST, folder, { recursive: true });
  const site = await serve(folder, 0, "/course/");
  const { page } = stranger;
  try {
    await stranger.visit(site.url);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    const change = (name: string, edit: (text: string) => string): void =>
      writeFileSync(join(folder, name), edit(readFileSync(join(folder, name), "utf8")));
    change("content.json", (text) => text.replace("Five minutes", "Six minutes"));
    change("service-worker.js", (text) => text.replace(/"[0-9a-f]{16}"/, '"newer"'));
    await page.reload();
    await Promise.all([page.waitForEvent("load"), stranger.button("Reload").click()]);
  } finally {
    site.close();
  }
  await page.reload();
  await stranger.run();
  await stranger.button("Help").click();
  await expect(stranger.find("complementary", "Help")).toContainText("Six minutes");
});

test("the site is at most 3 MB compressed, and the single file at most 8 MB", () => {
  const loaded = readdirSync(DIST).filter((name) => name !== "bindery.html");
  const sizes = loaded.map((name) => gzipSync(readFileSync(join(DIST, name))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(3e6);
  expect(statSync(join(DIST, "bindery.html")).size).toBeLessThanOrEqual(8e6);
});
