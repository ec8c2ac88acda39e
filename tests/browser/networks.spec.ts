// LBS and SBML: both methods, variations, the network's panels and the token game.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bindery, columns, expect, mean, test } from "./support";

const DECAY = `directive sample 2 100
spec A = new{}, B = new{};
A ->{0.5} B |
`;

test("LBS runs by either method, or by both in one plot", async ({ ide }) => {
  await ide.open({ "decay.lbs": `${DECAY}init A 10000\n` });
  await ide.fill({ Seed: 1 });
  await ide.option("Method", "Both");
  await ide.run();
  const legend = ide.find("group", "Legend").getByRole("button");
  await expect(legend).toHaveText(["A", "B", "A (ODE)", "B (ODE)"]);
  const [run, exact] = [columns(await ide.csv()), 10_000 / Math.E];
  expect(run["A (ODE)"].at(-1)).toBeCloseTo(exact, 1);
  // Four standard deviations of the binomial distribution.
  expect(Math.abs(mean(run.A.slice(-1)) - exact)).toBeLessThan(193);

  await ide.option("Method", "Deterministic (ODEs)");
  await ide.run();
  await expect(legend).toHaveText(["A", "B"]);
  expect(columns(await ide.csv()).A.at(-1)).toBeCloseTo(exact, 1);
});

test("the plot's SVG is the one that the command line writes", async ({ ide }, { outputDir }) => {
  const model = `${DECAY}init A 100\n`;
  await ide.open({ "decay.lbs": model });
  await ide.fill({ Seed: 1 });
  await ide.option("Method", "Both");
  await ide.run();
  await expect(ide.find("img", "Plot").locator('polyline[opacity="0.35"]')).toHaveCount(2);
  const results = ide.find("region", "Results");
  const download = await ide.download(results.getByRole("button", { name: "SVG" }));

  mkdirSync(outputDir, { recursive: true });
  writeFileSync(join(outputDir, "decay.lbs"), model);
  bindery(["run", "decay.lbs", "--method", "both", "-seed", "1"], outputDir, "plot.svg");
  expect(download.text).toBe(readFileSync(join(outputDir, "plot.svg"), "utf8"));
});

test("variations are run one at a time, or overlaid", async ({ ide }) => {
  await ide.open({ "two.lbs": `${DECAY}(init A 10 || init A 70)\n` });
  await ide.option("Variation", "2");
  await ide.run();
  expect(columns(await ide.csv()).A[0]).toBe(70);
  await ide.option("Variation", "All, overlaid");
  await ide.run();
  const run = columns(await ide.csv());
  expect([run["A (variation 1)"][0], run["A (variation 2)"][0]]).toEqual([10, 70]);
});

test("the token game is played to its end, and undone", async ({ ide }) => {
  await ide.open({ "decay.lbs": `${DECAY}init A 2\n` });
  const panel = await ide.tab("Petri net");
  await ide
    .find("region", "Petri net")
    .getByRole("button", { name: /^A -> B/ })
    .click();
  await expect(panel).toContainText("Fired so far: 1.");
  await ide.button("t1: A -> B").click();
  await expect(panel).toContainText("No transition can fire. Fired so far: 2.");
  await ide.button("Undo").click();
  await expect(panel).toContainText("Fired so far: 1.");
  expect((await ide.download("Download PNML")).text).toContain("<pnml");
});

test("a reaction leads to its line, and the SBML opens and gives the same curves", async ({
  ide,
}) => {
  await ide.open({ "decay.lbs": `${DECAY}init A 100\n` });
  await expect(ide.find("region", "Reaction network")).toContainText("B");
  const panel = await ide.tab("Reactions");
  await panel.getByRole("row", { name: /A -> B/ }).click();
  await expect(ide.editor.locator(".cm-activeLine")).toContainText("A ->{0.5} B");
  const sbml = await ide.download("Download SBML");

  await ide.open({ [sbml.name]: sbml.bytes });
  await expect(ide.editor).toContainText("<sbml");
  await ide.fill({ "Time limit": 2 });
  await ide.option("Method", "Deterministic (ODEs)");
  await ide.run();
  expect(columns(await ide.csv()).A.at(-1)).toBeCloseTo(100 / Math.E, 2);
});

test("a download that cannot be made says why", async ({ ide }) => {
  await ide.open({ "birth.lbs": "spec A = new{};\n->{1} A\n" });
  await ide.tab("Equations");
  await ide.button("Download Markov chain").click();
  await expect(ide.page.getByRole("alert")).toContainText(/Markov chain.*states/);
});
