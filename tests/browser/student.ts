// A student who works with the mouse, or with the keyboard alone.

import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Locator } from "@playwright/test";
import type { Ide } from "./ide";
import { expect, test } from "./support";

/** More presses of Tab than it takes to go round the page. */
const MAX_PRESSES = 200;

export class Student {
  readonly pane: Locator;
  readonly feedback: Locator;

  constructor(
    readonly ide: Ide,
    private readonly hand: "mouse" | "keyboard" = "mouse",
  ) {
    this.pane = ide.find("region", "Exercise");
    this.feedback = ide.find("status", "Feedback");
  }

  /** Presses a key until the control has the focus. */
  private async reach(control: Locator, key?: string): Promise<void> {
    const element = await control.elementHandle();
    for (let presses = 0; presses < MAX_PRESSES; presses++) {
      const way = await element?.evaluate((it) => {
        const focused = document.activeElement ?? document.body;
        const isBehind = focused.compareDocumentPosition(it) & Node.DOCUMENT_POSITION_PRECEDING;
        return focused === it ? "" : isBehind ? "Shift+Tab" : "Tab";
      });
      if (!way) return;
      await this.ide.page.keyboard.press(key ?? way);
    }
    throw new Error(`the keyboard does not reach ${control.toString()}`);
  }

  async press(control: string | Locator): Promise<void> {
    const found = typeof control === "string" ? this.ide.button(control) : control;
    if (this.hand === "mouse") return found.click();
    await expect(found).toBeEnabled();
    await this.reach(found);
    await this.ide.page.keyboard.press("Space");
  }

  /** Replaces the text of a field. */
  async type(field: string, text: string): Promise<void> {
    await (this.hand === "mouse"
      ? this.ide.field(field).click()
      : this.reach(this.ide.field(field)));
    await this.ide.page.keyboard.press("Control+A");
    await this.ide.page.keyboard.insertText(text);
  }

  async select(list: string, label: string): Promise<void> {
    const found = this.ide.find("combobox", list);
    if (this.hand === "mouse") return void (await found.selectOption({ label }));
    await this.reach(found);
    await this.ide.page.keyboard.type(label);
    await expect(found.locator("option:checked")).toHaveText(label);
  }

  async tab(name: string): Promise<void> {
    const tab = this.ide.find("tab", name);
    if (this.hand === "mouse") return tab.click();
    const list = this.ide.page.getByRole("tablist").filter({ has: tab });
    await this.reach(list.getByRole("tab", { selected: true }));
    await this.reach(tab, "ArrowRight");
  }

  /** Adds a line to the model. */
  async write(line: string): Promise<void> {
    await (this.hand === "mouse" ? this.ide.editor.click() : this.reach(this.ide.editor));
    await this.ide.page.keyboard.press("Control+End");
    await this.ide.page.keyboard.insertText(`${line}\n`);
  }

  async set(parameter: string, value: string): Promise<void> {
    await this.tab("Parameters");
    await this.type(`Value of ${parameter}`, value);
    await this.ide.page.keyboard.press("Enter");
  }

  async openLesson(number: number): Promise<void> {
    await this.press("Course");
    await this.press(this.lesson(number));
    await expect(this.pane.getByRole("heading", { level: 2 })).toContainText(`Lesson ${number}:`);
  }

  /** A lesson in the list of the course. */
  lesson(number: number): Locator {
    return this.ide
      .find("dialog", "Course")
      .getByRole("button", { name: RegExp(`^${number}\\. `) });
  }

  /** A step in the row of numbers. */
  step(number: number): Locator {
    const steps = this.ide.find("navigation", "Steps");
    return steps.getByRole("button", { name: RegExp(`^${number}\\. `) });
  }

  choices(): Locator {
    return this.ide.find("group", "Choices").getByRole("button");
  }

  async check(verdict: RegExp): Promise<void> {
    await this.press("Check");
    await expect(this.feedback).toHaveText(verdict);
  }

  /** Saves a copy into the test's folder `copies`, and gives its path. */
  async saveCopy(name: string): Promise<string> {
    await this.press("Save my copy");
    await this.type("Your name", name);
    const waiting = this.ide.page.waitForEvent("download");
    await this.press("Save the file");
    const download = await waiting;
    const path = test.info().outputPath("copies", download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }
}

/** Saves the open project as a handout, and gives its path. */
export async function saveHandout(ide: Ide, site?: string): Promise<string> {
  const path = test.info().outputPath("handout.html");
  await ide.button("Share").click();
  if (site !== undefined) await ide.fill({ "Site for iPads": site });
  writeFileSync(path, (await ide.download("Save a handout")).bytes);
  await ide.button("Close").click();
  return path;
}

export const address = (path: string): string => pathToFileURL(path).href;
