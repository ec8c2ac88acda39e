// What the page shows of a BNGL model, and its conversion to Kappa.

import { expect, test } from "./support";

test("equal sites, rules and complexes are shown as BNGL writes them", async ({ ide }) => {
  await ide.openExample("Antibody clusters");
  await expect(await ide.tab("Contact map")).toContainText("e ×3");
  await expect((await ide.tab("Rules")).locator("svg.picture")).toContainText("+");
  await ide.fill({ "Time limit": 1, Seed: 1 });
  await ide.run();
  const snapshot = await ide.tab("Snapshot");
  await snapshot.getByRole("combobox", { name: "Show" }).selectOption("Table");
  await expect(snapshot).toContainText("Ab(p!1,p).Ag(e!1,e,e)");
});

test("a model is exported as Kappa, or the rule that prevents it is named", async ({ ide }) => {
  await ide.openExample("Antibody clusters");
  await ide.choose("Projects", "Export");
  await ide.button("Kappa").click();
  const alert = ide.find("dialog", "Export the model").getByRole("alert");
  await expect(alert).toContainText("one_antibody cannot be written in Kappa");
  await ide.button("Close").click();

  await ide.open({
    "pairs.bngl": `begin seed species
A(x) 10
end seed species
begin reaction rules
A(x) + A(x) -> A(x!1).A(x!1) 3
end reaction rules
`,
  });
  await ide.choose("Projects", "Export");
  const { name, text } = await ide.download("Kappa");
  expect([name, text]).toEqual([
    "pairs.kappa",
    expect.stringContaining("A(x[1]), A(x[1]) @ 3 / 2"),
  ]);
});
