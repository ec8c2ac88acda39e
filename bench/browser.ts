// The page's events per second in Chromium, with the plot showing, by the clock:
//     tsx bench/browser.ts --events N KAPPA_FILE...
//     tsx bench/browser.ts --until TIME FILE...
// Loading is the time of a run that stops at once, and simulating is what a whole run takes
// beyond that. Each counts the second time, since the browser optimises during the first.

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { timeRun, withPage } from "./stopwatch";

const { values, positionals } = parseArgs({
  options: { events: { type: "string", default: "1000000" }, until: { type: "string" } },
  allowPositionals: true,
});

await withPage(async (ide) => {
  const files = Object.fromEntries(positionals.map((path) => [basename(path), readFileSync(path)]));
  const seconds = async (limit: string): Promise<number> => {
    const stop = { "stop.ka": `%mod: [E] = ${limit} do $STOP;\n` };
    await ide.open(values.until ? files : { ...files, ...stop });
    await ide.fill({ Seed: 1, "Time limit": values.until ? limit : "inf" });
    await timeRun(ide);
    // The static analysis of a newly opened model would compete for the cores.
    await ide.page.waitForTimeout(1500);
    return timeRun(ide);
  };
  const whole = await seconds(values.until ?? values.events);
  const [events, load] = [await ide.events(), await seconds(values.until ? "1e-6" : "1")];
  console.log(JSON.stringify({ events, load_seconds: load, simulate_seconds: whole - load }));
});
