// A model that is not one of the examples: opening it, running it and finding one's way in it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./ide";
import { DECAY, expect, FLICKER, test } from "./support";

test("an empty time limit is chosen, shown, and can be made longer and shorter", async ({
  ide,
}) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.run(/^Finished.*\(the curves have settled by then\)/);
  const limit = async (): Promise<number> => Number(await ide.field("Time limit").inputValue());
  // A molecule lives for 2 units of time.
  const chosen = await limit();
  expect(chosen).toBeGreaterThan(5);
  expect(chosen).toBeLessThan(20);

  await ide.append("// edited");
  await expect(ide.field("Time limit")).toHaveValue("");
  await ide.run();
  await expect(ide.field("Time limit")).not.toHaveValue("");
  const [again, seed] = [await limit(), /seed \d+/.exec(await ide.status.innerText())?.[0]];
  await ide.button("Longer").click();
  await expect.poll(limit).toBeGreaterThan(again);
  await expect(ide.status).toHaveText(new RegExp(`^Finished.* t = ${await limit()} .*${seed}$`));
  await ide.button("Shorter").click();
  await ide.button("Shorter").click();
  await expect.poll(limit).toBeLessThan(again);
});

test("inf runs on, and a dense curve becomes a band", async ({ ide }) => {
  await ide.open({ "flicker.ka": FLICKER.replace("1000", "20") });
  await ide.fill({ "Time limit": "inf" });
  await ide.run(/^Running · t = /);
  await expect(ide.page.getByText("A band shows the range of a dense curve")).toBeVisible();
  await ide.pause();
  await expect(ide.field("Time limit")).toHaveValue("inf");
});

test("a model without observables plots its agents, and its plain numbers slide", async ({
  ide,
}) => {
  await ide.open({ "bare.ka": "%init: 100 A()\n'decay' A() -> . @ 0.5\n" });
  await ide.run();
  await expect(ide.page.getByText("no observables, so its agents are plotted")).toBeVisible();
  await ide.find("combobox", "Add a curve").selectOption("activity(decay)");
  await expect(ide.button("activity(decay)")).toBeVisible();

  await ide.tab("Parameters");
  await expect(ide.find("slider", "init(A)")).toBeVisible();
  await ide.field("Value of rate(decay)").fill("2");
  await ide.page.keyboard.press("Enter");
  await expect.poll(() => ide.csv()).toContain('"[T]","A","activity(decay)"\n0.,100,200.\n');
  await ide.find("group", "rate(decay)").getByRole("button", { name: "Write to text" }).click();
  await expect(ide.editor).toContainText("@ 2.0");
  await ide.button("Remove activity(decay)").click();
  await expect(ide.button("activity(decay)")).toHaveCount(0);
});

test("an experiment chooses its duration too", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.tab("Experiments");
  await ide.button("Start").click();
  await expect(ide.find("note", "Experiment summary")).toContainText(/\d+ runs/);
  await expect(ide.field("Time limit")).toHaveValue(/^\d/);
});

test("SBML shows its title, its notes, its names, its units and its method", async ({ ide }) => {
  const notes = `<notes><body xmlns="http://www.w3.org/1999/xhtml"><p>From <b>a paper</b>.</p>
    <script>alert(1)</script><p>&lt;img src=x onerror=alert(2)&gt;</p></body></notes>`;
  const text = readFileSync(join(ROOT, "static/templates/sbml/model.xml"), "utf8");
  await ide.open({
    "drug.xml": text.replace(/<model (.*)>/, `<model name="One dose" $1>${notes}`),
  });
  await ide.run(/^Finished.*ODEs/);
  await expect(ide.find("group", "About the model")).toHaveText(
    "One doseFrom a paper.<img src=x onerror=alert(2)>",
  );
  await expect(ide.button("In the blood")).toBeVisible();
  await expect(ide.find("img", "Plot")).toContainText(/Time \(h\)/);
  await expect(ide.find("img", "Plot")).toContainText("mmol");
});

test("a new project in each language runs as it is", async ({ ide }) => {
  for (const language of ["Kappa", "LBS", "SBML", "SPiM", "eSTG"]) {
    await ide.choose("Projects", "New project");
    await ide.button(language).click();
    await expect(ide.status).toHaveText("Ready");
    await expect(ide.editor).toContainText("Press Run, and then change anything.");
    await ide.run();
    await expect(ide.find("group", "Legend").getByRole("button").first()).toBeVisible();
    await expect(ide.find("list", "Problems")).toHaveText("No problems.");
  }
});

test("the Export dialog says what each format is for, and why one fails", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await ide.choose("Projects", "Export");
  await expect(ide.button("SBML")).toContainText("COPASI");
  const { name, text } = await ide.download("List of reactions");
  expect([name, text]).toEqual(["decay.reactions", expect.stringContaining("A() ->")]);
  await ide.button("Close").click();
  await ide.append("%agent: M(a, b)\n%init: 9 M()\nM(a[./1]), M(b[./1]) @ 1\n");
  await ide.choose("Projects", "Export");
  await ide.button("SBML").click();
  await expect(ide.find("dialog", "Export the model").getByRole("alert")).toBeVisible();
});

test("a model in many files has a list, an outline, search and grouped warnings", async ({
  ide,
}) => {
  const file = (index: number): [string, string] => [
    `part-${index}.ka`,
    `%agent: A${index}()\n%init: 1 / 3 A${index}()\n\n'decay ${index}' A${index}() -> . @ 1\n`,
  ];
  await ide.open(Object.fromEntries([...Array(12).keys()].map(file)));
  await ide.find("group", "File list").getByRole("button", { name: "part-11.ka" }).click();
  const line = ide.page.locator(".cm-activeLine");
  await ide.find("group", "Outline").getByRole("button", { name: "decay 11" }).click();
  await expect(line).toContainText("'decay 11'");

  await ide.page.keyboard.press("Control+Shift+F");
  await ide.page.keyboard.type("3 a7");
  await expect(ide.find("group", "Matches")).toContainText("1 linepart-7.ka");
  await ide.find("group", "Matches").getByRole("button").click();
  await expect(line).toHaveText("%init: 1 / 3 A7()");

  const problems = ide.find("list", "Problems");
  await expect(problems.getByRole("listitem")).toHaveCount(1);
  await problems.getByRole("button", { name: /12 this amount is/ }).click();
  await expect(problems.getByText("this amount is 0.3333, which")).toHaveCount(12);
});

test("Fix all mends every slip, as one step that can be undone", async ({ ide }) => {
  const slips = "%var: k = 0,001\nS() + I() => I() + I() @ 'k'\n%init: S() 990\n%init: 10 I();\n";
  await ide.open({ "first.ka": `${slips}%obs: "sick" |I()|\n` });
  await ide.button("Fix all").click();
  await expect(ide.find("list", "Problems")).toHaveText("No problems.");
  await expect(ide.editor).toContainText("%init: 990 S()");
  await expect(ide.button("Fix all")).toHaveCount(0);
  await ide.run();
  await ide.editor.press("Control+z");
  await expect(ide.editor).toContainText("%init: S() 990");
});

test("an empty Problems pane gives its room to the editor", async ({ ide }) => {
  const height = async (): Promise<number> =>
    (await ide.find("region", "Text").boundingBox())!.height;
  await expect(ide.find("list", "Problems")).toHaveText("No problems.");
  const whole = await height();
  await ide.append("%oops\n");
  await expect.poll(height).toBeLessThan(whole - 100);
});
