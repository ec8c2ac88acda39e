// Pictures of large models: the size of their labels, overviews, search, focus and dragging.

import type { Locator } from "@playwright/test";
import type { Ide } from "./ide";
import { expect, FLICKER, test } from "./support";

const range = (count: number): number[] => [...Array(count).keys()];

/** A cascade of 30 kinases, each of which binds the next one and a common scaffold. */
const CASCADE = [
  `%agent: Scaffold(${range(5)
    .map((dock) => `dock${dock}`)
    .join(" ")})`,
  ...range(30).flatMap((at) => [
    `%agent: Kinase${at}(up down anchor loop{u p})`,
    `%init: 20 Kinase${at}(loop{${at === 0 ? "p" : "u"}})`,
    `'docking of ${at}' Kinase${at}(anchor[./1]), Scaffold(dock${at % 5}[./1]) @ 0.001`,
    `'release of ${at}' Kinase${at}(anchor[1/.]), Scaffold(dock${at % 5}[1/.]) @ 0.5`,
  ]),
  ...range(29).flatMap((at) => [
    `'binding of ${at}' Kinase${at}(down[./1] loop{p}), Kinase${at + 1}(up[./1]) @ 1`,
    `'activation of ${at + 1}' Kinase${at + 1}(up[_] loop{u/p}) @ 10`,
  ]),
  "%init: 10 Scaffold()",
  "%obs: 'Last' |Kinase29(loop{p})|",
].join("\n");

const NETWORK = [
  "directive sample 1 10",
  `spec ${range(40)
    .map((at) => `Species${at} = new{}`)
    .join(", ")};`,
  ...range(38).map((at) => `Species${at} + Species${at + 1} ->{1} Species${at + 2} |`),
  "init Species0 10 | init Species1 10",
].join("\n");

const PROCESSES = [
  "directive sample 1.0",
  "new step@1.0:chan",
  ...range(40).map(
    (at) =>
      `${at === 0 ? "let" : "and"} State${at}() = do delay@1.0; State${(at + 1) % 40}() or ?step; State${(at * 7) % 40}()`,
  ),
  "run 10 of State0()",
].join("\n");

const LINEAGES = [
  ...range(30).map((at) => `Type${at} -> 1 {Type${at + 1},Type${Math.min(30, 2 * at + 1)}}`),
  "init Type0 3",
  "until 4",
].join("\n");

interface Label {
  text: string;
  size: number;
  box: DOMRect;
  isInView: boolean;
}

/** The labels that are drawn in a part of the page, with their size on the screen in pixels. */
function labels(part: Locator): Promise<Label[]> {
  return part.evaluate((root) =>
    [...root.querySelectorAll("text")].flatMap((label) => {
      const [box, matrix] = [label.getBoundingClientRect(), label.getScreenCTM()];
      const area = label.closest("[role]:not([role=button])")?.getBoundingClientRect();
      if (box.width === 0 || !matrix || !area) return [];
      const size = parseFloat(getComputedStyle(label).fontSize) * Math.hypot(matrix.a, matrix.b);
      const isInView =
        box.left >= area.left &&
        box.right <= area.right &&
        box.top >= area.top &&
        box.bottom <= area.bottom;
      return [{ text: label.textContent, size, box: box.toJSON() as DOMRect, isInView }];
    }),
  );
}

async function texts(part: Locator): Promise<string[]> {
  return (await labels(part)).map((label) => label.text);
}

/** Every picture of a panel opens with labels, and has none under 10 pixels at any zoom. */
async function expectReadable(panel: Locator): Promise<void> {
  await expect(panel.locator("svg text", { hasText: /\S/ }).first()).toBeVisible();
  const expectNoSmallLabel = async (): Promise<void> =>
    expect(Math.min(...(await labels(panel)).map((label) => label.size))).toBeGreaterThanOrEqual(
      10,
    );
  await expectNoSmallLabel();
  for (const picture of (await panel.locator(".surface").all()).slice(0, 3)) {
    expect((await labels(picture)).some((label) => label.isInView)).toBe(true);
    for (const key of "--++++------0") {
      await picture.press(key);
      await expectNoSmallLabel();
    }
  }
}

