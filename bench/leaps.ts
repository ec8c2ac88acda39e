// The seconds that a run by leaps takes in Chromium, from the click on Run to its end:
//     tsx bench/leaps.ts --until TIME FILE
// The first run counts, so the time includes starting the worker.

import { parseArgs } from "node:util";
import { timeRun, withPage } from "./stopwatch";

const { values, positionals } = parseArgs({
  options: { until: { type: "string", default: "100" } },
  allowPositionals: true,
});

await withPage(async (ide) => {
  await ide.open(positionals);
  await ide.fill({ "Time limit": values.until, Seed: 1 });
  await ide.option("Method", "Tau-leaping (approximate)");
  const seconds = await timeRun(ide);
  console.log(JSON.stringify({ events: await ide.events(), seconds }));
});
