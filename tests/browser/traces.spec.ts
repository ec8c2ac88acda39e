// From a run of a Kappa model to its queries, stories and influences.

import { DECAY, expect, test } from "./support";

test("Run leads to a histogram of bond lifetimes, and to a story", async ({ ide }) => {
  await ide.fill({ "Time limit": 20, Seed: 1 });
  await ide.run();
  const rows = await ide.csv();
  await ide.append("%init: 500 B()");
  await ide.tab("Queries");
  await ide.button("Record this run").click();
  await expect(ide.find("region", "Histogram of lifetime")).toBeVisible();

  const why = await ide.tab("Why");
  await expect(ide.find("table", "Stories")).toBeVisible();
  await expect(why.getByRole("region", { name: /^Story of/ })).toBeVisible();
  await ide.tab("Plot");
  expect(await ide.csv(), "recording repeats the run, not the newer text").toBe(rows);
  await ide.button("Why Cpp?").click();
  await expect(ide.find("region", "Story of Cpp")).toBeVisible();
});

test("a run with a typed intervention is recorded with it", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 100, Seed: 1 });
  await ide.button("Step").click();
  await expect(ide.status).toHaveText(/^Paused/);
  const console = await ide.tab("Console");
  await ide.fill({ Intervention: "$ADD 50 A()" });
  await ide.field("Intervention").press("Enter");
  await expect(console).toContainText("event 1");
  await ide.run();
  await ide.tab("Queries");
  await ide.button("Record this run").click();
  await expect(ide.button("Projects")).toContainText("(repeat)");
  await ide.run();
  await expect(await ide.tab("Queries")).toContainText("Values: 150");
});

test("the influence of rules on each other is measured and drawn", async ({ ide }) => {
  await ide.fill({ "Time limit": 20, Seed: 1 });
  await ide.run();
  await ide.tab("Influence");
  await ide.button("Measure influence").click();
  await expect(ide.find("region", "Dynamic influence network")).toContainText("A binds B");
});

test("an edited query is answered from the same recording", async ({ ide }) => {
  await ide.open({
    "decay.ka": DECAY,
    "deaths.katie": "query 'deaths'\nmatch e:{ -A() }\nreturn { 'when': time[e] }\n",
  });
  await ide.run();
  const panel = await ide.tab("Queries");
  await ide.button("Record this run").click();
  await expect(panel).toContainText("100 rows");

  await ide.button("deaths.katie").click();
  await ide.editor.fill("query 'deaths'\nmatch e:{ -A() }\nreturn { 'twice': 2 * time[e] }\n");
  await expect(ide.find("columnheader", "twice")).toBeVisible();
  await expect(ide.page.getByText("From an older text")).toBeHidden();

  await ide.editor.fill("match e:{");
  await expect(await ide.tab("Problems")).toContainText("deaths.katie");
  await ide.button("Reset").click();
  await ide.run();
});
