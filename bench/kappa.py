"""Kappa's speed, load time and memory beside KaSim and NFsim, in the browser, and at scale."""

import importlib.util
import json
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Target, Word

CASES = harness.SHARED / "corpus" / "kappa" / "bench"
BROWSER_SCRIPT = harness.ROOT / "bench" / "browser.ts"

# NFsim stops at a time. These are the times at which the cases have had their events.
NFSIM_FLAGS = {
    "abc-1m": ["-sim", "25.522", "-gml", "2000000"],
    "tlbr": ["-sim", "1816", "-bscb"],
}

# For ten times the agents: the largest rise in the cost of an event, and the variables that make
# the volume ten times larger too. The soup has no such variable, so it gets denser.
LARGER: dict[str, tuple[float, list[Word]]] = {
    "sos": (2, ["-var", "yeast cell", 4.2e-13]),
    "tlbr": (3, ["-var", "capture", 6.66e-8, "-var", "crosslink", 1.665e-4]),
    "alphabet-soup": (3, []),
}

RULES_PER_TIER = 10


@dataclass(frozen=True)
class Case:
    """A model with the number of productive events to run."""

    name: str
    files: list[Path]
    events: int

    @staticmethod
    def read(name: str) -> "Case":
        """A case of the corpus."""
        case = json.loads((CASES / name / "case.json").read_text())
        return Case(name, [CASES / name / file for file in case["files"]], case["events"])


def native(case: Case, *flags: Word) -> Figures:
    """Our command line. Like the peers, it writes next to no rows."""
    limits: list[Word] = ["-u", "event", "-l", case.events, "-p", case.events, "-seed", 1]
    return harness.simulate(*case.files, *limits, *flags)


def browser(case: Case) -> Figures:
    """Our worker in Chromium, with the plot showing. Its seconds are those of the clock."""
    command: list[Word] = ["tsx", BROWSER_SCRIPT, "--events", case.events, *case.files]
    return harness.with_rate(harness.json_line(harness.measure(command, harness.ROOT).stdout))


def kasim(case: Case) -> Figures:
    """The KaSim engine in kappy."""
    peer = harness.SHARED / "tools" / "kasim_peer.py"
    command: list[Word] = [sys.executable, peer, *case.files, "--events", case.events]
    # The peer's script now and then asks for the result before its engine has started.
    tries = (harness.json_line(harness.measure(command).stderr) for _ in range(3))
    figures = next((figures for figures in tries if figures["events"] >= case.events), None)
    if figures is None:
        raise SystemExit(f"KaSim did not reach {case.events} events of {case.name}")
    return {
        "rate": figures["events_per_cpu_s"],
        "load_seconds": figures["load_cpu_s"],
        "peak_mib": figures["peak_rss_mib"],
    }


def nfsim(case: Case) -> Figures:
    """NFsim on the case's translation to BNGL. Making its XML is not counted."""
    package = importlib.util.find_spec("bionetgen")
    if package is None or package.origin is None:
        raise SystemExit("NFsim comes with the Python package bionetgen, which is not installed")
    tools = Path(package.origin).parent / ("bng-mac" if sys.platform == "darwin" else "bng-linux")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = (CASES / case.name / "model.bngl").read_text()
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


def compare(cases: Sequence[Case], parts: Sequence[str], repeats: int) -> Iterator[Target]:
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
        yield Target("Speed / KaSim's, geometric mean", statistics.geometric_mean(gains), 30)
    for name, by_program in results.items():
        yield from case_targets(name, by_program)


