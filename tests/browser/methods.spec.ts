// The methods on a network, and the offer of a faster one.

import { columns, expect, test } from "./support";

const flips = (agents: string): string =>
  `%agent: A(s{u p})\nA(s{u}) <-> A(s{p}) @ 1, 1\n%init: ${agents} A()\n%obs: 'P' |A(s{p})|\n`;

test("a model that is too large for the default method runs by leaps", async ({ ide }) => {
  await ide.open({ "flips.ka": flips("1e9") });
  await ide.fill({ "Time limit": 10, Seed: 1 });
  await ide.run(/^Error: .*limit of 100000000 agents/);
  await expect(ide.page.getByLabel("Notices")).toContainText("That method is approximate.");
  await expect(ide.button("Run on the network")).toHaveCount(0);
  await ide.button("Run with leaps").click();
  await expect(ide.status).toHaveText(/^Finished · t = 10 · Tau-leaping \(approximate\)/);
  const csv = await ide.csv();
  expect(csv).toContain("# method: leap, approximate");
  // Four standard deviations of the binomial distribution.
  expect(Math.abs((columns(csv).P.at(-1) ?? 0) - 5e8)).toBeLessThan(63_300);
});

test("a slow run is offered the exact method on its network", async ({ ide }) => {
  await ide.open({ "flips.ka": flips("100000") });
  await ide.fill({ "Time limit": 1e6, Seed: 1 });
  await ide.run(/^Running/);
  const offer = ide.button("Run on the network");
  await expect(offer).toBeVisible({ timeout: 30_000 });
  await expect(ide.page.getByLabel("Notices")).toContainText("That method is exact.");
  await offer.click();
  await expect(ide.status).toHaveText(/^Running .* Stochastic, on the network/);
  await expect(offer).toHaveCount(0);
  await ide.pause();
});
