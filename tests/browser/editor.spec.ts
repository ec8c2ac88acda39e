// The editor's help, all of which comes from the engine.

import { DECAY, expect, test } from "./support";

test("colours and underlines fall in place after letters beyond ASCII", async ({ ide }) => {
  await ide.open({ "m.ka": "// é → 🧬\n%agent: Kinase(s)\n/* 🧬 */ Kinase(t[.]) -> . @ 1\n" });
  await expect(ide.editor.locator(".role-agent")).toHaveText(["Kinase", "Kinase"]);
  await expect(ide.editor.locator(".cm-lintRange-error")).toHaveText("t");
});

test("agents, sites, states, variables and directives are completed", async ({ ide }) => {
  await ide.open({ "m.ka": "%agent: Kinase(loop{open shut})\n%var: 'speed' 2\n" });
  await ide.editor.press("Control+End");
  for (const [typed, offered] of [
    ["%ob", "%obs"],
    [" 'x' |Kin", "Kinase"],
    ["(lo", "loop"],
    ["{sh", "shut"],
    ["})| * 'sp", "speed"],
  ]) {
    await ide.page.keyboard.type(typed);
    await ide.page.getByRole("option").filter({ hasText: offered }).first().click();
  }
  await expect(ide.editor).toContainText(/%obs: +'x' \|Kinase\(loop\{shut\}\)\| \* 'speed'$/);
});

test("hovering gives a signature and a rate, and a name leads to its definition", async ({
  ide,
}) => {
  await ide.open({
    "rules.ka": "A(s{u/p}) @ 'k'\n",
    "names.ka": "%agent: A(s{u p})\n%var: 'k' 3 * 7\n",
  });
  const tooltip = ide.page.locator(".cm-tooltip");
  await ide.editor.getByText("A", { exact: true }).hover();
  await expect(tooltip).toContainText(/A\(s\{u,? p\}\)/);
  await ide.editor.getByText("'k'").hover();
  await expect(tooltip).toContainText("21");
  await ide.editor.getByText("'k'").click({ modifiers: ["Control"] });
  await expect(ide.editor.locator(".cm-activeLine")).toHaveText("%var: 'k' 3 * 7");
});

test("a quick fix is one click, and one step to undo", async ({ ide }) => {
  await ide.open({ "m.ka": "%agent: Kinase()\n%init: 5 Kinsae()\n" });
  await ide.button("Change to Kinase").click();
  await expect(ide.find("list", "Problems")).not.toContainText("Error");
  await ide.editor.press("Control+z");
  await expect(ide.editor).toContainText("Kinsae");
});

test("search and replace, and toggling a comment", async ({ ide }) => {
  await ide.open({ "decay.ka": DECAY });
  await expect(ide.editor.locator(".role-agent").first()).toBeVisible();
  await ide.editor.press("Control+f");
  await ide.field("Find").pressSequentially("'k'");
  await ide.field("Replace").pressSequentially("'rate'");
  await ide.button("replace all").click();
  await expect(ide.editor).toContainText("@ 'rate'");
  await ide.editor.press("Control+Home");
  await ide.editor.press("Control+/");
  await expect(ide.editor).toContainText("// %agent: A()");
});

test("a dead rule is greyed, with the reason in the list of problems", async ({ ide }) => {
  await ide.open({ "m.ka": "%agent: A(s{u p})\n%init: 5 A(s{u})\n'never' A(s{p}) -> . @ 1\n" });
  await expect(ide.editor.locator(".cm-lintRange-hint").first()).toBeVisible();
  await ide.button("m.ka:3").click();
  await expect(ide.editor.locator(".cm-activeLine")).toContainText("'never'");
});

test("a model of 5 MB opens, and stays editable", async ({ ide }) => {
  const constant = (_: unknown, index: number): string =>
    `%var: 'constant ${index}' ${index} * 2 // ${"and some words about it ".repeat(3)}\n`;
  const text = DECAY + Array.from({ length: 47_000 }, constant).join("");
  expect(text.length).toBeGreaterThan(5e6);
  await ide.open({ "large.ka": text });
  await ide.editor.press("Control+End");
  await ide.page.keyboard.type("%obs: 'Z' |Z()|");
  await expect(ide.button("large.ka:47006")).toBeVisible();
  await ide.saved();
  await ide.page.reload();
  await ide.editor.press("Control+End");
  await expect(ide.editor).toContainText("%obs: 'Z' |Z()|");
});
