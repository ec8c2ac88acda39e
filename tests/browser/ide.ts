// The page as a person sees it: every control is found by its role and its name.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, type Locator, type Page } from "@playwright/test";

export const ROOT = resolve(import.meta.dirname, "../..");
export const DIST = join(ROOT, "dist");
export const CORPUS = join(ROOT, "../shared/corpus");

export class Ide {
  readonly status: Locator;
  readonly editor: Locator;

  constructor(readonly page: Page) {
    this.status = this.find("status", "Run status");
    this.editor = this.find("textbox", "Model editor");
  }

  async visit(url: string): Promise<this> {
    await this.page.goto(url);
    await expect(this.button("Run")).toBeEnabled();
    return this;
  }

  find(role: Parameters<Page["getByRole"]>[0], name: string): Locator {
    return this.page.getByRole(role, { name, exact: true });
  }

  button(name: string): Locator {
    return this.find("button", name);
  }

  field(name: string): Locator {
    return this.find("textbox", name);
  }

  /** Shows a tab, and gives its panel. */
  async tab(name: string): Promise<Locator> {
    const tab = this.find("tab", name);
    await tab.click();
    return this.page.locator("section", { has: tab }).getByRole("tabpanel");
  }

  /** Shows each tab in turn, once its content has come. */
  async visitTabs(check: (name: string) => Promise<void>): Promise<void> {
    for (const tab of await this.page.getByRole("tab").all()) {
      await tab.click();
      await expect(this.page.locator("[aria-busy=true]")).toHaveCount(0);
      await check(await tab.innerText());
    }
  }

  async fill(fields: Record<string, string | number>): Promise<void> {
    for (const [name, value] of Object.entries(fields)) await this.field(name).fill(String(value));
  }

  async choose(menu: string, item: string): Promise<void> {
    await this.button(menu).click();
    await this.button(item).click();
  }

  /** Picks one of the language's run options. */
  async option(name: string, choice: string): Promise<void> {
    await this.button("Options").click();
    await this.find("combobox", name).selectOption(choice);
    await this.page.keyboard.press("Escape");
  }

  /** Opens files on disk, or texts by name, as a new project. */
  async open(files: string[] | Record<string, string | Buffer>): Promise<void> {
    const input = this.page.getByLabel("Open files", { exact: true });
    const upload = ([name, text]: [string, string | Buffer]) => {
      return { name, mimeType: "text/plain", buffer: Buffer.from(text) };
    };
    await input.setInputFiles(Array.isArray(files) ? files : Object.entries(files).map(upload));
    await expect(this.button("Run")).toBeEnabled();
  }

  async openExample(title: string): Promise<void> {
    await this.choose("Examples", title);
    await expect(this.button("Projects")).toContainText(title);
  }

  /** Types at the end of the text. */
  async append(text: string): Promise<void> {
    await this.editor.press("Control+End");
    await this.page.keyboard.insertText(text);
  }

  async run(until = /^Finished/): Promise<void> {
    await this.button("Run").click();
    await expect(this.status).toHaveText(until);
  }

  async pause(): Promise<void> {
    await this.button("Pause").click();
    await expect(this.status).toHaveText(/^Paused/);
  }

  async events(): Promise<number> {
    const count = /([\d,]+) events?\b(?!\/)/.exec(await this.status.innerText())?.[1];
    return Number(count?.replaceAll(",", "") ?? 0);
  }

  async download(button: string | Locator): Promise<{ name: string; bytes: Buffer; text: string }> {
    const waiting = this.page.waitForEvent("download");
    await (typeof button === "string" ? this.button(button) : button).click();
    const download = await waiting;
    const bytes = readFileSync(await download.path());
    return { name: download.suggestedFilename(), bytes, text: bytes.toString() };
  }

  async csv(): Promise<string> {
    return (await this.download("Download CSV")).text;
  }

  async link(): Promise<string> {
    await this.button("Share").click();
    const link = await this.field("Link").inputValue();
    await this.button("Close").click();
    return link;
  }

  /** Opens another project from the project menu. */
  async switchTo(name: string): Promise<void> {
    await this.button("Projects").click();
    await this.page.locator(".others").getByRole("button", { name }).click();
    await expect(this.button("Projects")).toContainText(name);
  }

  async saved(): Promise<void> {
    await expect(this.page.getByText("Saved in this browser")).toBeVisible();
  }
}
