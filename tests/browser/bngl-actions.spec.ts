// The actions of a BNGL file in the page, and the ordinary run that a time limit gives.

import { columns, expect, test } from "./support";

const MODEL = `begin parameters
k 0.5
end parameters
begin seed species
A() 100
end seed species
begin observables
Molecules A A()
Molecules B B()
end observables
begin reaction rules
A() -> B() k
end reaction rules
generate_network({overwrite=>1})
`;

const ACTIONS = `simulate({method=>"ode",t_end=>2,n_steps=>40})
setConcentration("A()",50)
simulate({method=>"ode",t_end=>4,n_steps=>40,continue=>1})
resetConcentrations()
parameter_scan({method=>"ode",parameter=>"k",par_min=>0.01,par_max=>10,n_scan_pts=>31,log_scale=>1,t_end=>1})
`;

test("Run carries out the actions, and each run and scan can be plotted", async ({ ide }) => {
  await ide.open({ "decay.bngl": MODEL + ACTIONS });
  await ide.run();
  const result = ide.find("combobox", "Result");
  await expect(result.getByRole("option")).toHaveText([/decay\.gdat/, /scan of k/i]);
  await expect(ide.find("button", "Log x")).toHaveAttribute("aria-pressed", "true");
  const scan = columns(await ide.csv());
  expect(scan.k[20]).toBeCloseTo(1);
  expect(scan.A[20]).toBeCloseTo(100 / Math.E, 3);

  await result.selectOption({ index: 0 });
  await expect(ide.find("button", "Log x")).toHaveAttribute("aria-pressed", "false");
  const run = columns(await ide.csv());
  // The time between the two runs has a row of each, so the plot shows the jump.
  expect(run.A).toHaveLength(82);
  expect(run.A[41]).toBe(50);
  expect(run.A.at(-1)).toBeCloseTo(50 / Math.E, 3);

  const files = await ide.tab("Files");
  await expect(files.getByRole("button", { name: /^decay/ })).toHaveText([
    /^decay\.cdat/,
    /^decay\.gdat/,
    /^decay\.net/,
    /^decay_k\.scan/,
  ]);
});

test("with a time limit, it is one run from the seeds", async ({ ide }) => {
  await ide.open({ "decay.bngl": MODEL + ACTIONS });
  await ide.fill({ "Time limit": 4 });
  await ide.run();
  await expect(ide.find("combobox", "Result")).toHaveCount(0);
  expect(columns(await ide.csv()).A.at(-1)).toBeCloseTo(100 * Math.exp(-2), 3);
});

test("a file without a run gets a chosen duration", async ({ ide }) => {
  await ide.open({ "decay.bngl": MODEL });
  await ide.run();
  expect(columns(await ide.csv()).B.at(-1)).toBeGreaterThan(90);
});

test("a long scan can be paused and goes on", async ({ ide }) => {
  const scan = `parameter_scan({method=>"ssa",parameter=>"k",par_min=>1,par_max=>2,n_scan_pts=>1e5,t_end=>9})`;
  await ide.open({ "decay.bngl": `${MODEL}setConcentration("A()",1e5)\n${scan}\n` });
  await ide.run(/^Running.*events/);
  await ide.pause();
  const events = await ide.events();
  await ide.run(/^Running/);
  await expect.poll(() => ide.events()).toBeGreaterThan(events);
  await ide.pause();
  expect(await ide.events()).toBeGreaterThan(events);
});

test("an endless network is refused, and the network-free method is offered", async ({ ide }) => {
  await ide.open({
    "chain.bngl": `begin seed species\nM(l,r) 50\nend seed species
begin observables\nMolecules bonds M(r!+)\nend observables
begin reaction rules\ngrow: M(r) + M(l) -> M(r!1).M(l!1) 1\nend reaction rules
simulate({method=>"ode",t_end=>100,n_steps=>10})\n`,
  });
  await ide.run(/^Error.*grow/);
  await ide.find("button", "Run network-free").click();
  await expect(ide.find("status", "Run status")).toHaveText(/^Finished/);
  expect(columns(await ide.csv()).bonds.at(-1)).toBe(49);
});
