// What the journeys share. The site is served from a sub-path, as a static host may do.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";
import { serve } from "../../scripts/server";
import { CORPUS, DIST, Ide, ROOT } from "./ide";

export { expect };

export const ABC = join(ROOT, "static/examples/kappa/01-abc.ka");

export const DECAY = `%agent: A()
%var: 'k' 0.5
%init: 100 A()
'decay' A() -> . @ 'k'
%obs: 'A' |A()|
`;

/** Never ends by itself. */
export const FLICKER = `%agent: A(s{u p})
%init: 1000 A()
'flip' A(s{u}) <-> A(s{p}) @ 1, 1
%obs: 'P' |A(s{p})|
`;

export const test = base.extend<{ ide: Ide; stranger: Ide }, { site: string }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern.
    async ({}, use) => {
      const site = await serve(DIST, 0, "/some/folder/");
      await use(site.url);
      site.close();
    },
    { scope: "worker" },
  ],

  // Every journey also shows that nothing throws, no script sneaks in, and no request goes out.
  ide: async ({ page, site }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => {
      if (dialog.type() !== "beforeunload") faults.push(`dialog: ${dialog.message()}`);
      void dialog.accept();
    });
    page.on("request", (request) => {
      const url = request.url();
      if (url.startsWith("http") && !url.startsWith(site)) faults.push(`request to ${url}`);
    });
    await use(await new Ide(page).visit(site));
    expect(faults).toEqual([]);
  },

  /** Someone else's browser, with nothing open yet. */
  stranger: async ({ browser, viewport }, use) => {
    const context = await browser.newContext({ viewport });
    await use(new Ide(await context.newPage()));
    await context.close();
  },
});

/** Expects axe-core to find no serious fault in a part of the page. */
export async function audit(ide: Ide, place: string, within = "html"): Promise<void> {
  const { violations } = await new AxeBuilder({ page: ide.page }).include(within).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const faults = serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  expect.soft(faults, place).toEqual([]);
}

/** Without a corpus the test is reported as skipped. */
export function corpus(...paths: string[]): string[] {
  test.skip(!existsSync(CORPUS), "../shared/corpus is missing");
  return paths.map((path) => join(CORPUS, path));
}

export function yeast(): string[] {
  const names = ["ensemble.ka", "init_ensemble.ka", "observables.ka"];
  return corpus(...names.map((name) => `kappa/bench/yeast-pheromone/${name}`));
}

/** What the command line prints, which is its plot file unless `output` names a file. */
export function bindery(words: string[], cwd = ROOT, output = "-"): string {
  const program = process.env.BINDERY ?? join(ROOT, "target/debug/bindery");
  return execFileSync(program, [...words, "-o", output], { cwd, encoding: "utf8", stdio: "pipe" });
}

/** The columns of a CSV file without commas in its cells. */
export function columns(csv: string): Record<string, number[]> {
  const lines = csv.split("\n").filter((line) => line && !line.startsWith("#"));
  const [names, ...rows] = lines.map((line) => line.replaceAll('"', "").split(","));
  return Object.fromEntries(names.map((name, at) => [name, rows.map((row) => Number(row[at]))]));
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}
