// Measurements on the plot, and the Fit tab. The expected numbers come from exact solutions.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Locator } from "@playwright/test";
import { strToU8, zipSync } from "fflate";
import { type Ide, ROOT } from "./ide";
import { audit, columns, corpus, DECAY, expect, test } from "./support";

const DRUG = "Fitting a drug's uptake";

/** A decays from 100 at the rate k. Nothing depends on `idle`. */
const MODEL = `directive sample 4 100
directive simulation deterministic
directive plot A
rate k = 0.5;
rate amount = 100;
rate idle = 1;
spec A = new{}, B = new{};
init A amount | A ->{k} | init B 1 | B ->{idle}
`;

/** What that gives for k = ln 2. */
const HALVING = "time,A,A_SD\n1,50,2\n2,25,2\n3,12.5,2\n";

const chiSquare = (k: number): number =>
  [1, 2, 3].reduce((sum, t) => sum + ((100 / 2 ** t - 100 * Math.exp(-k * t)) / 2) ** 2, 0);

const points = (ide: Ide): Locator => ide.find("img", "Plot").locator("circle");

async function expectMisfit(ide: Ide, expected: number): Promise<void> {
  const shown = async () => Number((await ide.find("note", "Misfit").innerText()).split(" ").pop());
  await expect.poll(shown).toBeCloseTo(expected, 1);
}

async function fit(ide: Ide): Promise<void> {
  await ide.button("Fit").click();
  await expect(ide.find("note", "Fit status")).toHaveText(/^Finished/, { timeout: 150_000 });
}

/** The best value and the interval of each constant, from the table's download. */
async function estimates(ide: Ide): Promise<Record<string, number[]>> {
  const lines = (await ide.download("CSV")).text.trim().split("\n").slice(1);
  const rows = lines.map((line) => line.split(","));
  return Object.fromEntries(rows.map((row) => [row[0], row.slice(1, 4).map(Number)]));
}

async function paste(target: Locator, text: string): Promise<void> {
  await target.evaluate((element, cells) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", cells);
    const options = { clipboardData, bubbles: true, cancelable: true };
    element.dispatchEvent(new ClipboardEvent("paste", options));
  }, text);
}

test("a table's points stay on the plot as a slider moves, beside the misfit", async ({ ide }) => {
  await ide.open({ "decay.lbs": MODEL });
  await ide.open({ "d.csv": "Day 1\n\nTime (min);a;A SD;Gain\n3;12,5;2;7\n1;50;2;7\n2;25;2;7\n" });
  await expect(points(ide)).toHaveCount(3);
  await expectMisfit(ide, chiSquare(0.5));
  await expect(ide.page.getByText("Not used: Gain.")).toBeVisible();
  await ide.tab("Parameters");
  await ide.field("Value of k").fill("0.9");
  await ide.field("Value of k").press("Enter");
  await expect(ide.status).toHaveText(/^Finished/);
  await expectMisfit(ide, chiSquare(0.9));
  await expect(points(ide)).toHaveCount(3);
  const svg = await ide.download(ide.find("region", "Results").getByText("SVG"));
  expect(svg.text.match(/<circle/g)).toHaveLength(3);
});

test("pasted cells and a workbook become tables, and the model's text stays", async ({ ide }) => {
  await ide.open({ "decay.lbs": MODEL });
  await paste(ide.editor, HALVING.replaceAll(",", "\t"));
  await expectMisfit(ide, chiSquare(0.5));
  await expect(ide.editor).not.toContainText("A_SD");

  const cell = (text: string) =>
    isNaN(Number(text)) ? `<c t="inlineStr"><is><t>${text}</t></is></c>` : `<c><v>${text}</v></c>`;
  const rows = HALVING.trim().split("\n");
  const sheet = rows.map((row) => `<row>${row.split(",").map(cell).join("")}</row>`).join("");
  const workbook = zipSync({
    "xl/workbook.xml": strToU8('<sheet name="Plate" r:id="a"/>'),
    "xl/_rels/workbook.xml.rels": strToU8('<Relationship Id="a" Target="sheet.xml"/>'),
    "xl/sheet.xml": strToU8(`<sheetData>${sheet}</sheetData>`),
  });
  await ide.open({ "plate.xlsx": Buffer.from(workbook) });
  await expectMisfit(ide, 2 * chiSquare(0.5));
  await ide.find("checkbox", "Use plate.csv").uncheck();
  await expectMisfit(ide, chiSquare(0.5));
});

test("an ambiguous cell is named, and can be mended in the editor", async ({ ide }) => {
  await ide.open({ "decay.lbs": MODEL, "d.csv": "time;A\n1;60\n2;1,234" });
  await expect(ide.page.getByRole("alert")).toContainText("cell B3: 1,234 could be 1234 or 1.234");
  await ide.button("d.csv").click();
  await ide.append("0");
  await expect(points(ide)).toHaveCount(2);
});

