// How the page responds, in Chromium. Prints one line of JSON, which `bench/page.py` reads:
//     tsx bench/responsiveness.ts pause|typing|workers FILE...

import { expect } from "@playwright/test";
import type { Ide } from "../tests/browser/ide";
import { press, withPage } from "./stopwatch";

type Figures = Record<string, number>;

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** From the click to the status that says so. The first pause comes while a large model loads. */
async function pause(ide: Ide): Promise<Figures> {
  const waits = [];
  await ide.fill({ "Time limit": "inf" });
  for (let trial = 0; trial < 15; trial++) {
    await press(ide, "Run", /^Running · (t =|building the initial state, [1-9])/);
    await ide.page.waitForTimeout(150);
    const seen = await press(ide, "Pause", /^Paused/);
    waits.push(1000 * seen[seen.length - 1][0]);
  }
  return { median_ms: median(waits), worst_ms: Math.max(...waits) };
}

/** From a key to the next frame, while the text is checked and drawn behind it. */
async function typing(ide: Ide): Promise<Figures> {
  await expect(ide.find("tab", "Rules")).toBeVisible({ timeout: 120_000 });
  await ide.editor.press("Control+End");
  const waits = await ide.page.evaluateHandle(() => {
    const waits: number[] = [];
    addEventListener("keydown", ({ timeStamp }) => {
      requestAnimationFrame(() => waits.push(performance.now() - timeStamp));
    });
    return waits;
  });
  for (const word of "// ten thousand rules are checked again in the gaps between words".split(
    " ",
  )) {
    await ide.page.keyboard.type(`${word} `, { delay: 80 });
    await ide.page.waitForTimeout(700);
  }
  const seen = await waits.jsonValue();
  return { median_ms: median(seen), worst_ms: Math.max(...seen) };
}

async function workers(ide: Ide): Promise<Figures> {
  await ide.tab("Experiments");
  await ide.fill({ "Time limit": 250, Seed: 1, Runs: 400 });
  const seconds = async (count: string): Promise<number> => {
    await ide.find("combobox", "Workers").selectOption(count);
    await ide.button("Start").click();
    await expect(ide.button("Start")).toBeEnabled({ timeout: 600_000 });
    return Number(
      /([\d.]+) s\./.exec(await ide.find("note", "Experiment summary").innerText())?.[1],
    );
  };
  return { one: await seconds("1"), two: await seconds("2") };
}

const [measure, ...files] = process.argv.slice(2);
await withPage(async (ide) => {
  await ide.open(files);
  const measures: Record<string, (ide: Ide) => Promise<Figures>> = { pause, typing, workers };
  console.log(JSON.stringify(await measures[measure](ide)));
});