async function show(ide: Ide, panel: Locator, choice: string): Promise<void> {
  const before = await panel.locator(".outer").innerHTML();
  await panel.getByRole("combobox", { name: "Show" }).selectOption(choice);
  await expect.poll(() => panel.locator(".outer").innerHTML()).not.toBe(before);
  await expect(ide.page.locator("[aria-busy=true]")).toHaveCount(0);
}

async function openCascade(ide: Ide): Promise<Locator> {
  await ide.open({ "cascade.ka": CASCADE });
  const map = ide.find("region", "Contact map");
  await expect(map).toContainText("Kinase29");
  await expect(ide.field("Find an agent")).toBeVisible();
  return map;
}

test("no label of a large Kappa model is under 10 pixels, in any panel", async ({ ide }) => {
  test.slow();
  await openCascade(ide);
  await ide.editor.getByText("docking of 1'").click();
  await expect(ide.find("region", "Rule at the cursor")).toBeVisible();
  await expectReadable(await ide.tab("Contact map"));
  const rules = await ide.tab("Rules");
  await expectReadable(rules);
  await show(ide, rules, "Drawings");
  await expectReadable(rules);
  const analysis = await ide.tab("Analysis");
  await expect(analysis).toContainText("Rules that may fire");
  await show(ide, analysis, "Influence map");
  await expectReadable(analysis);

  await ide.fill({ "Time limit": 30, Seed: 1 });
  await ide.run();
  await expectReadable(await ide.tab("Plot"));
  const snapshot = await ide.tab("Snapshot");
  await expectReadable(snapshot);
  for (const choice of ["Sizes", "Complexes"]) {
    await show(ide, snapshot, choice);
    await expectReadable(snapshot);
  }
  const influence = await ide.tab("Influence");
  await ide.button("Measure influence").click();
  await expectReadable(influence);
  const why = await ide.tab("Why");
  await ide.button("Record this run").click();
  await expectReadable(why);
  await expectReadable(await ide.tab("Queries"));
});

for (const [file, text, tabs] of [
  ["chain.lbs", NETWORK, ["Network", "Petri net"]],
  ["states.spi", PROCESSES, ["Process graph"]],
  ["types.estg", LINEAGES, ["Rules", "Lineage", "Histograms"]],
] as const) {
  test(`no label of ${file} is under 10 pixels, in any panel`, async ({ ide }) => {
    await ide.open({ [file]: text });
    await ide.run();
    for (const tab of tabs) await expectReadable(await ide.tab(tab));
  });
}

test("a large map opens as agents alone, and shows sites when zoomed in", async ({ ide }) => {
  const map = await openCascade(ide);
  const isWhole = async () => (await labels(map)).filter((label) => label.isInView).length === 31;
  await expect.poll(isWhole).toBe(true);
  const boxes = (await labels(map)).map((label) => label.box);
  const overlap = (a: DOMRect, b: DOMRect): boolean =>
    a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes.filter((box) => boxes.some((other) => overlap(box, other)))).toEqual([]);

  await map.getByText("Kinase7", { exact: true }).hover();
  const download = await ide.download(
    ide.find("region", "Model").getByRole("button", { name: "SVG" }),
  );
  expect(download.text.match(/>anchor</g)).toHaveLength(30);
  expect(download.text.match(/>Kinase7</g)).toHaveLength(1);

  await map.getByText("Kinase7", { exact: true }).hover();
  await ide.page.mouse.wheel(0, -300);
  await expect(map).toContainText("anchor");
  expect((await labels(map)).find((label) => label.text === "Kinase7")?.isInView).toBe(true);
  await ide.button("Fit the picture").click();
  expect(await texts(map)).toHaveLength(31);

  await ide.editor.getByText("docking of 1'").click();
  await expect(map.locator("[data-current] text")).toHaveText(["Scaffold", "Kinase1"]);
});

