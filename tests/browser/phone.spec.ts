// A phone: one pane at a time, and fingers in place of a mouse.

import type { Locator } from "@playwright/test";
import type { Ide } from "./ide";
import { audit, expect, test } from "./support";

test.use({ viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });

type Point = [number, number];

async function middle(element: Locator): Promise<Point> {
  const { x = NaN, y = NaN, width = 0, height = 0 } = (await element.boundingBox()) ?? {};
  return [x + width / 2, y + height / 2];
}

/** Puts fingers down, moves each in a straight line, and lifts them. */
async function swipe(ide: Ide, ...fingers: [from: Point, to: Point][]): Promise<void> {
  const session = await ide.page.context().newCDPSession(ide.page);
  for (let step = 0; step <= 6; step++) {
    const touchPoints = fingers.map(([[x, y], [toX, toY]], id) => {
      return { id, x: x + ((toX - x) * step) / 6, y: y + ((toY - y) * step) / 6 };
    });
    const type = step ? "touchMove" : "touchStart";
    await session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await session.detach();
}

/** Moves two fingers from one distance to another, on both sides of a point. */
function pinch(ide: Ide, [x, y]: Point, from: number, to: number): Promise<void> {
  const finger = (side: number): [Point, Point] => [
    [x + (side * from) / 2, y],
    [x + (side * to) / 2, y],
  ];
  return swipe(ide, finger(-1), finger(1));
}

async function expectOnly(ide: Ide, shown: string): Promise<void> {
  for (const pane of ["Text", "Results", "Model"]) {
    await expect(ide.find("region", pane)).toBeVisible({ visible: pane === shown });
  }
}

test("one pane shows at a time, and Run shows the plot or the error", async ({ ide }) => {
  await expectOnly(ide, "Text");
  await audit(ide, "the text");
  await ide.button("Model").tap();
  await expectOnly(ide, "Model");
  await ide.button("Results").tap();
  await ide.tab("Files");
  await ide.button("More").tap();
  await audit(ide, "the menu");
  await ide.button("Help").first().tap();
  await expectOnly(ide, "Help");
  await ide.run();
  await expectOnly(ide, "Results");
  await expect(ide.find("img", "Plot")).toBeInViewport({ ratio: 1 });
  await ide.button("Settings").tap();
  await expect(ide.field("Seed")).toBeInViewport();
  await audit(ide, "the plot");
  const overflow = await ide.page.evaluate(() => {
    const { scrollWidth, scrollHeight } = document.documentElement;
    return [scrollWidth, scrollHeight];
  });
  expect(overflow).toEqual([390, 800]);

  await ide.button("Text").tap();
  await ide.append("%obs: 'Z' |Z()|");
  await ide.run(/^Error/);
  await expectOnly(ide, "Text");
  await expect(ide.find("list", "Problems")).toBeInViewport();
});

test("fingers read, zoom and pan the plot, and drag its sliders", async ({ ide }) => {
  await ide.run();
  const plot = ide.find("img", "Plot");
  await expect(plot.getByText("200", { exact: true })).toBeVisible();
  const [x, y] = await middle(plot);
  const timeAt = async (across: number): Promise<number> => {
    // A second tap at once would be a double tap, which shows all.
    await ide.page.touchscreen.tap(across, y + (tapCount++ % 2 ? 60 : -60));
    return Number(/= ([\d.]+)/.exec(await ide.page.getByRole("tooltip").innerText())?.[1]);
  };
  let tapCount = 0;
  const [centre, right] = [await timeAt(x), await timeAt(x + 60)];
  expect(right).toBeGreaterThan(centre + 30);

  await pinch(ide, [x, y], 80, 160);
  await expect(ide.button("Show all")).toBeVisible();
  await expect.poll(() => timeAt(x + 120)).toBeCloseTo(right, -0.7);
  await swipe(ide, [
    [x + 120, y],
    [x, y],
  ]);
  await expect.poll(() => timeAt(x)).toBeCloseTo(right, -0.7);
  await pinch(ide, [x, y], 200, 60);
  await expect(ide.button("Show all")).toBeHidden();

  const [slider, events] = [ide.find("slider", "mod_rate"), await ide.events()];
  const [thumb, level] = await middle(slider);
  await swipe(ide, [
    [thumb, level],
    [thumb - 40, level],
  ]);
  expect(Number(await slider.inputValue())).toBeLessThan(70);
  await expect.poll(() => ide.events()).not.toBe(events);
});

test("fingers zoom and pan a graph, drag its nodes and read their tooltips", async ({ ide }) => {
  await ide.button("Model").tap();
  const map = ide.find("region", "Contact map");
  const node = map.locator("[data-drag]").first();
  const width = async () => (await node.boundingBox())?.width ?? NaN;
  const [size, place] = [await width(), await node.getAttribute("data-x")];

  // The first finger lands on a node, which a pinch must leave where it is.
  const [x, y] = await middle(node);
  await pinch(ide, [x + 30, y], 60, 90);
  expect((await width()) / size).toBeCloseTo(1.5, 1);
  await expect(node).toHaveAttribute("data-x", place ?? "");

  const [before, top] = [await middle(node), ((await map.boundingBox())?.y ?? NaN) + 8];
  await swipe(ide, [
    [100, top],
    [100, top + 40],
  ]);
  const [left, lower] = await middle(node);
  expect(lower - before[1]).toBeCloseTo(40, 0);

  await ide.page.touchscreen.tap(left, lower);
  await expect(ide.page.getByRole("tooltip")).toContainText("A");
  const held = await middle(node);
  await swipe(ide, [held, [held[0] + 50, held[1] + 50]]);
  await expect(node).not.toHaveAttribute("data-x", place ?? "");
});
