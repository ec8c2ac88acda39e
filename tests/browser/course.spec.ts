// The course, as a new student takes it. `./dev test` takes one lesson, and `./dev course` all.

import { dirname } from "node:path";
import { Student } from "./student";
import { audit, bindery, expect, test } from "./support";

/** `NAME = X` sets a parameter, and any other text is a line for the model. */
type Action = string | ((student: Student) => Promise<void>);

async function sweep(student: Student): Promise<void> {
  await student.tab("Experiments");
  await student.select("Kind", "Sweep of one parameter");
  for (const [field, text] of Object.entries({ Runs: "5", From: "0", To: "800", Points: "5" })) {
    await student.type(field, text);
  }
  await student.press("Start");
  await expect(student.ide.find("img", "Dose-response curve")).toContainText("dose");
}

async function fit(student: Student): Promise<void> {
  await student.tab("Fit");
  await student.select("Simulate by", "Deterministic (ODEs)");
  for (const rate of ["maturation", "loss"]) {
    await student.press(student.ide.page.getByRole("checkbox", { name: rate }));
  }
  await student.press("Fit");
  await student.press("Write the values to the text");
}

/** What the student does for each task of each lesson. */
const ANSWERS: Action[][][] = [
  [["decay = 0.035"], ["'make' . -> RNA() @ 21"]],
  [["hormone = 4000"], ["hormone = 1000", "off_rate = 0.05"]],
  [["'mark y' C(y{u}) -> C(y{p}) @ 'kinase'"], ["kinase = 0.15"]],
  [["enzymes = 20"], ["E(site[.]), I(e[.]) <-> E(site[1]), I(e[1]) @ 0.01, 0.5"]],
  [["transcription = 10"], ["Gene(state{on}) <-> Gene(state{off}) @ 0.05, 0.05"]],
  [
    ["Gene(promoter[.]), P(dna[.]) <-> Gene(promoter[1]), P(dna[1]) @ 0.1, 1"],
    ["production = 110"],
  ],
  [
    ["feedback = 3"],
    ["%mod: alarm 45 do $UPDATE 'shutdown' 2;", "%mod: alarm 55 do $UPDATE 'shutdown' 0.5;"],
  ],
  [["breaking = 0.01"], ["Cap(m[.]), M(head[.]) -> Cap(m[1]), M(head[1]) @ 0.01"]],
  [
    [sweep, "dose = 250"],
    ["off_rate = 0.6", "dose = 650"],
  ],
  [["P(form{mature}) -> . @ 'loss'"], [fit]],
];

async function doTask(student: Student, actions: Action[]): Promise<void> {
  await student.check(/^Not yet\..*Hint\./s);
  for (const action of actions) {
    if (typeof action !== "string") await action(student);
    else if (action.includes(" = "))
      await student.set(...(action.split(" = ") as [string, string]));
    else await student.write(action);
  }
  await student.check(/^Passed\./);
}

/** Takes the open lesson from its first step to its end. */
async function takeLesson(student: Student, number: number): Promise<void> {
  const { ide, pane } = student;
  const tasks = [...ANSWERS[number - 1]];
  await expect(pane.getByRole("heading", { level: 2 })).toContainText(`Lesson ${number}:`);
  await expect(pane.getByRole("article")).toBeFocused();
  await student.press("Run");
  await expect(ide.status).toHaveText(/^Finished/);
  const count = (await ide.find("navigation", "Steps").getByRole("button").count()) - 1;
  for (let step = 1; step <= count; step++) {
    await expect(student.step(step)).toHaveAttribute("aria-current", "true");
    if (await student.choices().count()) {
      await student.press(student.choices().first());
      await expect(student.feedback).toHaveText(/^(Right|Not quite)\. \S/);
    } else if (await ide.field("Your answer").count()) {
      await student.type("Your answer", "My own words");
    } else if (await ide.button("Check").count()) {
      await doTask(student, tasks.shift() ?? []);
    }
    await student.press("Next");
    await expect(pane.getByRole("article")).toBeFocused();
  }
  await expect(pane).toContainText("You have done every step");
}