test("an agent is found, and its neighbourhood is shown and left", async ({ ide }) => {
  const map = await openCascade(ide);
  const agents = async () => (await texts(map)).filter((text) => /^[A-Z]/.test(text)).sort();
  await ide.fill({ "Find an agent": "nase17" });
  await expect(map.locator("[data-current] text")).toHaveText(["Kinase17"]);
  await ide.button("Focus on Kinase17").click();
  await expect.poll(agents).toEqual(["Kinase16", "Kinase17", "Kinase18", "Scaffold"]);
  await expect(map).toContainText("anchor");
  await map.getByText("Kinase18", { exact: true }).dblclick();
  await expect.poll(agents).toEqual(["Kinase17", "Kinase18", "Kinase19", "Scaffold"]);
  await ide.button("Show all").click();
  await expect.poll(agents).toHaveLength(31);
});

test("a dragged agent is saved with the project, and leaves the run alone", async ({
  ide,
  stranger,
}) => {
  const map = await openCascade(ide);
  await ide.fill({ "Time limit": 30, Seed: 1 });
  await ide.button("Step").click();
  await expect(ide.status).toHaveText(/^Paused/);
  const place = async (page: Ide): Promise<number> => {
    const shown = await labels(page.find("region", "Contact map"));
    return shown.find((label) => label.text === "Kinase3")?.box.x ?? NaN;
  };
  const before = await place(ide);
  await map
    .getByText("Kinase3", { exact: true })
    .dragTo(map.getByText("Kinase20", { exact: true }));
  await expect(ide.button("Reset layout")).toBeVisible();
  const after = await place(ide);
  expect(Math.abs(after - before)).toBeGreaterThan(10);
  await ide.button("Step").click();
  await expect.poll(() => ide.events()).toBe(2);
  await expect(ide.page.getByText("From an older text")).toBeHidden();

  await stranger.visit(await ide.link());
  await expect.poll(() => place(stranger)).toBeCloseTo(after, 0);
  await ide.saved();
  await ide.page.reload();
  await expect.poll(() => place(ide)).toBeCloseTo(after, 0);
  await ide.button("Reset layout").click();
  await expect.poll(() => place(ide)).toBeCloseTo(before, 0);
});

/** Runs for a few seconds, however fast the machine is, and gives the number of events. */
async function pauseLongRun(ide: Ide): Promise<number> {
  await ide.open({ "flicker.ka": FLICKER });
  await ide.fill({ "Time limit": 1e9, Seed: 1 });
  await ide.run(/^Running/);
  await ide.page.waitForTimeout(2000);
  await ide.pause();
  return ide.events();
}

test("a long repeat shows its progress, and takes a second option", async ({ ide }) => {
  test.slow();
  const events = await pauseLongRun(ide);
  const progress = ide.find("progressbar", "Progress of the repeat");

  await ide.tab("Influence");
  await ide.button("Measure influence").click();
  await expect(progress).toBeVisible();
  await expect(ide.button("Measure influence")).toBeHidden();
  await ide.tab("Queries");
  await ide.button("Record this run").click();
  await expect(progress).toBeVisible();
  await expect(ide.status).toHaveText(/^Finished/, { timeout: 120_000 });
  expect(await ide.events()).toBe(events);
  await expect(ide.button("Record this run")).toBeHidden();
  await ide.tab("Influence");
  await expect(ide.find("table", "Influences")).toBeVisible();
});

test("a repeat that is stopped shows what it has measured", async ({ ide }) => {
  const events = await pauseLongRun(ide);
  await ide.tab("Influence");
  await ide.button("Measure influence").click();
  await expect(ide.page.getByText(/^Repeating the run.*: [1-9]/)).toBeVisible();
  await ide.button("Stop here").click();
  await expect(ide.status).toHaveText(/^Paused/);
  expect(await ide.events()).toBeLessThan(events);
  await expect(ide.find("table", "Influences")).toBeVisible();
});
