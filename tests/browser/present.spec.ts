// Present: on a projector, from a link, and in an iframe of someone's lecture notes.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { FrameLocator, Page } from "@playwright/test";
import { listen } from "../../scripts/server";
import type { Ide } from "./ide";
import { audit, DECAY, expect, test } from "./support";

const curves = (view: Page | FrameLocator) =>
  view.getByRole("img", { name: "Plot" }).locator("svg[x] polyline");

/** The points of the first curve, once the run has ended and been drawn. */
async function finishedCurve(view: Page | FrameLocator): Promise<string | null> {
  await expect(view.locator("[data-state=Finished]")).toBeAttached();
  await expect(curves(view).first()).toBeAttached();
  return curves(view).first().getAttribute("points");
}

/** The run's number of events and its seed, which the page keeps out of sight in Present. */
async function outcome(view: Page | FrameLocator): Promise<string | undefined> {
  const status = await view.locator("[data-state=Finished]").textContent();
  return status?.replace(/ · [\d,]+ events\/s/, "");
}

async function projectCount(ide: Ide): Promise<number> {
  await ide.button("Projects").click();
  await ide.saved();
  const count = 1 + (await ide.page.locator(".others button").count());
  await ide.page.keyboard.press("Escape");
  return count;
}

async function shared(ide: Ide, field: string): Promise<string> {
  await ide.button("Share").click();
  const text = await ide.field(field).inputValue();
  await ide.button("Close").click();
  return text;
}

test("Present shows a title, a large plot and the chosen sliders, and nothing else", async ({
  ide,
}) => {
  const { page } = ide;
  await ide.button("Present").click();
  await expect(ide.button("Run")).toBeFocused();
  const before = await finishedCurve(page);
  await expect(page.getByRole("heading")).toHaveText(["ABC"]);
  await expect(ide.editor).toBeHidden();
  await expect(page.getByRole("tab")).toHaveCount(0);
  await expect(page.getByRole("slider")).toHaveCount(3);
  const label = await ide.find("img", "Plot").getByText("Time").boundingBox();
  expect(label?.height).toBeGreaterThan(20);
  await audit(ide, "Present");

  // The values are those under the pointer, although the plot is enlarged.
  const tick = await ide.find("img", "Plot").getByText("150", { exact: true }).boundingBox();
  await page.mouse.move((tick?.x ?? 0) + (tick?.width ?? 0) / 2, 300);
  await expect(page.getByRole("tooltip")).toContainText(/= (149|150)\b/);

  await ide.button("Set up").click();
  await ide.fill({ Title: "<b>Two</b> steps" });
  await ide.find("checkbox", "on_rate").uncheck();
  await audit(ide, "Set up", "dialog[open]");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("heading")).toHaveText(["<b>Two</b> steps"]);
  await expect(page.getByRole("slider")).toHaveCount(2);
  await ide.find("slider", "off_rate").press("End");
  await expect(curves(page).first()).not.toHaveAttribute("points", before ?? "");

  await page.keyboard.press("Escape");
  await expect(ide.button("Present")).toBeFocused();
  await expect(ide.editor).toBeVisible();
});

test("a link opens in Present as it was set up, and is stored only on leaving", async ({
  ide,
  stranger,
  site,
}) => {
  await ide.openExample("Half-life");
  await ide.run();
  await ide.button("Log y").click();
  await ide.button("stable").click();
  await ide.button("Present").click();
  await ide.button("Set up").click();
  const first = await ide.field("Link to Present").inputValue();
  await ide.fill({ Title: "Straight lines" });
  await expect(ide.field("Link to Present")).not.toHaveValue(first);
  const link = await ide.field("Link to Present").inputValue();

  const { page } = stranger;
  await page.goto(link);
  await page.reload();
  await expect(page.getByRole("heading")).toHaveText(["Straight lines"]);
  expect(await outcome(page)).toBe(await outcome(ide.page));
  await expect(stranger.button("stable")).toHaveAttribute("aria-pressed", "false");
  await expect(stranger.find("img", "Plot").getByText(/^\s*\d+00\s*$/)).toHaveText(["100", "1000"]);
  expect(await page.evaluate(() => indexedDB.databases())).toEqual([]);
  // The seed was left to chance, so only the first run is the author's.
  await stranger.button("Run").click();
  await expect.poll(() => outcome(page)).not.toBe(await outcome(ide.page));

  await stranger.button("Exit").click();
  await expect(stranger.editor).toContainText("Half-life");
  expect(page.url()).toBe(site);
  expect(await projectCount(stranger)).toBe(1);
  await page.reload();
  await expect(stranger.editor).toContainText("Half-life");
});