test("a lesson is taken by keyboard, and its progress is kept until Start again", async ({
  ide,
}) => {
  const student = new Student(ide, "keyboard");
  await student.openLesson(1);
  await takeLesson(student, 1);
  for (const part of [student.pane, ide.editor, ide.find("img", "Plot"), ide.button("Options")]) {
    await expect(part).toBeInViewport({ ratio: part === ide.editor ? 0.5 : 0.99 });
  }
  expect((await ide.page.getByRole("banner").boundingBox())?.height).toBeLessThan(50);
  await ide.page.keyboard.press("F2");
  await expect(ide.editor).toBeFocused();
  await student.press("Next lesson");
  await expect(ide.editor).toContainText("hormone");
  // An example has the same name as this lesson.
  await expect(ide.page.getByText("What to look for")).toHaveCount(0);
  await ide.saved();

  await ide.page.reload();
  await student.press("Course");
  await expect(student.lesson(1)).toContainText("Done");
  await expect(student.lesson(2)).toContainText("Start here");
  await audit(ide, "the course", "dialog[open]");
  await student.press(student.lesson(1));
  await expect(ide.editor).toContainText("@ 21");
  await student.press(student.step(3));
  await ide.page.keyboard.press("Control+Shift+Enter");
  await expect(student.feedback).toHaveText(/^Not yet.*Your earlier answer passed/s);
  await audit(ide, "a task", ".exercise");

  for (const button of ["Course", "Start the course again", "Clear every lesson"]) {
    await student.press(button);
  }
  await expect(ide.editor).not.toContainText("@ 21");
  await student.press("Course");
  await expect(student.lesson(1)).toContainText("Start here");
});

test("zoomed to 150%, a lesson's sliders have names and its experiment is seen", async ({
  ide,
  site,
}) => {
  await ide.page.setViewportSize({ width: 911, height: 512 });
  await ide.page.goto(`${site}#lesson=9`);
  await ide.tab("Parameters");
  await expect(ide.button("dose")).toBeInViewport({ ratio: 1 });
  expect((await ide.button("dose").boundingBox())?.width).toBeGreaterThan(30);
  const panel = await ide.tab("Experiments");
  await ide.button("Start").click();
  await expect(panel.locator(".canvas")).toBeInViewport({ ratio: 0.8 });
});

test("on a phone, an address opens a lesson as one of the panes", async ({ ide, site }) => {
  const student = new Student(ide);
  await ide.page.setViewportSize({ width: 390, height: 800 });
  await ide.page.goto(`${site}#lesson=2`);
  await expect(student.pane).toContainText("Lesson 2: Binding");
  await expect(ide.editor).toBeHidden();
  await ide.page.setViewportSize({ width: 340, height: 800 });
  await expect(ide.button("More")).toBeInViewport({ ratio: 1 });
  await ide.run();
  await expect(student.pane).toBeHidden();
  await student.press("Exercise");
  await expect(student.pane).toBeInViewport({ ratio: 0.99 });
});

for (const hand of ["mouse", "keyboard"] as const) {
  test(`the whole course is taken by ${hand}, and marked`, { tag: "@long" }, async ({ ide }) => {
    test.setTimeout(1_800_000);
    const student = new Student(ide, hand);
    await ide.page.emulateMedia({ colorScheme: hand === "mouse" ? "light" : "dark" });
    await student.openLesson(1);
    let copy = "";
    for (let number = 1; number <= ANSWERS.length; number++) {
      await takeLesson(student, number);
      await audit(ide, `lesson ${number}`);
      copy = await student.saveCopy("Student 1");
      if (number < ANSWERS.length) await student.press("Next lesson");
    }
    await student.press("Course");
    await expect(ide.find("dialog", "Course")).toContainText("10 of 10 lessons done");
    const table = bindery(["mark", dirname(copy), "--course"]);
    expect(table.match(/,marked,2,2,/g)).toHaveLength(ANSWERS.length);
  });
}
