// Every example, from its card to its curves.

import { examples } from "../../scripts/content";
import { expect, test } from "./support";

test("every example has its picture", async ({ ide }) => {
  await ide.button("Examples").click();
  for (const { title } of examples()) {
    await expect(ide.button(title).locator("polyline").first(), title).toBeAttached();
  }
});

test("a search and a topic narrow the gallery", async ({ ide }) => {
  await ide.button("Examples").click();
  const titles = ide.page.locator(".card b");
  await expect(titles).toHaveCount(examples().length);
  await expect(ide.find("heading", "SBML")).toBeAttached();
  await ide.fill({ Search: "HEMOGLOBIN" });
  await expect(titles).toHaveText(["Haemoglobin from energies"]);
  await ide.fill({ Search: "clocks spim" });
  await expect(titles).toHaveText(["A ring of three genes"]);
  await ide.button("Fitting").click();
  await expect(ide.page.getByRole("dialog")).toContainText("No example fits");
  await ide.fill({ Search: "" });
  await expect(titles).toHaveText(["Fitting a noisy gene", "Fitting a drug's uptake"]);
  await ide.button("All").click();
  await expect(titles).toHaveCount(examples().length);
});

for (const language of new Set(examples().map((example) => example.language))) {
  test(`every ${language} example opens with its notes, and runs`, async ({ ide }) => {
    test.slow();
    for (const { title } of examples().filter((example) => example.language === language)) {
      await test.step(title, async () => {
        await ide.openExample(title);
        await expect(ide.page.locator(".notes li")).toHaveCount(2);
        await ide.fill({ Seed: 1 });
        await ide.run();
        await expect(ide.find("img", "Plot").locator("svg[x] polyline").first()).toBeAttached();
        await expect(ide.find("region", "Model").locator("svg.picture").first()).toBeVisible();
        await expect(ide.find("list", "Problems")).not.toContainText("Error");
      });
    }
  });
}
