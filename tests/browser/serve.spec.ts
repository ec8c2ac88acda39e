// `./dev serve`: rebuilding on a change, failed builds, service workers and ports.

import type { Page } from "@playwright/test";
import { serve } from "../../scripts/server";
import { DevServer } from "./dev-server";
import { DIST } from "./ide";
import { test as base, expect } from "./support";

const test = base.extend<{ server: DevServer }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern.
  server: async ({}, use, info) => {
    const server = new DevServer(info.outputPath("project"));
    await use(server);
    await server.stop();
  },
});

const BROKEN_RUST = 'compile_error!("");';

/** How many service workers and caches the browser has for the page's address. */
function installed(page: Page): Promise<{ workers: number; caches: number }> {
  return page.evaluate(async () => ({
    workers: (await navigator.serviceWorker.getRegistrations()).length,
    caches: (await caches.keys()).length,
  }));
}

test("a change rebuilds only its own part, and reloads the page", async ({ server, stranger }) => {
  const { page } = await stranger.visit(await server.start("0").url());
  const change = async (path: string, edit: (text: string) => string, part: string) => {
    server.output = "";
    const reloaded = page.waitForEvent("load");
    server.edit(path, edit);
    await reloaded;
    expect(server.output.match(/(?<=Built the ).*(?= in )/g)).toEqual([part]);
    await expect(stranger.button("Run")).toBeEnabled();
  };

  for (const order of ["7", "8"]) {
    await change("static/styles/main.css", (text) => `${text}body{order:${order}}`, "styles");
    await expect(page.locator("body")).toHaveCSS("order", order);
  }
  await change("app/glue/main.ts", (text) => `${text}document.body.id = "edited";`, "scripts");
  await expect(page.locator("body")).toHaveId("edited");
  await change("index.html", (text) => text.replace('lang="en"', 'lang="en-GB"'), "page");
  await expect(page.locator("html")).toHaveAttribute("lang", "en-GB");
  const retitle = (text: string) => JSON.stringify({ ...JSON.parse(text), title: "Retitled" });
  await change("static/examples/kappa/02-binding.json", retitle, "examples and help");
  await stranger.openExample("Retitled");
  await stranger.run();
  expect(await installed(page)).toEqual({ workers: 0, caches: 0 });
});

test("a failed build is shown until it is mended, even the first", async ({ server, stranger }) => {
  const errors = stranger.find("alert", "Build errors");
  server.edit("app/src/lib.rs", (text) => text + BROKEN_RUST);
  await stranger.page.goto(await server.start("0").url());
  await expect(errors).toContainText("error: <b>expected</b> a semicolon");
  server.edit("app/src/lib.rs", (text) => text.replace(BROKEN_RUST, ""));
  await expect(stranger.button("Run")).toBeEnabled();
  await expect(errors).toHaveCount(0);

  server.edit("app/glue/main.ts", (text) => `${text}const = ;`);
  await expect(errors).toContainText("app/glue/main.ts");
  server.edit("static/examples/kappa/02-binding.json", (text) => `${text},`);
  await expect(errors).toContainText("02-binding.json");
  await expect(errors).toContainText("app/glue/main.ts");
  server.edit("app/glue/main.ts", (text) => text.replace("const = ;", ""));
  server.edit("static/examples/kappa/02-binding.json", (text) => text.slice(0, -1));
  await expect(errors).toHaveCount(0);
  await stranger.run();
});

test("a service worker on the port is removed, and projects stay", async ({ server, stranger }) => {
  const { page } = stranger;
  const published = await serve(DIST);
  await stranger.visit(published.url);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await stranger.append("// kept");
  await stranger.saved();
  expect(await installed(page)).toEqual({ workers: 1, caches: 1 });
  await page.goto("about:blank");
  published.close();

  await page.goto(await server.start(new URL(published.url).port).url());
  await expect(page.locator("script[data-version]")).toBeAttached();
  await stranger.editor.press("Control+End");
  await expect(stranger.editor).toContainText("// kept");
  expect(await installed(page)).toEqual({ workers: 0, caches: 0 });
});

test("the single file that it saves has no script for reloading", async ({ server, stranger }) => {
  await stranger.visit(await server.start("0").url());
  await stranger.button("Share").click();
  const { text } = await stranger.download("Save Bindery alone");
  expect(text.includes('data-asset="bindery-worker_bg.wasm"')).toBe(true);
  expect(text.includes("build-status")).toBe(false);
});

test("a chosen port that is taken is an error, before any build", async ({ server, site }) => {
  const { port } = new URL(site);
  expect(await server.start(port).exitCode()).toBe(1);
  expect(server.output).toContain(`Port ${port} is taken`);
  expect(server.output).not.toContain("Built");
});

test("when port 8080 is taken it says so, and takes another", async ({ server }) => {
  // If this fails, something else has the port, which serves the test as well.
  const other = await serve(DIST, 8080).catch(() => undefined);
  try {
    expect(new URL(await server.start("").url()).port).not.toBe("8080");
    expect(server.output).toContain("Port 8080 is taken");
  } finally {
    other?.close();
  }
});
