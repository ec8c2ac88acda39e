// A teacher's own exercise: writing it, handing it out, and getting the students' copies back.

import { copyFileSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync } from "node:zlib";
import { type Ide, ROOT } from "./ide";
import { address, saveHandout, Student } from "./student";
import { audit, bindery, DECAY, expect, FLICKER, test } from "./support";

const HEAD = "---\nbindery exercise: 1\ntime limit: 2\n---\n";
const block = (kind: string, text = ""): string => `~~~${kind}\n${text}\n~~~\n`;

const EXERCISE = `${HEAD}# Half-life
## Predict
- [ ] Up
- [x] Down
## Slow it
${block("check", "expect: A at time 2 is at least 70\nif too low: Lower `k`.")}
## Explain
${block("answer")}`;

const linkTo = (site: string, json: string): string =>
  `${site}#v1=${deflateSync(json).toString("base64url")}`;

test("a teacher writes an exercise with a preview, and it travels in a link and a zip", async ({
  ide,
  stranger,
}) => {
  const [teacher, student] = [new Student(ide), new Student(stranger)];
  await ide.open({ "decay.ka": DECAY });
  await ide.choose("Projects", "Write an exercise");
  await expect(teacher.pane).toContainText("The title of your exercise");
  await ide.editor.fill(EXERCISE.replace("at least", "at lest"));
  await expect(ide.find("list", "Problems")).toContainText("exercise.md:11");
  await expect(ide.page.locator(".cm-lintRange-error")).toBeVisible();
  await teacher.press("Show it");
  await expect(teacher.pane.getByRole("article")).toContainText("Slow it");
  await audit(ide, "a mistake in the preview", ".exercise");
  await ide.editor.fill(EXERCISE);
  await teacher.press("Make this the starting model");
  await expect(ide.editor).toContainText("file decay.ka");

  await teacher.press("decay.ka");
  await teacher.press(teacher.step(2));
  await teacher.set("k", "0.1");
  await teacher.check(/^Passed/);
  await teacher.press("Share");
  await expect(ide.page.getByRole("dialog")).toContainText("not the starting model");
  await teacher.press("Close");
  await teacher.press("Back to the starting model");
  const link = await ide.link();

  await stranger.visit(link);
  await expect(stranger.button("exercise.md")).toHaveCount(0);
  await student.press(student.step(2));
  await expect(student.feedback).toBeEmpty();
  await student.check(/^Not yet.*Hint\. Lower k/s);
  await stranger.append("// mine");
  await stranger.saved();
  await stranger.openExample("ABC");
  await stranger.visit(link);
  await expect(stranger.editor).toContainText("// mine");

  await ide.button("Projects").click();
  await stranger.open({ "work.zip": (await ide.download("Download as a zip")).bytes });
  await expect(student.step(2)).toHaveAccessibleName("2. Slow it (done)");
});

test("a copy reopens as it was left, and the command marks it", async ({ ide, stranger }) => {
  await ide.open({ "decay.ka": DECAY, "sheet.md": EXERCISE });
  const [handout, student] = [await saveHandout(ide), new Student(stranger)];
  await stranger.visit(address(handout));
  for (const button of ["Up", "Down", "Next"]) await student.press(button);
  await student.set("k", "0.1");
  await student.check(/^Passed/);
  await student.press("Next");
  await student.type("Your answer", "By chance");
  await student.write("// my change");
  await stranger.run();
  const [rows, copy] = [await stranger.csv(), await student.saveCopy("Zoë 1/2")];
  expect(copy).toMatch(/Half-life - Zoë 1 2\.html$/);

  copyFileSync(handout, join(dirname(copy), "blank.html"));
  const table = bindery(["mark", dirname(copy), "--exercise", handout]);
  expect(table).toMatch(/Zoë 1\/2,Half-life,marked,1,1,0,1,.*By chance/);
  expect(table).toMatch(/blank\.html,,Half-life,blank/);

  // The next student at that computer starts again, also after opening the handout anew.
  await student.press("Start again");
  await student.press("Clear the work");
  await expect(stranger.editor).not.toContainText("my change");
  await stranger.saved();
  await stranger.page.goto("about:blank");
  await stranger.visit(address(handout));
  await expect(student.step(1)).toHaveAccessibleName("1. Predict");
  await student.press("Save my copy");
  await expect(stranger.field("Your name")).toBeEmpty();
  await student.press("Close");
  await stranger.choose("Projects", "Bin");
  await student.press("Restore");
  await expect(stranger.editor).toContainText("my change");

  await ide.visit(address(copy));
  await expect(ide.status).toHaveText(/^Finished/);
  expect(await ide.csv()).toBe(rows);
  await ide.append("// afterwards");
  await ide.open([copy]);
  await expect(ide.button("Open them")).toBeVisible();
  await expect(ide.editor).toHaveText(/my change$/);
  await ide.button("Save my copy").click();
  await expect(ide.field("Your name")).toHaveValue("Zoë 1/2");
  const held = ide.find("region", "What the copy holds");
  await expect(held).toContainText(/First picked: Up.*Passed.*k = 0\.1.*By chance/s);
  await expect(held.getByRole("img")).toHaveCount(2);
  await audit(ide, "Save my copy", "dialog[open]");
});

