// One journey in WebKit, the engine of Safari.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { strToU8, zipSync } from "fflate";
import { DIST } from "./ide";
import { DECAY, expect, test } from "./support";
import { WebKit } from "./webkit";

const STATUS = "[aria-label='Run status']";
const EDITOR = "[aria-label='Model editor']";

/** Keeps each download in the page, since the driver has no way to fetch one. */
const KEEP_DOWNLOADS = `window.downloads = {};
  HTMLAnchorElement.prototype.click = async function () {
    downloads[this.download] = await (await fetch(this.href)).text();
  };`;

test("WebKit runs, edits, keeps, shares and opens a model", async ({ ide, site }) => {
  const driver = process.env.WEBKIT_DRIVER ?? "";
  test.skip(!driver, "WEBKIT_DRIVER is not set");
  await ide.fill({ Seed: 5 });
  await ide.run();
  const [rows, link] = [await ide.csv(), await ide.link()];
  const home = test.info().outputPath("home");
  mkdirSync(home, { recursive: true });

  const webkit = new WebKit();
  const downloads = () => webkit.evaluate<string[]>("return Object.values(downloads)");
  const run = async (): Promise<void> => {
    await webkit.press("Run");
    await webkit.shows(STATUS, "Finished");
  };
  try {
    await webkit.start(driver, home);

    await test.step("a link from Chromium gives the same rows", async () => {
      await webkit.visit(link);
      await webkit.shows("[aria-label='Contact map']", "x1");
      await webkit.shows(".role-comment", "// ABC");
      await run();
      await webkit.evaluate(KEEP_DOWNLOADS);
      await webkit.press("Download CSV");
      await expect.poll(downloads).toEqual([rows]);
      await webkit.press("PNG");
      await expect.poll(async () => (await downloads()).at(1)?.slice(1, 4)).toBe("PNG");
      writeFileSync(test.info().outputPath("run.png"), await webkit.screenshot());
    });

    await test.step("a zip opens on its model, and an experiment runs", async () => {
      const files = { "README.md": "# Decay", "decay.ka": DECAY, "notes.txt": "It decays." };
      const entries = Object.entries(files).map(([path, text]) => [path, strToU8(text)] as const);
      writeFileSync(join(home, "paper.zip"), zipSync(Object.fromEntries(entries)));
      await webkit.type("[aria-label='Open files']", join(home, "paper.zip"));
      await webkit.shows(EDITOR, "'decay'");
      await webkit.type("//label[contains(., 'Time limit')]/input", "3");
      await webkit.press("Experiments");
      await webkit.press("Start");
      await webkit.shows("[aria-label='Experiment summary']", "100 runs");
      writeFileSync(test.info().outputPath("experiment.png"), await webkit.screenshot());
    });

    await test.step("an edit is checked, and outlives the page and the bin", async () => {
      await webkit.type(EDITOR, "%plot: 'mine' ");
      await webkit.shows("ul[aria-label=Problems]", "mine");
      // The page is left in the middle of a save.
      await webkit.type(EDITOR, "/* last */");
      await webkit.visit(site);
      await webkit.shows(EDITOR, "'mine' /* last */");
      await webkit.press("Projects");
      await webkit.press("Delete project");
      await webkit.shows(EDITOR, "ABC");
      await webkit.press("Projects");
      await webkit.press("Bin");
      await webkit.shows("dialog[open]", "30 days left");
      writeFileSync(test.info().outputPath("bin.png"), await webkit.screenshot());
      await webkit.press("Restore");
      await webkit.shows(EDITOR, "'mine'");
      await webkit.evaluate(KEEP_DOWNLOADS);
      await webkit.press("Save");
      await expect.poll(async () => (await downloads()).at(0)).toContain("README.md");
      await webkit.shows("footer", "Saved in this browser");
    });

    await test.step("the single file runs from disk", async () => {
      await webkit.visit(pathToFileURL(join(DIST, "bindery.html")).href);
      await run();
    });
  } finally {
    await webkit.close();
  }
});
