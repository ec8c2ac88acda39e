// Watch: the molecules of a run, its speed, and the rule that is lit.

import { join } from "node:path";
import type { Locator } from "@playwright/test";
import { type Ide, ROOT } from "./ide";
import { audit, DECAY, expect, FLICKER, test } from "./support";

function molecules(ide: Ide): Locator {
  return ide.find("img", "Molecules");
}

function pixels(ide: Ide): Promise<string> {
  return molecules(ide).evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
}

/** Expects the picture to stay the same for half a second, sooner or later. */
async function expectStill(ide: Ide): Promise<void> {
  await expect(async () => {
    const before = await pixels(ide);
    await ide.page.waitForTimeout(500);
    expect((await pixels(ide)) === before).toBe(true);
  }).toPass();
}

test("a watched run starts slowly, and gives the rows of an unwatched one", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ Seed: 3 });
  await ide.run();
  const unwatched = await ide.csv();
  await ide.button("Reset").click();

  const panel = await ide.tab("Watch");
  const speed = ide.find("slider", "Speed");
  await expect(molecules(ide)).toHaveAttribute("aria-description", "100 shown");
  await expect(panel).toContainText("Positions are only illustration");
  await expect(speed).toHaveAttribute("aria-valuetext", "2 events a second");
  await speed.press("Home");
  await expect(speed).toHaveAttribute("aria-valuetext", "1 event a second");
  await ide.run(/^Running.* [2-9] events/);
  await expect(panel.getByRole("img", { name: "Plot" })).toBeVisible();
  await expect(ide.page.locator(".cm-line.fired")).toHaveText(/^'decay'/);
  await ide.pause();

  // The time axis has followed the run, so its few events fill much of the plot.
  const plot = panel.getByRole("img", { name: "Plot" }).locator("svg[x]");
  const width = async (part: Locator) => (await part.boundingBox())?.width ?? NaN;
  await expect.poll(() => width(plot.locator("polyline"))).toBeGreaterThan(40);

  // The picture shows the state at which the run has paused, and a step takes one agent away.
  const events = await ide.events();
  await expect(molecules(ide)).toHaveAttribute("aria-description", `${100 - events} shown`);
  await ide.button("Step").click();
  await expect(panel.getByRole("listitem")).toHaveText(`A ${99 - events}`);
  await expectStill(ide);
  await audit(ide, "Watch");
  await ide.button("decay").press("Enter");
  await expect(ide.editor).toBeFocused();

  await speed.press("End");
  await ide.run();
  await ide.tab("Plot");
  await expect(ide.page.locator(".cm-line.fired")).toHaveCount(0);
  expect(await ide.csv()).toBe(unwatched);
});

test("a slider runs again at the same speed, and Reset brings back the start", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  const panel = await ide.tab("Watch");
  await ide.find("slider", "Speed").press("Home");
  await ide.tab("Parameters");
  await ide.field("Value of init(A)").fill("5000");
  await ide.field("Value of init(A)").press("Enter");
  await expect(panel).toContainText("Showing 1 in 16 agents.");
  await expect(ide.status).toHaveText(/^Running.* [2-9] events/);
  await ide.button("Reset").click();
  await expect(panel.getByRole("listitem")).toHaveText("A 5,000");

  // Without Watch on screen, nothing holds the run back.
  await ide.run(/^Running/);
  await ide.tab("Plot");
  await expect(ide.status).toHaveText(/^Finished/);
});

test("each language has something to watch", async ({ ide }) => {
  const paths = [
    "static/examples/bngl/01-clusters.bngl",
    "static/examples/lbs/01-gene-expression.lbs",
    "static/examples/spim/01-enzyme.spi",
    "static/examples/estg/01-niche.estg",
    "tests/reference/sbml/bursts.xml",
  ];
  for (const path of paths) {
    await ide.open([join(ROOT, path)]);
    await expect(ide.find("tab", "Plot")).toHaveAttribute("aria-selected", "true");
    if (path.endsWith(".xml")) await ide.option("Method", "stochastic");
    await ide.tab("Watch");
    await ide.button("Step").click();
    await expect(ide.status, path).toHaveText(/^Paused.* 1 event/);
    await expect(molecules(ide), path).toHaveAttribute("aria-description", /^[1-9]\d* shown/);
    await expect(ide.page.locator(".cm-line.fired").first(), path).toBeVisible();
  }
});

test("the ODEs get a sentence, and an offer of a stochastic run", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.option("Method", "ode");
  const panel = await ide.tab("Watch");
  await ide.run();
  await expect(panel).toContainText("This method has no single events");
  await ide.button("Watch a stochastic run").click();
  await expect(ide.button("decay")).toBeVisible();
});

test("the molecules drift, unless the person prefers reduced motion", async ({ ide }) => {
  await ide.open({ "flicker.ka": FLICKER });
  await ide.fill({ "Time limit": "inf" });
  await ide.tab("Watch");
  await ide.find("slider", "Speed").press("Home");
  await ide.run(/^Running/);
  const first = await pixels(ide);
  await expect.poll(async () => (await pixels(ide)) === first).toBe(false);
  await ide.page.emulateMedia({ reducedMotion: "reduce" });
  await expectStill(ide);
  await expect(ide.status).toHaveText(/^Running/);
});
