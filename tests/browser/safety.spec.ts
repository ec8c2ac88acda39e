// Names stay text, and the page is usable with assistive technology.

import { audit, expect, test } from "./support";

const MARKUP = "<img src=x onerror=alert(1)>";

test("names that look like markup or formulas stay text in every view and export", async ({
  ide,
}) => {
  const model = `%agent: A(s{u p})
    %var: '${MARKUP}k' 1
    %init: 20 A()
    '${MARKUP}' A(s{u/p}) @ '${MARKUP}k'
    '=2+2' A(s{p/u}) @ 1
    %obs: '${MARKUP}o' |A(s{p})|
    %obs: '=1+1' |A(s{u})|
    %mod: [E] = 1 do $PRINT ("${MARKUP}"); $PRINT ("${MARKUP}") > "${MARKUP}";`;
  await ide.open({ [`${MARKUP}.ka`]: model });
  await ide.fill({ "Time limit": 1 });
  await ide.run();
  await ide.find("combobox", "x axis").selectOption(`${MARKUP}o`);
  await expect(ide.find("img", "Plot")).toContainText(MARKUP);
  await ide.find("img", "Plot").hover();
  await expect(ide.page.getByRole("tooltip")).toContainText(MARKUP);
  expect(await ide.csv()).toContain(`"'=1+1"`);
  const svg = await ide.download(
    ide.find("region", "Results").getByRole("button", { name: "SVG" }),
  );
  expect(svg.text).toContain("&lt;img");
  expect(svg.text).not.toContain("<img");

  await ide.tab("Rules");
  expect((await ide.download("CSV")).text).not.toMatch(/(^|,)"?=/m);
  await ide.tab("Experiments");
  await ide.button("Start").click();
  await expect(ide.find("group", "Legend")).toContainText(MARKUP);
  expect(await ide.csv()).not.toMatch(/(^|,)"?=/m);
  await ide.visitTabs((name) => expect(ide.page.locator("img[onerror]"), name).toHaveCount(0));
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe-core finds no serious fault in the ${colorScheme} theme`, async ({ ide }) => {
    test.slow();
    await ide.page.emulateMedia({ colorScheme });
    await expect(ide.find("region", "Contact map")).toBeVisible();
    await audit(ide, "the first view");
    await ide.run();
    await ide.tab("Experiments");
    await ide.fill({ Runs: 2 });
    await ide.button("Start").click();
    await expect(ide.find("note", "Experiment summary")).toContainText("2 runs");
    await ide.visitTabs((name) => audit(ide, name, ".pane:has([role=tab]:focus)"));

    await ide.tab("Problems");
    await ide.append("%obs: 'Z' |Z()|");
    await ide.run(/^Error/);
    await ide.button("Help").click();
    await ide.button("Projects").click();
    await audit(ide, "an error, the help and a menu");
    await ide.page.keyboard.press("Escape");
    for (const dialog of ["Share", "Examples"]) {
      await ide.button(dialog).click();
      await audit(ide, dialog, "dialog[open]");
      await ide.button("Close").click();
    }
  });
}
