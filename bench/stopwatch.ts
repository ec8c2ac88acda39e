// Opens dist/ in Chromium, and times what the page shows by the page's own clock.

import { chromium } from "@playwright/test";
import { serve } from "../scripts/server";
import { DIST, Ide } from "../tests/browser/ide";

export async function withPage(measure: (ide: Ide) => Promise<void>): Promise<void> {
  const site = await serve(DIST);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
  try {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    await measure(await new Ide(page).visit(site.url));
  } finally {
    await browser.close();
    site.close();
  }
}

/** Presses a button, and gives each status with its seconds, up to one that matches `end`. */
export async function press(ide: Ide, name: string, end: RegExp): Promise<[number, string][]> {
  const seen = await ide.button(name).evaluate(
    (button: HTMLElement, end) =>
      new Promise<[number, string][]>((resolve) => {
        const status = document.querySelector("[role=status]") as Element;
        const [start, seen] = [performance.now(), [] as [number, string][]];
        new MutationObserver((_changes, observer) => {
          seen.push([(performance.now() - start) / 1000, status.textContent]);
          if (!end.test(status.textContent) && !status.textContent.startsWith("Error")) return;
          observer.disconnect();
          resolve(seen);
        }).observe(status, { subtree: true, characterData: true });
        button.click();
      }),
    end,
  );
  const last = seen[seen.length - 1][1];
  if (!end.test(last)) throw new Error(last);
  return seen;
}

/** The seconds from Run to the end of the run. */
export async function timeRun(ide: Ide): Promise<number> {
  const seen = await press(ide, "Run", /^Finished/);
  return seen[seen.length - 1][0];
}
