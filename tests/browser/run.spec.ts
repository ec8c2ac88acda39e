// Running a model, and the plot.

import { ABC, bindery, columns, DECAY, expect, FLICKER, mean, test, yeast } from "./support";

test("one press of Run gives the manual's figure for ABC", async ({ ide }) => {
  await expect(ide.status).toHaveText("Ready");
  await ide.fill({ Seed: 1 });
  await ide.run();
  await expect(ide.status).toHaveText(/t = 250 · [\d,]+ events · [\d,]+ events\/s · seed 1$/);
  const run = columns(await ide.csv());
  expect(Math.abs(mean(run.AB.slice(100)) - 390)).toBeLessThan(25);
  expect(run.Cpp.at(-1)).toBeGreaterThan(9500);
  const shown = ide.find("group", "Legend").getByRole("button", { pressed: true });
  await expect(shown).toHaveText(["AB", "Cuu", "Cpu", "Cpp"]);
});

test("an empty seed is random, and is shown so that the run can be repeated", async ({ ide }) => {
  const seed = async (): Promise<string> => (await ide.status.innerText()).split("seed ")[1];
  await ide.run();
  const [first, rows] = [await seed(), await ide.csv()];
  await ide.button("Reset").click();
  await expect(ide.status).toHaveText("Ready");
  await ide.editor.press("Control+Enter");
  await expect(ide.status).toHaveText(/^Finished/);
  expect(await seed()).not.toBe(first);
  await ide.fill({ Seed: first });
  await ide.run(new RegExp(`^Finished.*seed ${first}$`));
  expect(await ide.csv()).toBe(rows);
});

test("rows equal the command line's, through steps, pauses and a raised limit", async ({ ide }) => {
  const seed = "18446744073709551615";
  await ide.fill({ Seed: seed, "Time limit": "inf", "Plot period": 50 });
  await ide.button("Step").click();
  await expect(ide.status).toHaveText(/^Paused.* 1 event /);
  await ide.button("Step").click();
  await expect(ide.status).toHaveText(/^Paused.* 2 events /);
  await ide.run(/^Running/);
  await ide.pause();
  // The limits follow from where the run was caught, so no speed of the machine is assumed.
  const paused = Math.ceil(Number(/t = (\S+)/.exec(await ide.status.innerText())?.[1]));
  const limits = [paused + 100, paused + 300].map(String);
  for (const limit of limits) {
    await ide.fill({ "Time limit": limit });
    await ide.run(new RegExp(`^Finished · t = ${limit} `));
  }
  expect(await ide.csv()).toBe(bindery(["run", ABC, "-l", limits[1], "-p", "50", "-seed", seed]));
});

test("the yeast model runs while one types, pauses, and goes on", async ({ ide }) => {
  await ide.open(yeast());
  await ide.fill({ "Time limit": "inf" });
  await ide.run(/^Running · t = /);
  await expect(ide.find("img", "Plot").locator("svg").first()).toBeVisible();
  await ide.editor.press("Control+Home");
  await ide.page.keyboard.type("// typed during the run\n");
  await expect(ide.editor).toContainText("// typed during the run");
  await expect(ide.page.getByText("From an older text")).toBeVisible();
  await expect(ide.status).toHaveText(/^Running/);
  await ide.pause();

  const events = await ide.events();
  await ide.editor.press("Control+Home");
  await ide.page.keyboard.press("Shift+ArrowDown");
  await ide.page.keyboard.press("Delete");
  await expect(ide.page.getByText("From an older text")).toBeHidden();
  expect(await ide.events()).toBe(events);
  await ide.button("Step").click();
  await expect.poll(() => ide.events()).toBe(events + 1);
});

test("a wrong model shows its errors at their lines and leaves the results", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.run();
  const rows = await ide.csv();
  await ide.append("A(x[.]) -> . @ 1\n%obs: 'B' 'nothing'\n");
  await expect(ide.editor.locator(".cm-lintRange-error").first()).toBeVisible();
  await ide.run(/^Error: the model has 2 errors/);
  await expect(ide.find("list", "Problems")).toContainText(/decay.ka:6.*decay.ka:7/);
  await expect(ide.editor).toContainText("'nothing'");
  expect(await ide.csv()).toBe(rows);
});

test("a wrong field and an impossible model each end in a message", async ({ ide }) => {
  await ide.fill({ "Time limit": "soon" });
  await ide.run(/^Error: Time limit must be a number/);
  await ide.fill({ "Time limit": 1 });
  await ide.open({ "huge.ka": "%agent: A()\n%init: 1e12 A()\n" });
  await ide.button("Run").click();
  await expect(ide.status).toHaveText(/^Error/);
  await expect(ide.find("list", "Problems")).toContainText("limit");
});