test("a changed match travels in storage, links, zips and handouts", async ({ ide, stranger }) => {
  await ide.open({
    "decay.lbs": MODEL,
    "d.csv": "time,GFP,GFP_SD\n1,5,0.2\n2,2.5,0.2\n3,1.25,0.2",
  });
  await expect(ide.page.getByRole("alert")).toContainText("no column matches an observable");
  await ide.button("Match the columns").click();
  await ide.find("combobox", "GFP").selectOption("Observable A");
  await expect(ide.find("combobox", "GFP_SD")).toHaveValue("SD of A");
  await ide.find("checkbox", "Free scale").check();
  await ide.tab("Plot");
  // With the best factor, what is left is the part of the data at right angles to the model.
  const sum = (term: (t: number) => number): number => term(1) + term(2) + term(3);
  const [data, model] = [(t: number) => 50 / 2 ** t, (t: number) => Math.exp(-t / 2)];
  const along = sum((t) => data(t) * model(t)) ** 2 / sum((t) => model(t) ** 2);
  const expected = sum((t) => data(t) ** 2) - along;
  await expectMisfit(ide, expected);

  await ide.saved();
  await ide.page.reload();
  await expectMisfit(ide, expected);
  await stranger.visit(await ide.link());
  await expectMisfit(stranger, expected);
  const zip = await ide.download("Save");
  await stranger.openExample(DRUG);
  await stranger.open({ [zip.name]: zip.bytes });
  await expectMisfit(stranger, expected);
  await ide.button("Share").click();
  const path = test.info().outputPath("handout.html");
  writeFileSync(path, (await ide.download("Save a handout")).bytes);
  await stranger.visit(pathToFileURL(path).href);
  await expectMisfit(stranger, expected);
});

test("a column of doses gives a dose-response curve", async ({ ide }) => {
  await ide.open({ "decay.lbs": MODEL, "d.exp": "# amount A\n 1 0\n 10 0\n 1000 140\n" });
  await expect(points(ide)).toHaveCount(3);
  await expect(ide.find("combobox", "x axis")).toHaveValue("amount");
  await expect(ide.button("Log x")).toHaveAttribute("aria-pressed", "true");
  await expectMisfit(ide, 101 * Math.exp(-4) + (140 - 1000 * Math.exp(-2)) ** 2);
});

test("a fit finds the rate, says what is not determined, and writes it", async ({ ide }) => {
  await ide.open({ "decay.lbs": MODEL, "d.csv": HALVING });
  const panel = await ide.tab("Fit");
  await ide.button("Fit").click();
  await expect(panel.getByRole("alert")).toContainText("no constant to fit");
  for (const name of ["k", "idle"]) await ide.find("checkbox", name).check();
  await expect(ide.field("Upper bound of k")).toHaveValue("50");
  await ide.fill({ "Upper bound of k": 5, Starts: 6 });
  await fit(ide);
  const [best, low, high] = (await estimates(ide)).k;
  expect(best).toBeCloseTo(Math.LN2, 4);
  for (const end of [low, high]) expect(chiSquare(end)).toBeCloseTo(3.84, 0);
  await expect(panel.getByRole("row", { name: "idle" })).toContainText("do not determine it");
  await expect(ide.find("note", "About the fit")).toContainText(/of 6 starts.*\(data − model\)/);

  for (const part of ["Residuals", "Starts", "Profiles", "Ranking"]) {
    await ide.button(part).click();
    expect((await ide.download(panel.getByText("SVG"))).text).toContain("<svg");
    expect((await ide.download("CSV")).text.split("\n").length).toBeGreaterThan(3);
  }
  // A is in proportion to its initial amount.
  await expect(panel.getByRole("row", { name: "amount" })).toHaveText(
    /amount(1|1\.0\d*|0\.99\d*)$/,
  );
  expect((await ide.download(panel.getByText("PNG"))).bytes.subarray(1, 4).toString()).toBe("PNG");

  await ide.button("Curves").click();
  await ide.button("Write the values to the text").click();
  await expect(ide.editor).toContainText("rate k = 0.6931");
  await ide.tab("Plot");
  await expectMisfit(ide, 0);
});

test("one seed gives one fit for any number of workers", async ({ ide }) => {
  await ide.openExample(DRUG);
  const data = columns(readFileSync(join(ROOT, "static/examples/lbs/05-drug-fit.csv"), "utf8"));
  const squares = data.dose.map((dose, row) => {
    const t = data["Time (h)"][row];
    const exact = 5 * dose * (Math.exp(-0.5 * t) - Math.exp(-0.6 * t));
    return ((data.Blood[row] - exact) / data.Blood_SD[row]) ** 2;
  });
  await expectMisfit(
    ide,
    squares.reduce((sum, square) => sum + square),
  );
  await ide.tab("Fit");
  await ide.fill({ Seed: 3, Starts: 8 });
  await fit(ide);
  const found = await estimates(ide);
  expect(found.absorption[0]).toBeCloseTo(1.2, 1);
  expect(found.clearance[0]).toBeCloseTo(0.25, 1);
  await ide.find("combobox", "Workers").selectOption("1");
  await fit(ide);
  expect(await estimates(ide)).toEqual(found);
});

