"""Kappa's speed, load time and memory beside KaSim and NFsim, in the browser, and at scale."""

import json
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word, Workloads

FOLDERS = [harness.MODELS, harness.CORPUS / "kappa" / "bench"]
KASIM_SCRIPT = harness.ROOT / "bench" / "peers" / "kasim.py"
BROWSER_SCRIPT = harness.ROOT / "bench" / "browser.ts"

# NFsim stops at a time. These are the times at which the cases have had their events.
NFSIM_FLAGS = {
    "relay-1m": ["-sim", "8.528", "-gml", "2000000"],
    "branches": ["-sim", "7.186", "-bscb"],
    "abc-1m": ["-sim", "25.522", "-gml", "2000000"],
    "tlbr": ["-sim", "1816", "-bscb"],
}

# The variables that make a case's volume ten times larger. The soup has none, so it gets denser.
LARGER: dict[str, list[Word]] = {
    "receptors": ["-var", "volume", 10],
    "branches": ["-var", "volume", 10],
    "mesh": ["-var", "volume", 10],
    "sos": ["-var", "yeast cell", 4.2e-13],
    "tlbr": ["-var", "capture", 6.66e-8, "-var", "crosslink", 1.665e-4],
    "alphabet-soup": [],
}

RULES_PER_TIER = 10


@dataclass(frozen=True)
class Case:
    """A model with the number of productive events to run."""

    name: str
    files: list[Path]
    events: int

    @staticmethod
    def read(folder: Path) -> "Case":
        """The case that a folder's case.json describes."""
        case = json.loads((folder / "case.json").read_text())
        return Case(folder.name, [folder / file for file in case["files"]], case["events"])

    def arguments(self) -> list[Word]:
        """For `bindery run`."""
        return [*self.files, *harness.event_limit(self.events)]


def all_cases(scratch: Path) -> list[Case]:
    """The project's own cases, and then those of the corpus if it is there."""
    own, corpus = (
        [Case.read(path.parent) for path in sorted(folder.glob("*/case.json"))]
        for folder in FOLDERS
    )
    return [*own, replace(cascade(scratch, 300, 300), events=500_000), *corpus]


def workloads(cases: Sequence[Case]) -> Workloads:
    """The cases on which two builds are compared. Those kept short for KaSim run for longer."""
    longer = (replace(case, events=max(case.events, 100_000)) for case in cases)
    return {f"Kappa, {case.name}": case.arguments() for case in longer}


def native(case: Case, *flags: Word) -> Figures:
    """Our command line. Like the peers, it writes next to no rows."""
    return harness.simulate(*case.arguments(), *flags)


def browser(case: Case) -> Figures:
    """Our worker in Chromium, with the plot showing. Its seconds are those of the clock."""
    command: list[Word] = ["tsx", BROWSER_SCRIPT, "--events", case.events, *case.files]
    return harness.with_rate(harness.json_line(harness.measure(command, harness.ROOT).stdout))


def kasim(case: Case) -> Figures:
    """The KaSim engine in kappy."""
    command: list[Word] = [sys.executable, KASIM_SCRIPT, *case.files, "--events", case.events]
    return harness.with_rate(harness.json_line(harness.measure(command).stdout))


def nfsim(case: Case) -> Figures:
    """NFsim on the case's translation to BNGL. Making its XML is not counted."""
    tools = harness.bionetgen()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = case.files[0].with_name("model.bngl").read_text()
        (folder / "model.bngl").write_text(f"{text}\nwriteXML();\n")
        harness.measure(["perl", tools / "BNG2.pl", "model.bngl"], folder)
        command: list[Word] = [tools / "bin" / "NFsim", "-xml", "model.xml", "-seed", 1]
        process = harness.measure([*command, *NFSIM_FLAGS[case.name]], folder)
    summary = re.search(r"simulated (\d+) reactions in ([\d.e+-]+)s", process.stdout)
    nulls = re.search(r"Null events: (\d+)", process.stdout)
    if summary is None or nulls is None:
        raise SystemExit(f"NFsim gave no summary:\n{process.stdout}")
    seconds = float(summary[2])
    return {
        "rate": (int(summary[1]) - int(nulls[1])) / seconds,
        "load_seconds": process.cpu_seconds - seconds,
        "peak_mib": process.peak_mib,
    }


def compare(cases: Sequence[Case], parts: Sequence[str], repeats: int) -> Iterator[Measure]:
    """Runs each case on our command line and on the chosen others, and prints their figures."""
    results = {}
    for case in cases:
        programs: dict[str, Callable[[Case], Figures]] = {"native": native}
        programs |= {other.__name__: other for other in (browser, kasim, nfsim)}
        if case.name not in NFSIM_FLAGS:
            del programs["nfsim"]
        chosen = {name: run for name, run in programs.items() if name in ("native", *parts)}
        trials = {name: partial(run, case) for name, run in chosen.items()}
        results[case.name] = harness.medians(trials, repeats)
    rows = [
        [name, program, figures["rate"], figures["load_seconds"], figures.get("peak_mib", "")]
        for name, by_program in results.items()
        for program, figures in by_program.items()
    ]
    harness.print_table("Cases", ["Case", "Program", "Events/s", "Load s", "Peak MiB"], rows)
    if "kasim" in parts:
        gains = (each["native"]["rate"] / each["kasim"]["rate"] for each in results.values())
        yield Measure("Speed / KaSim's, geometric mean", statistics.geometric_mean(gains))
    for name, by_program in results.items():
        yield from ratios(name, by_program)


