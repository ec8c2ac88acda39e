// Drives WebKitGTK, which shares its engine with Safari. Playwright drives only its own build of
// WebKit, so this sends the few WebDriver commands that the journey needs.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { expect } from "@playwright/test";
import { listen } from "../../scripts/server";

/** The key under which WebDriver gives the id of an element. */
const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";

export class WebKit {
  private readonly processes: ChildProcess[] = [];
  private address = "";

  /** Starts a virtual screen, the driver and the browser. `home` gets the browser's own files. */
  async start(driver: string, home: string): Promise<void> {
    const screen = spawn("Xvfb", ["-displayfd", "3", "-screen", "0", "1400x900x24"], {
      stdio: ["ignore", "ignore", "ignore", "pipe"],
    });
    this.processes.push(screen);
    const [display] = (await once(screen.stdio[3] as Readable, "data")) as [Buffer];
    const free = await listen(() => undefined, 0);
    free.close();
    const env = { PATH: process.env.PATH, HOME: home, DISPLAY: `:${String(display).trim()}` };
    const words = ["--host=127.0.0.1", `--port=${new URL(free.url).port}`];
    this.processes.push(spawn(driver, words, { env, stdio: "ignore" }));
    this.address = free.url;
    await expect(() => this.send("GET", "status")).toPass();
    const { sessionId } = await this.send<{ sessionId: string }>("POST", "session", {
      capabilities: { alwaysMatch: { timeouts: { implicit: 45_000 } } },
    });
    this.address += `session/${sessionId}/`;
    await this.send("POST", "window/rect", { width: 1366, height: 810 });
  }

  async close(): Promise<void> {
    await this.send("DELETE", "window").catch(() => undefined);
    for (const child of this.processes.reverse()) child.kill();
  }

  /** Loads a page, and waits until it can run a model. */
  async visit(url: string): Promise<void> {
    await this.send("POST", "url", { url: "about:blank" });
    await this.send("POST", "url", { url });
    await this.find("//button[normalize-space()='Run' and not(@disabled)]");
  }

  /** Waits for an element, given by XPath or by a CSS selector, and returns its address. */
  async find(value: string): Promise<string> {
    const using = value.startsWith("//") ? "xpath" : "css selector";
    const found = await this.send<Record<string, string>>("POST", "element", { using, value });
    return `element/${found[ELEMENT]}`;
  }

  /** Clicks the button or tab with this name. */
  async press(name: string): Promise<void> {
    const button = await this.find(
      `//button[@aria-label='${name}' or text()[normalize-space()='${name}']]`,
    );
    await this.send("POST", `${button}/click`, {});
  }

  /** Types into an element. A file input takes a path. */
  async type(selector: string, text: string): Promise<void> {
    await this.send("POST", `${await this.find(selector)}/value`, { text });
  }

  /** Waits until an element holds this text. */
  async shows(selector: string, text: string): Promise<void> {
    const script = "return document.querySelector(arguments[0])?.textContent ?? ''";
    await expect.poll(() => this.evaluate(script, selector)).toContain(text);
  }

  /** Runs the body of a function in the page. */
  evaluate<Value>(script: string, ...args: unknown[]): Promise<Value> {
    return this.send("POST", "execute/sync", { script, args });
  }

  async screenshot(): Promise<Buffer> {
    return Buffer.from(await this.send<string>("GET", "screenshot"), "base64");
  }

  private async send<Value>(method: string, path: string, body?: object): Promise<Value> {
    const response = await fetch(this.address + path, { method, body: JSON.stringify(body) });
    const { value } = (await response.json()) as { value: Value };
    if (!response.ok) throw new Error(`${path} ${JSON.stringify(body)}: ${JSON.stringify(value)}`);
    return value;
  }
}
