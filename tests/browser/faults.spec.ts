// What the page says and does when a worker fails or hangs, or the browser is too old.

import type { Page } from "@playwright/test";
import { Ide } from "./ide";
import { DECAY, expect, test } from "./support";

/**
 * Holds back a kind of request, and all that follow it to the same worker, if the text that it is
 * about contains "slow". It is sent after `delay` milliseconds, or never. This happens `times` times.
 */
async function holdUp(page: Page, request: string, times = 1000, delay?: number): Promise<void> {
  await page.evaluate(
    ({ request, times, delay }) => {
      // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called with its object.
      const { postMessage } = Worker.prototype;
      const [slow, waits] = [new WeakSet<Worker>(), new WeakMap<Worker, Promise<unknown>>()];
      Worker.prototype.postMessage = function (message: { Request?: string | object }) {
        const { Request: sent = "" } = message;
        const kind = typeof sent === "string" ? sent : Object.keys(sent)[0];
        if (kind === "Load") slow[JSON.stringify(sent).includes("slow") ? "add" : "delete"](this);
        if (kind === request && slow.has(this) && times-- > 0) {
          waits.set(this, new Promise((resolve) => delay && setTimeout(resolve, delay)));
          document.body.dataset.held = request;
        }
        void Promise.resolve(waits.get(this)).then(() => postMessage.call(this, message));
      };
    },
    { request, times, delay },
  );
}

for (const request of ["Check", "Lint", "ModelView"]) {
  test(`a ${request} that hangs does not hold up later text`, async ({ ide }) => {
    await holdUp(ide.page, request);
    await ide.open({ "m.ka": `${DECAY}// slow` });
    await expect(ide.page.locator("body")).toHaveAttribute("data-held", request);
    await ide.editor.fill(`${DECAY}%obs: 'Z' |Z()|`);
    await expect(ide.find("list", "Problems")).toContainText("m.ka:6");
    await ide.editor.fill(DECAY.replaceAll("A()", "Kinase()"));
    await expect(ide.find("region", "Contact map")).toContainText("Kinase");
  });
}

for (const [what, times, delay] of [
  ["takes long", 1000, 12_000],
  ["is lost with its worker", 1, undefined],
] as const) {
  test(`a check that ${what} still gets its answer`, async ({ ide }) => {
    await holdUp(ide.page, "Check", times, delay);
    await ide.open({ "m.ka": `${DECAY}%obs: 'slow' |Z()|` });
    await expect(ide.find("list", "Problems")).toContainText("m.ka:6");
  });
}

test("a panic is reported as a fault of Bindery, with its message", async ({ ide }) => {
  await ide.run();
  // A call from inside another one makes the worker's module panic.
  const callWithinCall = `performance.now = () => wasm_bindgen.handle("Curves"); 0`;
  for (const worker of ide.page.workers()) await worker.evaluate(callWithinCall);
  await ide.fill({ Seed: 2 });
  await ide.run(/^Error: the engine stopped on a fault of Bindery.*already.* borrowed/);
  await expect(ide.status).not.toContainText("memory");
  await ide.run();
});

test("lack of memory is reported as that", async ({ playwright, launchOptions, site }) => {
  const args = ["--js-flags=--wasm-max-mem-pages=600"];
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  try {
    const ide = await new Ide(await browser.newPage()).visit(site);
    await ide.open({ "m.ka": `${DECAY}%init: 5e7 A()` });
    await ide.run(/^Error: .* memory/);
    // The simulator asks before it allocates, but a compiler does not.
    await ide.open({ "m.ka": `${DECAY}${"A() -> . @ 1\n".repeat(100_000)}` });
    await expect(ide.find("list", "Problems")).toContainText("stopped for lack of memory");
  } finally {
    await browser.close();
  }
});

for (const [feature, removal] of [
  ["popovers", "delete HTMLElement.prototype.showPopover"],
  ["WebAssembly", "delete window.WebAssembly"],
  ["compression streams", "delete window.DecompressionStream"],
]) {
  test(`a browser without ${feature} is told what it needs`, async ({ stranger, site }) => {
    await stranger.page.addInitScript(removal);
    for (const address of [site, `${site}bindery.html`]) {
      await stranger.page.goto(address);
      await expect(stranger.page.getByRole("alert")).toHaveText(
        new RegExp(`too old.*Safari 17.*: ${feature}\\.$`),
      );
      await expect(stranger.button("Run")).toBeHidden();
    }
  });
}