def ratios(name: str, by_program: dict[str, Figures]) -> Iterator[Measure]:
    """The ratios for one case."""
    ours = by_program["native"]
    if peer := by_program.get("kasim"):
        yield Measure(f"Speed / KaSim's, {name}", ours["rate"] / peer["rate"])
        if peer["load_seconds"] > 0.5:
            share = ours["load_seconds"] / peer["load_seconds"]
            yield Measure(f"Load time / KaSim's, {name}", share)
    if peer := by_program.get("nfsim"):
        yield Measure(f"Speed / NFsim's, {name}", ours["rate"] / peer["rate"])
    if page := by_program.get("browser"):
        yield Measure(f"Browser speed / native, {name}", page["rate"] / ours["rate"])


def more_agents(cases: Sequence[Case], repeats: int) -> Iterator[Measure]:
    """Ten times the agents, run for ten times the events, so as to reach the same stage."""
    for case in (case for case in cases if case.name in LARGER):
        longer = Case(case.name, case.files, 10 * case.events)
        trials = {
            "small": partial(native, case),
            "large": partial(native, longer, "-rescale", 10, *LARGER[case.name]),
        }
        small, large = harness.medians(trials, repeats).values()
        cost, memory = small["rate"] / large["rate"], large["peak_mib"] / small["peak_mib"]
        yield Measure(f"Cost of an event with 10x agents, {case.name}", cost)
        yield Measure(f"Memory with 10x agents, {case.name}", memory)


def cascade(folder: Path, rules: int, populated_rules: int) -> Case:
    """Generates tiers of kinases, each acting on the next. Only the first tiers have agents."""
    tiers = rules // RULES_PER_TIER
    lines = [f"%agent: K{tier}(up, down, a{{u p}}, b{{u p}})" for tier in range(tiers + 1)]
    lines += [f"%agent: P{tier}(s)" for tier in range(tiers)]
    for tier in range(tiers):
        kinase, substrate, phosphatase = f"K{tier}", f"K{tier + 1}", f"P{tier}"
        lines += [
            f"{kinase}(down[./1], a{{p}}), {substrate}(up[./1]) @ 0.001",
            f"{kinase}(down[1/.]), {substrate}(up[1/.]) @ 1",
            f"{kinase}(down[1]), {substrate}(up[1], a{{u/p}}) @ 2",
            f"{kinase}(down[1], b{{p}}), {substrate}(up[1], b{{u/p}}) @ 2",
            f"{phosphatase}(s[./1]), {substrate}(up[./1], a{{p}}) @ 0.001",
            f"{phosphatase}(s[1/.]), {substrate}(up[1/.]) @ 1",
            f"{phosphatase}(s[1]), {substrate}(up[1], a{{p/u}}) @ 1",
            f"{phosphatase}(s[1]), {substrate}(up[1], b{{p/u}}) @ 1",
            f"{kinase}(a{{u/p}}, up[.]) @ 0.1",
            f"{kinase}(b{{u/p}}, a{{p}}) @ 0.1",
        ]
    populated = range(populated_rules // RULES_PER_TIER)
    lines += [f"%init: 1000 K{tier}(), P{tier}()" for tier in populated]
    path = folder / f"cascade-{rules}.ka"
    path.write_text("\n".join([*lines, "%obs: 'active' |K1(a{p})|", ""]))
    return Case(path.stem, [path], 2_000_000)


def more_rules(folder: Path, repeats: int) -> Iterator[Measure]:
    """The same events among 100 rules and among 1,000."""
    trials = {str(rules): partial(native, cascade(folder, rules, 100)) for rules in (100, 1000)}
    few, many = harness.medians(trials, repeats).values()
    yield Measure("Cost of an event with 10x rules", few["rate"] / many["rate"])


def compile_time(folder: Path, repeats: int) -> Iterator[Measure]:
    """Loading models that have many rules and no agents."""
    cases = [cascade(folder, rules, 0) for rules in (1000, 10_000)]
    trials = {case.name: partial(harness.simulate, *case.files, "-l", 0) for case in cases}
    seconds = {
        name: each["load_seconds"] for name, each in harness.medians(trials, repeats).items()
    }
    harness.print_table("Compiling", ["Model", "CPU s"], seconds.items())
    few, many = seconds.values()
    yield Measure("Compile time of 10,000 rules / 1,000", many / few)


def ten_million_agents(folder: Path) -> Case:
    """The million agents of the relay and nine million more."""
    case = Case.read(harness.MODELS / "relay-1m")
    extra = folder / "more.ka"
    extra.write_text("%init: 900000 K(), P()\n%init: 7200000 S()\n")
    return Case("relay-10m", [*case.files, extra], case.events)


def main() -> None:
    """Measures the chosen parts."""
    programs = ["native", "kasim", "nfsim", "browser"]
    parts = [*programs, "agents", "rules", "compile", "huge"]
    parser = harness.parser(__doc__, parts, has_baseline=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        known = {case.name: case for case in all_cases(folder)}
        parser.add_argument("--cases", nargs="+", choices=known, default=known)
        arguments = parser.parse_args()
        parts, repeats = arguments.parts, arguments.repeats
        cases = [known[name] for name in arguments.cases]
        if arguments.baseline:
            harness.print_workloads(workloads(cases), arguments)
            return
        measures: list[Measure] = []
        if set(programs) & set(parts):
            measures += compare(cases, parts, repeats)
        if "agents" in parts:
            measures += more_agents(cases, repeats)
        if "rules" in parts:
            measures += more_rules(folder, repeats)
        if "compile" in parts:
            measures += compile_time(folder, repeats)
        if "huge" in parts:
            rate = browser(ten_million_agents(folder))["rate"]
            measures.append(Measure("Events/s of 10 million agents in the browser", rate))
    harness.print_measures(measures, repeats)


if __name__ == "__main__":
    main()
