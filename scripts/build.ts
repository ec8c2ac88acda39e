// `./dev build`: writes the site to `dist/`.

import { mkdirSync, rmSync } from "node:fs";
import { compileModules, copyModules, ProgramFailure } from "./modules";
import { completeSite, writePage } from "./site";

const SITE = "dist";

try {
  await compileModules();
} catch (error) {
  if (!(error instanceof ProgramFailure)) throw error;
  process.exit(1);
}
rmSync(SITE, { recursive: true, force: true });
mkdirSync(SITE);
copyModules(SITE);
writePage(SITE);
await completeSite(SITE, "publishing");
console.log(`The site is in ${SITE}/, and all of it as one file in ${SITE}/bindery.html`);
