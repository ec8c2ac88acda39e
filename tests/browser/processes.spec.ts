// SPiM's processes, and eSTG's lineages.

import { join } from "node:path";
import { ROOT } from "./ide";
import { bindery, expect, test } from "./support";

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
