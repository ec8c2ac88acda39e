// Sliders, ensembles and sweeps.

import { writeFileSync } from "node:fs";
import type { Ide } from "./ide";
import { bindery, columns, DECAY, expect, FLICKER, test } from "./support";

async function start(ide: Ide, summary: string): Promise<void> {
  await ide.button("Start").click();
  await expect(ide.find("note", "Experiment summary")).toContainText(summary);
  await expect(ide.button("Start")).toBeEnabled();
}

/** Runs the command that the page shows. */
async function shownCommand(ide: Ide): Promise<string> {
  writeFileSync(test.info().outputPath("decay.ka"), DECAY);
  const command = await ide.page.getByText(/^bindery (run|sweep) /).innerText();
  return bindery(command.split(" ").slice(1), test.info().outputPath());
}

test("a slider reruns with the same seed, and its value can be written back", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 1 });
  await ide.run();
  const seed = (await ide.status.innerText()).split("seed ")[1];
  await ide.tab("Parameters");
  for (const position of [20, 180, 60, 150]) await ide.find("slider", "k").fill(String(position));
  await expect(ide.field("Value of k")).toHaveValue("5");
  writeFileSync(test.info().outputPath("fast.ka"), DECAY.replace("0.5", "5.0"));
  const expected = bindery([
    "run",
    test.info().outputPath("fast.ka"),
    "-l",
    "1",
    "-p",
    "auto",
    "-seed",
    seed,
  ]);
  await expect.poll(() => ide.csv()).toBe(expected);

  const write = ide.find("group", "k").getByRole("button", { name: "Write to text" });
  await write.click();
  await expect(ide.editor).toContainText("%var: 'k' 5.0");
  await expect(write).toBeDisabled();
});

test("an ensemble has the exact mean and spread, for any number of workers", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 2, "Plot period": 1, Seed: 7 });
  await ide.tab("Experiments");
  await ide.fill({ Runs: 2000, "Histogram time": 1 });
  await start(ide, "2000 runs");
  const table = await ide.csv();
  const { mean, sd } = columns(table);
  const survival = Math.exp(-1);
  const exactSd = Math.sqrt(100 * survival * (1 - survival));
  expect(Math.abs(mean[2] - 100 * survival)).toBeLessThan((4 * exactSd) / Math.sqrt(2000));
  expect(Math.abs(sd[2] - exactSd)).toBeLessThan((4 * exactSd) / Math.sqrt(4000));
  expect(await shownCommand(ide)).toBe(table);

  await ide.find("combobox", "Workers").selectOption("1");
  await start(ide, "2000 runs");
  expect(await ide.csv()).toBe(table);

  const curves = ide.find("img", "Mean and spread").locator("svg[x] polyline");
  await expect(curves).toHaveCount(1);
  await ide.button("Single runs").click();
  await expect(curves).toHaveCount(11);
  await ide.button("Histogram").click();
  await ide.find("slider", "Time").fill("9");
  await expect(ide.find("img", "Histogram")).toContainText("A at t = 1");
});

test("cancelling keeps the runs that have finished", async ({ ide }) => {
  await ide.open({ "flicker.ka": FLICKER });
  await ide.fill({ "Time limit": 10 });
  await ide.tab("Experiments");
  await ide.fill({ Runs: 1e7 });
  await ide.button("Start").click();
  const summary = ide.find("note", "Experiment summary");
  await expect(summary).toContainText("reached the limit");
  await expect(ide.find("progressbar", "Runs done")).toBeVisible();
  await ide.button("Cancel").click();
  await expect(summary).toContainText("Cancelled short of 10000000");
  expect(await summary.innerText()).toContain(`${columns(await ide.csv()).runs[0]} runs`);
});

test("sweeps give a dose-response curve and a heat map, as the command does", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 1, Seed: 7 });
  await ide.tab("Experiments");
  await ide.find("combobox", "Kind").selectOption("Sweep of one parameter");
  await ide.fill({ Runs: 10, From: 0.1, To: 10, Points: 5 });
  await start(ide, "50 runs");
  await expect(ide.find("img", "Dose-response curve").locator("circle")).toHaveCount(5);
  expect(await shownCommand(ide)).toBe(await ide.csv());

  await ide.append("%var: 'inflow' 2.0\n. -> A() @ 'inflow'\n");
  await ide.find("combobox", "Kind").selectOption("Sweep of two parameters");
  await start(ide, "450 runs");
  await expect(ide.find("img", "Heat map").locator("svg[x] rect")).toHaveCount(45);
});

test("failed and stopped runs are counted, and a failure can be repeated", async ({ ide }) => {
  const fates =
    "%mod: [E] = 1 && [T] < 0.005 do $ADD 1e12 * [E] A();\n%mod: [E] = 1 && [T] > 0.03 do $STOP;\n";
  await ide.open({ "decay.ka": DECAY + fates });
  await ide.fill({ "Time limit": 1, Seed: 7 });
  const panel = await ide.tab("Experiments");
  await start(ide, "100 runs");
  await expect(panel).toContainText(/\d+ reached the limit, \d+ stopped early, \d+ failed/);
  await expect(panel).toContainText(/Failed: run (\d+) of seed 7.*--stream \1/);
});
