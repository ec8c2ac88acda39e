// The page's events per second in Chromium, with the plot showing, by the clock:
//     tsx bench/browser.ts --events N FILE...
// Loading is the time of a run that stops after one event, and simulating is what a whole run takes
// beyond that. Each counts the second time, since the browser optimises during the first.

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { timeRun, withPage } from "./stopwatch";

const { values, positionals } = parseArgs({
  options: { events: { type: "string", default: "1000000" } },
  allowPositionals: true,
});

await withPage(async (ide) => {
  const files = Object.fromEntries(positionals.map((path) => [basename(path), readFileSync(path)]));
  const seconds = async (events: string): Promise<number> => {
    await ide.open({ ...files, "stop.ka": `%mod: [E] = ${events} do $STOP;\n` });
    await ide.fill({ Seed: 1 });
    await timeRun(ide);
    // The static analysis of a newly opened model would compete for the cores.
    await ide.page.waitForTimeout(1500);
    return timeRun(ide);
  };
  const whole = await seconds(values.events);
  const [events, load] = [await ide.events(), await seconds("1")];
  console.log(JSON.stringify({ events, load_seconds: load, simulate_seconds: whole - load }));
});