test("the plot hides series, reads values, zooms, changes axes and pins", async ({ ide }) => {
  await ide.fill({ Seed: 1 });
  await ide.run();
  const plot = ide.find("img", "Plot");
  const curves = plot.locator("svg[x] polyline");
  await expect(curves).toHaveCount(4);
  await ide.button("Cuu").click();
  await expect(curves).toHaveCount(3);

  const run = columns(await ide.csv());
  await plot.hover({ position: { x: 300, y: 100 } });
  const readout = await ide.page.getByRole("tooltip").innerText();
  const row = run["[T]"].indexOf(Number(/t = (\S+)/.exec(readout)?.[1]));
  expect(readout).toMatch(new RegExp(`Cpp\\s+${run.Cpp[row]}$`));

  await plot.dragTo(plot, { sourcePosition: { x: 100, y: 50 }, targetPosition: { x: 200, y: 50 } });
  await expect(plot).not.toContainText("250");
  await ide.button("Show all").click();
  await expect(plot).toContainText("250");

  await ide.button("Pin").click();
  await ide.fill({ Seed: 2 });
  await ide.run(/^Finished.*seed 2$/);
  await expect(curves).toHaveCount(6);

  await ide.button("Log y").click();
  await expect(plot.getByText("1", { exact: true })).toBeVisible();
  await ide.find("combobox", "x axis").selectOption("Cpp");
  await expect(plot).toContainText("Cpp");
});

test("each export of the plot names its seed", async ({ ide }) => {
  await ide.fill({ Seed: 41 });
  await ide.run();
  const results = ide.find("region", "Results");
  const svg = await ide.download(results.getByRole("button", { name: "SVG" }));
  expect(svg.text).toContain("seed 41");
  const png = await ide.download(results.getByRole("button", { name: "PNG" }));
  expect([png.name, png.bytes.toString("latin1", 1, 4)]).toEqual(["abc-seed-41.png", "PNG"]);
  expect(await ide.csv()).toContain("# seed: 41\n");
});

test("a run with endless rows is thinned and says so", async ({ ide }) => {
  await ide.open({ "flicker.ka": FLICKER });
  await ide.fill({ "Time limit": "inf", "Plot period": 1e-7 });
  await ide.run(/^Running/);
  await expect(ide.page.getByText(/One row in \d+ is kept/)).toBeVisible();
  await ide.pause();
});

test("an intervention is typed at a pause condition, logged, and repeated", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.fill({ "Time limit": 10, "Plot period": 0.5 });
  await ide.tab("Console");
  await ide.fill({ "Pause when": "|A()| < 50" });
  await ide.run(/^Paused.* 51 events/);

  await ide.fill({ Intervention: "$ADD 1000 Z()" });
  await ide.button("Apply").click();
  await expect(ide.page.getByRole("alert")).toContainText("Z");
  await ide.fill({ Intervention: "$ADD 1000 A()" });
  await ide.button("Apply").click();
  await expect(ide.find("log", "Log")).toContainText("event 51: $ADD 1000 A()");
  await ide.run();
  const run = columns(await ide.csv());
  expect(Math.max(...run.A)).toBeGreaterThan(700);

  await ide.button("Keep as a model").click();
  await expect(ide.status).toHaveText("Ready");
  await ide.run();
  expect(columns(await ide.csv())).toEqual(run);
});

test("what the model writes and prints is kept", async ({ ide }) => {
  const writes = '%mod: [E] = 3 do $PRINT ("left: ".|A()|) > "count.txt"; $PRINT ("hello");\n';
  await ide.open({ "decay.ka": DECAY + writes });
  await ide.run();
  await expect(await ide.tab("Console")).toContainText("hello");
  await expect(await ide.tab("Files")).toContainText("count.txt");
  expect((await ide.download("Download this file")).text).toBe("left: 97\n");
});

test("a crashed worker is replaced, and the text survives", async ({ ide }) => {
  await ide.open({ "flicker.ka": FLICKER });
  await ide.fill({ "Time limit": "inf" });
  await ide.run(/^Running · t = /);
  for (const worker of ide.page.workers()) {
    const crash = (): void => void setTimeout(() => reportError(new Error("out of memory")));
    await worker.evaluate(crash).catch(() => undefined);
  }
  await expect(ide.status).toHaveText(/^Error: the engine stopped/);
  await ide.append("%obs: 'wrong' |Z()|");
  await expect(ide.find("list", "Problems")).toContainText("flicker.ka:5");
  await ide.editor.press("Control+z");
  await ide.fill({ "Time limit": 1 });
  await ide.run();
});