test("the stochastic example's intervals hold the rates that made its data", async ({ ide }) => {
  await ide.openExample("Fitting a noisy gene");
  await ide.tab("Fit");
  await ide.fill({ Seed: 1, Starts: 2, Runs: 40 });
  await fit(ide);
  const found = await estimates(ide);
  for (const [name, truth] of Object.entries({ transcription: 6, decay: 0.2 })) {
    expect(found[name][1]).toBeLessThan(truth);
    expect(found[name][2]).toBeGreaterThan(truth);
  }
});

test("a fit that is stopped keeps its best result", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY, "d.csv": HALVING });
  await ide.tab("Fit");
  await ide.find("checkbox", "k").check();
  await ide.fill({ Starts: 100_000 });
  await ide.button("Fit").click();
  await expect(ide.find("note", "Fit status")).toHaveText(/^Searching, [1-9]/);
  await ide.button("Stop").click();
  await expect(ide.find("note", "Fit status")).toHaveText(/^Stopped\. Best chi-square/);
  expect((await estimates(ide)).k[0]).toBeCloseTo(Math.LN2, 1);
});

function problem(name: string): string[] {
  const [folder] = corpus(`fitting/${name}`);
  return readdirSync(folder).map((file) => join(folder, file));
}

test("a PEtab problem is scored and fitted, and gets new nominal values", async ({ ide }) => {
  await ide.open(problem("boehm"));
  await expectMisfit(ide, 138.222);
  await expect(points(ide)).toHaveCount(48);
  await expect(ide.page.locator(".file.off")).toHaveText([/^case/, /^simulatedData/]);
  await ide.tab("Fit");
  await expect(ide.field("Upper bound of k_phos")).toHaveAttribute("placeholder", "100000");
  await ide.fill({ Seed: 1, Starts: 2, "Upper bound of k_phos": 10 });
  await fit(ide);
  expect((await estimates(ide)).k_phos[0]).toBeLessThanOrEqual(10);
  const best = /likelihood ([\d.]+\d)/.exec(await ide.find("note", "Fit status").innerText());
  await ide.button("Write the values to the text").click();
  await ide.tab("Plot");
  await expectMisfit(ide, Number(best?.[1]));
});

test("a BNGL model's free names are fitted to the table of its action", async ({ ide }) => {
  const model = `begin model
begin parameters
  k k__FREE
end parameters
begin seed species
  A() 100
end seed species
begin observables
  Molecules A A()
end observables
begin reaction rules
  A() -> 0 k
end reaction rules
end model
generate_network({overwrite=>1})
simulate({method=>"ode",suffix=>"decay",t_end=>3,n_steps=>3})
`;
  await ide.open({ "m.bngl": model, "decay.exp": `# ${HALVING.replaceAll(",", " ")}` });
  await expectMisfit(ide, chiSquare(1) / 2);
  await ide.tab("Fit");
  await expect(ide.find("checkbox", "k__FREE")).toBeChecked();
  await ide.fill({ Starts: 8, Seed: 1 });
  await fit(ide);
  await ide.button("Write the values to the text").click();
  await expect(ide.editor).toContainText("k__FREE 0.6931");
  await expect(ide.status).toHaveText(/^Finished/);
  await ide.tab("Plot");
  await expect(points(ide)).toHaveCount(3);
  await expectMisfit(ide, 0);
});

test("names stay text, and axe-core finds no serious fault in the Fit tab", async ({ ide }) => {
  test.slow();
  const markup = "<img src=x onerror=alert(1)>";
  const model = DECAY.replaceAll("'k'", `'=${markup}'`).replace("'A'", `'${markup}'`);
  const table = `time,${markup},<b>note</b>\n1,50,1\n2,26,1\n3,12,1\n`;
  await ide.open({ "m.ka": model });
  await ide.tab("Fit");
  await audit(ide, "no data", ".pane[aria-label=Results]");
  await paste(ide.field("Paste cells"), table);
  await ide.find("combobox", "Simulate by").selectOption("ode");
  await ide.find("checkbox", `=${markup}`).check();
  await ide.fill({ Starts: 2 });
  await fit(ide);
  for (const part of ["Curves", "Residuals", "Starts", "Profiles", "Ranking", "Data"]) {
    await ide.page.emulateMedia({ colorScheme: part < "R" ? "dark" : "light" });
    await ide.button(part).click();
    if (part !== "Data") {
      expect((await ide.download("CSV")).text).not.toMatch(/(^|,)"?=/m);
      const svg = await ide.download(ide.find("region", "Results").getByText("SVG"));
      expect(svg.text).not.toContain("<img");
    }
    await audit(ide, part, ".pane[aria-label=Results]");
    await expect(ide.page.locator("main img")).toHaveCount(0);
  }
  await ide.tab("Plot");
  await expect(ide.page.getByText("Not used: <b>note</b>.")).toBeVisible();
  await audit(ide, "the plot", ".pane[aria-label=Results]");
});
