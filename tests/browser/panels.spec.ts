// The pictures of a Kappa model and of its mixture, and the layout.

import { columns, expect, test, yeast } from "./support";

test("the contact map follows the text, and stays, dimmed, while that is wrong", async ({
  ide,
}) => {
  const map = ide.find("region", "Contact map");
  await expect(map).toContainText("x1");
  await ide.append("%agent: Scaffold(dock");
  await expect(map.locator("svg")).toHaveCSS("opacity", "0.4");
  await ide.page.keyboard.insertText(")");
  await expect(map).toContainText("Scaffold");
  await expect(map.locator("svg")).toHaveCSS("opacity", "1");
});

test("the contact map pans, zooms, drags and links to the text", async ({ ide }) => {
  const map = ide.find("region", "Contact map");
  const agent = map.getByText("B", { exact: true });
  const box = async () => (await agent.boundingBox()) ?? { x: NaN, y: NaN, height: NaN };
  const first = await box();
  await map.press("ArrowRight");
  expect((await box()).x).toBeLessThan(first.x);
  await map.hover();
  await ide.page.mouse.wheel(0, -300);
  await expect.poll(async () => (await box()).height).toBeGreaterThan(first.height);
  await ide.button("Fit the picture").click();
  expect(await box()).toEqual(first);

  await agent.click({ force: true });
  await expect(ide.editor.locator(".cm-activeLine")).toHaveText("%agent: B(x)");
  await ide.page.mouse.down();
  await ide.page.mouse.move(first.x + 30, first.y + 50, { steps: 3 });
  await ide.page.mouse.up();
  await ide.button("Reset layout").click();
  await expect.poll(box).toEqual(first);

  await map.getByRole("button", { name: /^Bond A\.x/ }).press("Enter");
  await ide.page.getByRole("row", { name: /makes/ }).click();
  await expect(ide.editor.locator(".cm-activeLine")).toContainText("'A binds B'");
});

test("rules are searched, drawn, and counted during a run", async ({ ide }) => {
  const panel = await ide.tab("Rules");
  await ide.fill({ "Find rules": "second" });
  await expect(panel.getByRole("row")).toHaveCount(2);
  await expect(panel.locator("svg.picture")).toContainText("x2");
  await ide.run();
  const doubled = columns(await ide.csv()).Cpp.at(-1);
  await expect(panel.getByRole("row").last()).toContainText(String(doubled));
  expect((await ide.download("CSV")).text).toContain(String(doubled));
});

test("a snapshot is shown in each way, and becomes the initial state", async ({ ide }) => {
  await ide.fill({ "Time limit": 50 });
  await ide.run();
  const last = columns(await ide.csv()).Cpp.at(-1);
  const panel = await ide.tab("Snapshot");
  await expect(ide.find("region", "Treemap of the mixture")).toBeVisible();
  await panel.getByRole("combobox", { name: "Show" }).selectOption("Sizes");
  await expect(ide.find("region", "Complexes of each size")).toBeVisible();
  await panel.getByRole("combobox", { name: "Show" }).selectOption("Complexes");
  await expect(panel.locator("svg.picture").first()).toContainText("x1");
  expect((await ide.download("Download")).text).toContain("%init:");

  await ide.button("Use as initial state").click();
  await expect(ide.button("initial-state.ka")).toBeVisible();
  await ide.tab("Plot");
  await ide.run();
  await expect.poll(async () => columns(await ide.csv()).Cpp[0]).toBe(last);
});

test("a complex of 50,000 agents is summarised", async ({ ide }) => {
  const growth = "A(r[.]), . -> A(r[1]), A(l[1], r[.]) @ 1\n%mod: |A()| = 50000 do $STOP;\n";
  await ide.open({ "chain.ka": `%agent: A(l, r)\n%init: 1 A()\n${growth}` });
  await ide.run();
  const panel = await ide.tab("Snapshot");
  await expect(panel).toContainText(/50,?000 agents in 1 complex/);
  expect(await panel.locator("*").count()).toBeLessThan(5000);
});

test("the page fits its window with a large model, and its panes resize", async ({ ide }) => {
  await ide.open(yeast());
  await expect(ide.find("region", "Contact map")).toContainText("Ste5");
  const overflow = (): Promise<number[]> =>
    ide.page.evaluate(() => {
      const { scrollWidth, scrollHeight } = document.documentElement;
      return [scrollWidth - innerWidth, scrollHeight - innerHeight];
    });
  const width = async () => (await ide.find("region", "Text").boundingBox())?.width ?? NaN;
  const before = await width();
  await ide.find("separator", "Width of the editor").press("ArrowRight");
  expect(await width()).toBeGreaterThan(before);
  // A laptop, a projector at 150%, and a tablet, where the panes stack.
  for (const size of [
    { width: 1366, height: 768 },
    { width: 911, height: 512 },
    { width: 768, height: 1024 },
  ]) {
    await ide.page.setViewportSize(size);
    expect(await overflow()).toEqual([0, 0]);
  }
  expect(await width()).toBeGreaterThan(740);
});