test("where no script runs, a file says so, points to the site and shows the work", async ({
  ide,
  site,
  browser,
}) => {
  const viewer = await browser.newPage({ javaScriptEnabled: false });
  await ide.open({ "decay.ka": DECAY });
  await viewer.goto(address(await saveHandout(ide, "")));
  await expect(viewer.getByText(/An iPad or an iPhone never runs/)).toBeVisible();
  await expect(viewer.getByText("Your teacher has its address")).toBeVisible();
  await expect(viewer.getByText("Loading Bindery")).toBeHidden();

  // A handout needs no exercise for this, and the student's copy keeps its address of the site.
  await ide.visit(address(await saveHandout(ide, site)));
  await expect(ide.page.getByText(/An iPad or an iPhone never runs/)).toHaveCount(0);
  await ide.append("// my change");
  await ide.run();
  await viewer.goto(address(await new Student(ide).saveCopy("Student 1")));
  await expect(viewer.getByRole("heading", { level: 1 })).toHaveText("decay - Student 1");
  await expect(viewer.getByText("// my change")).toBeVisible();
  await expect(viewer.getByRole("img")).toHaveJSProperty("naturalWidth", 800);
  const link = await viewer.getByRole("link", { name: site }).getAttribute("href");
  await viewer.close();
  await ide.visit(link ?? "");
  await expect(ide.editor).toContainText("// my change");
});

test("a long check shows its progress, and can be stopped", async ({ ide }) => {
  const student = new Student(ide);
  const task = block("check", "runs: 200\nexpect: P at time 200 is at least 1");
  await ide.open({ "long.md": `${HEAD}# Long\n${block("file m.ka", FLICKER)}## Wait\n${task}` });
  await student.press("Check");
  await expect(ide.find("progressbar", "Runs done")).not.toHaveJSProperty("value", 0);
  await student.press("Stop checking");
  await expect(ide.button("Check")).toBeFocused();
  await expect(student.feedback).toBeEmpty();
  await student.write("Z() ->");
  await student.check(/^The model cannot be run/);
});

test("a stored copy of version 1 opens", async ({ ide, site }) => {
  const json = readFileSync(join(ROOT, "app/model/fixtures/project-v1-copy.json"), "utf8");
  await ide.page.goto(linkTo(site, json));
  await expect(new Student(ide).pane).toContainText("You have done every step");
  await expect(ide.editor).toHaveText("A() -> . @ 3");
});

test("an exercise's text and a student's answers stay text", async ({ ide, site, stranger }) => {
  const outside = `${site}outside`;
  const markup = `</script><script>alert(1)</script><img src="${outside}" onerror=alert(1)>`;
  const links = `![picture](${outside}) [link](javascript:alert(1)) <iframe src=${outside}>`;
  const exercise = `${HEAD}# ${markup}\n${markup} ${links}\n\n| ${markup} |\n| --- |\n| **${markup}** |
## "${markup}\n${block("", markup)}- [x] ${markup}\n  > ${markup}\n- [ ] Or \`${markup}\`\n\n> ${markup}
## Task\n${block("check", `expect: A at time 1 is 1000\nhint: ${markup}`)}## Words\n${block("answer")}`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"><image href="${outside}"/></svg>`;
  const files = [
    { name: "m.ka", text: `${DECAY}// ${markup}`, enabled: true },
    { name: "e.md", text: exercise, enabled: false },
  ];
  const project = { name: markup, files, plots: [{ title: `"${markup}`, svg }] };
  const faults: string[] = [];
  const expectText = async ({ page }: Ide, within: string): Promise<void> => {
    await expect(page.locator(within)).toContainText(markup);
    await expect(page.locator(within).locator("script, iframe, a, [onerror]")).toHaveCount(0);
  };
  for (const { page } of [ide, stranger]) {
    page.context().on("request", (it) => it.url().includes("/outside") && faults.push(it.url()));
  }
  stranger.page.on("dialog", (dialog) => void (faults.push(dialog.message()), dialog.accept()));

  const student = new Student(ide);
  await ide.page.goto(linkTo(site, JSON.stringify({ version: 1, project })));
  await student.press(student.choices().first());
  await expect(student.feedback).toContainText(markup);
  await expectText(ide, ".exercise");
  await student.press("Next");
  await student.check(/^Not yet/);
  await expectText(ide, ".exercise article");
  await student.press("Next");
  await student.type("Your answer", markup);
  await stranger.visit(address(await student.saveCopy(markup)));
  await expect(stranger.page).toHaveTitle(`${markup} · Bindery`);
  await stranger.button("Save my copy").click();
  await expectText(stranger, ".summary");
  expect(faults).toEqual([]);
});
