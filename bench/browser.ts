// The page's events per second in Chromium, with the plot showing, by the clock:
//     tsx bench/browser.ts --events N FILE...
// The model runs twice and the second run counts, since the browser optimises during the first.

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
  await ide.open({ ...files, "stop.ka": `%mod: [E] = ${values.events} do $STOP;\n` });
  await ide.fill({ Seed: 1 });
  await timeRun(ide);
  console.log(JSON.stringify(await timeRun(ide)));
});
