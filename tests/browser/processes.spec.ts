// SPiM's processes, and eSTG's lineages.

import { join } from "node:path";
import { ROOT } from "./ide";
import { bindery, columns, expect, test } from "./support";

test("a SPiM program is drawn, runs as on the command line, and lists its processes", async ({
  ide,
}) => {
  const program = join(ROOT, "static/examples/spim/01-enzyme.spi");
  await ide.open([program]);
  await ide.find("region", "Process graph").getByRole("button").first().press("Enter");
  await expect(ide.editor.locator(".cm-activeLine")).toContainText(/^(let|and) /);
  expect((await ide.download("Download DOT")).text).toMatch(/^digraph/);

  await ide.fill({ Seed: 3, "Plot period": 1 });
  await ide.run();
  expect(await ide.csv()).toBe(bindery(["run", program, "-p", "1", "-seed", "3"]));
  await ide.tab("Processes");
  await expect(ide.find("table", "Processes").getByRole("row").nth(1)).toBeVisible();
});

test("an eSTG run shows its lineage tree, which folds and zooms, and its clones", async ({
  ide,
}) => {
  await ide.open({ "growth.estg": "Cell -> 1 {Cell,Cell}\ninit Cell 3\nuntil 2\n" });
  await ide.fill({ Seed: 1 });
  await ide.run();
  const living = columns(await ide.csv()).Cell.at(-1);
  await ide.tab("Lineage");
  const tree = ide.find("region", "Lineage tree");
  await tree
    .getByRole("button", { name: /^Collapse/ })
    .first()
    .press("Enter");
  await expect(tree.getByRole("button", { name: /^Expand/ })).toHaveCount(1);
  await ide.button("Expand all").click();
  await expect(tree.getByRole("button", { name: /^Expand/ })).toHaveCount(0);

  // The engine draws the part that is zoomed to, and the page then stops stretching the old one.
  const whole = await tree.locator("svg").innerHTML();
  await tree.press("+");
  await expect.poll(() => tree.locator("svg").innerHTML()).not.toBe(whole);
  await expect(tree.locator("svg")).toHaveCSS("transform", "matrix(1, 0, 0, 1, 0, 0)");

  // A tree has one leaf more than it has commas.
  const newick = (await ide.download("Newick")).text;
  expect(newick.split(",").length).toBe(living);
  const panel = await ide.tab("Histograms");
  await panel.getByRole("combobox", { name: "Over" }).selectOption("100 runs");
  await expect(panel).toContainText("Values: 300.");
  await expect(ide.find("region", "Histogram of Clone size")).toBeVisible();
});