def case_targets(name: str, by_program: dict[str, Figures]) -> Iterator[Target]:
    """The ratios for one case."""
    ours = by_program["native"]
    if peer := by_program.get("kasim"):
        yield Target(f"Speed / KaSim's, {name}", ours["rate"] / peer["rate"], at_least=12)
        if peer["load_seconds"] > 0.5:
            share = ours["load_seconds"] / peer["load_seconds"]
            yield Target(f"Load time / KaSim's, {name}", share, at_most=0.2)
    if peer := by_program.get("nfsim"):
        yield Target(f"Speed / NFsim's, {name}", ours["rate"] / peer["rate"], at_least=5)
    if page := by_program.get("browser"):
        yield Target(f"Browser speed / native, {name}", page["rate"] / ours["rate"], at_least=0.5)
    if name == "abc-1m":
        yield Target(f"Peak MiB, {name}", ours["peak_mib"], at_most=100)


def more_agents(cases: Sequence[Case], repeats: int) -> Iterator[Target]:
    """Ten times the agents, run for ten times the events, so as to reach the same stage."""
    for case in (case for case in cases if case.name in LARGER):
        bound, volume = LARGER[case.name]
        longer = Case(case.name, case.files, 10 * case.events)
        trials = {
            "small": partial(native, case),
            "large": partial(native, longer, "-rescale", 10, *volume),
        }
        small, large = harness.medians(trials, repeats).values()
        cost, memory = small["rate"] / large["rate"], large["peak_mib"] / small["peak_mib"]
        yield Target(f"Cost of an event with 10x agents, {case.name}", cost, at_most=bound)
        yield Target(f"Memory with 10x agents, {case.name}", memory, at_most=10)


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


def more_rules(folder: Path, repeats: int) -> Iterator[Target]:
    """The same events among 100 rules and among 1,000."""
    trials = {str(rules): partial(native, cascade(folder, rules, 100)) for rules in (100, 1000)}
    few, many = harness.medians(trials, repeats).values()
    yield Target("Cost of an event with 10x rules", few["rate"] / many["rate"], at_most=1.5)


def compile_time(folder: Path, repeats: int) -> Iterator[Target]:
    """Loading models that have many rules and no agents."""
    cases = [cascade(folder, rules, 0) for rules in (1000, 10_000)]
    trials = {case.name: partial(harness.simulate, *case.files, "-l", 0) for case in cases}
    seconds = {
        name: each["load_seconds"] for name, each in harness.medians(trials, repeats).items()
    }
    harness.print_table("Compiling", ["Model", "CPU s"], seconds.items())
    few, many = seconds.values()
    yield Target("Compile time of 10,000 rules / 1,000", many / few, at_most=12)


def ten_million_agents(folder: Path) -> Iterator[Target]:
    """The million agents of the ABC case and nine million more, in the browser."""
    case = Case.read("abc-1m")
    extra = folder / "more.ka"
    extra.write_text("%init: 750000 A(), B()\n%init: 7500000 C()\n")
    figures = browser(Case("abc-10m", [*case.files, extra], case.events))
    yield Target("Events of 10 million agents in the browser", figures["events"], case.events)


def main() -> None:
    """Measures the chosen parts."""
    programs = ["native", "kasim", "nfsim", "browser"]
    parser = harness.parser(__doc__, [*programs, "agents", "rules", "compile", "huge"])
    if not CASES.exists():
        raise SystemExit(f"the benchmark models are missing: {CASES}")
    names = sorted(path.parent.name for path in CASES.glob("*/case.json"))
    parser.add_argument("--cases", nargs="+", choices=names, default=names)
    arguments = parser.parse_args()
    parts, repeats = arguments.parts, arguments.repeats
    cases = [Case.read(name) for name in arguments.cases]
    targets: list[Target] = []
    if set(programs) & set(parts):
        targets += compare(cases, parts, repeats)
    if "agents" in parts:
        targets += more_agents(cases, repeats)
    with tempfile.TemporaryDirectory() as scratch:
        if "rules" in parts:
            targets += more_rules(Path(scratch), repeats)
        if "compile" in parts:
            targets += compile_time(Path(scratch), repeats)
        if "huge" in parts:
            targets += ten_million_agents(Path(scratch))
    harness.print_targets(targets, repeats)


if __name__ == "__main__":
    main()