test("a link to Present of version 1 opens, and a damaged one says so", async ({
  stranger,
  site,
}) => {
  const path = join(import.meta.dirname, "fixtures/link-present-v1.txt");
  const link = site + readFileSync(path, "utf8").trim();
  await stranger.page.goto(link);
  await expect(stranger.page.getByRole("heading")).toHaveText(["Half-life"]);
  await expect(stranger.find("slider", "k")).toBeVisible();
  expect(await outcome(stranger.page)).toContain("seed 3");
  await stranger.page.goto("about:blank");
  await stranger.page.goto(link.slice(0, -30));
  await expect(stranger.page.getByRole("alert")).toContainText("cut short");
  await expect(stranger.editor).toBeVisible();
});

test("a link opens on Watch, with a run that is slow enough to follow", async ({
  ide,
  stranger,
}) => {
  await ide.tab("Watch");
  await expect(ide.find("img", "Molecules")).toBeVisible();
  await ide.button("Present").click();
  await expect(ide.button("Watch")).toHaveAttribute("aria-pressed", "true");
  await ide.button("Set up").click();
  await stranger.page.goto(await ide.field("Link to Present").inputValue());
  await ide.page.goto("about:blank");
  await expect(stranger.find("img", "Molecules")).toBeVisible();
  await expect(stranger.page.getByText("Last event")).toBeVisible();
  await stranger.button("Pause").click();
  await expect(stranger.page.locator("[data-state=Paused]")).toBeAttached();
  await audit(stranger, "Watch in Present");
  await stranger.button("Watch").click();
  await expect(stranger.find("img", "Molecules")).toBeHidden();
  await stranger.button("Run").click();
  await finishedCurve(stranger.page);
});

test("Present says why a model cannot run", async ({ ide }) => {
  await ide.append("%obs: 'Z' |Z()|");
  await ide.button("Present").click();
  await expect(ide.page.getByRole("alert")).toContainText("The model cannot run");
});

test("the iframe works in notes on another site, sandboxed or not, and stores nothing", async ({
  ide,
  site,
}) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 4 });
  await ide.run();
  const [code, expected] = [await shared(ide, "Iframe code"), await outcome(ide.page)];
  await ide.saved();
  const notes = await listen(({ url }, response) => {
    const sandbox = url === "/sandboxed" ? 'sandbox="allow-scripts"' : "";
    response.setHeader("content-type", "text/html");
    response.end(`<h1>Notes</h1>${code.replace("<iframe", `<iframe ${sandbox}`)}`);
  }, 0);
  // The same browser, so that whatever the iframe stored would be among these projects.
  const page = await ide.page.context().newPage();
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  try {
    for (const path of ["plain", "sandboxed"]) {
      await page.goto(notes.url + path);
      const frame = page.frameLocator("iframe");
      const before = await finishedCurve(frame);
      expect(await outcome(frame), path).toBe(expected);
      await frame.getByRole("slider", { name: "k", exact: true }).press("Home");
      await expect(curves(frame).first()).not.toHaveAttribute("points", before ?? "");
      await page.keyboard.press("Escape");
      await expect(frame.getByRole("alert").filter({ hasText: /./ })).toHaveCount(0);
      await expect(frame.getByRole("button", { name: "Exit" })).toHaveCount(0);
      const open = frame.getByRole("link", { name: "Open in Bindery" });
      await expect(open).toHaveAttribute("href", new RegExp(`^${site}[\\w.]*#v1=`));
    }
  } finally {
    await page.close();
    notes.close();
  }
  expect(faults).toEqual([]);
  await ide.visit(site);
  await ide.button("Projects").click();
  await expect(ide.page.locator(".others button")).toHaveText([/^ABC/]);
});

test("a handout opens in Present when its address asks for that", async ({ ide, stranger }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.button("Share").click();
  const path = test.info().outputPath("decay.html");
  writeFileSync(path, (await ide.download("Save a handout")).bytes);
  await stranger.page.goto(`${pathToFileURL(path).href}?present`);
  await finishedCurve(stranger.page);
  await expect(stranger.page.getByRole("heading")).toHaveText(["decay"]);
});

test("the toolbar is one line on a laptop, with the longest name of a project", async ({ ide }) => {
  await ide.openExample("Michaelis-Menten, full and reduced");
  expect((await ide.page.getByRole("banner").boundingBox())?.height).toBeLessThan(50);
});
