// Completes the folder that Trunk has built, which is the argument.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { completeSite } from "./site";

const site = process.argv[2];
// `trunk serve` adds a script that connects to this address to reload the page.
const isServed = readFileSync(join(site, "index.html"), "utf8").includes(".well-known/trunk/ws");
await completeSite(site, isServed ? "development" : "publishing");
