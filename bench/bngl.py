"""BNGL beside BioNetGen: expansion against BNG2.pl, ODEs against run_network, and NFsim."""

import json
import re
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word

Trials = dict[str, Callable[[], Figures]]

CORPUS = harness.CORPUS / "bngl"
TOLERANCE = 1e-8
ROWS = 120

LEAST_SECONDS = 0.01
"""run_network reports its time in steps of this size."""


@dataclass(frozen=True)
class Case:
    """A model that is run from its seeds, whatever its own actions say."""

    name: str
    path: Path
    end: float
    nfsim_flags: tuple[str, ...] = ()

    def write(self, folder: Path, actions: str) -> None:
        """Writes model.bngl, with these actions in place of its own."""
        text = self.path.read_text(errors="replace")
        ends = re.finditer(r"(?m)^\s*end\s+(?!actions|protocol)\w.*$", text)
        (folder / "model.bngl").write_text(f"{text[: list(ends)[-1].end()]}\n{actions}\n")


def network_cases() -> list[Case]:
    """The project's own model with a large network, and those of the corpus if it is there."""
    cases = [
        Case("adaptors", harness.MODELS / "adaptors" / "model.bngl", 120),
        Case("egfr_net", CORPUS / "networks" / "egfr_net.bngl", 120),
        Case("fceri_ji", CORPUS / "networks" / "fceri_ji.bngl", 600),
    ]
    return [case for case in cases if case.path.exists()]


def free_cases() -> list[Case]:
    """The project's own model without a finite network, and those of the corpus."""
    cases = [Case("branches", harness.MODELS / "branches" / "model.bngl", 7, ("-cb", "-bscb"))]
    for path in sorted(CORPUS.glob("models/nf_*/case.json")):
        output = json.loads(path.read_text())["output"]
        model, flags = path.with_name("model.bngl"), tuple(output["flags"].split())
        cases.append(Case(path.parent.name, model, output["t_end"], flags))
    return cases


def bng2(folder: Path) -> harness.Process:
    """Has BNG2.pl carry out the actions of the folder's model."""
    return harness.measure(["perl", harness.bionetgen() / "BNG2.pl", "model.bngl"], folder)


def bindery(folder: Path, *flags: Word) -> Figures:
    """The `--stats` of our command on the folder's model, and the seconds of the whole process."""
    command: list[Word] = [harness.program(), "run", "model.bngl", "-d", "ours", "--stats"]
    process = harness.measure([*command, *flags], folder)
    return harness.json_line(process.stderr) | {"seconds": process.cpu_seconds}


def species_in(net: Path) -> int:
    """The number of species in a .net file."""
    block = net.read_text().partition("begin species\n")[2].partition("end species")[0]
    return len(block.splitlines())


def expand(case: Case, folder: Path, repeats: int) -> list[float]:
    """The species, and the CPU seconds of each whole process that reads, expands and writes."""
    case.write(folder, "generate_network({overwrite=>1})")
    trials: Trials = {
        "ours": partial(bindery, folder),
        "theirs": lambda: {"seconds": bng2(folder).cpu_seconds},
    }
    figures = harness.medians(trials, repeats)
    species = species_in(folder / "model.net")
    if species != species_in(folder / "ours" / "model.net"):
        raise SystemExit(f"the two networks of {case.name} differ in their species")
    return [species, figures["ours"]["seconds"], figures["theirs"]["seconds"]]


def run_network(case: Case, folder: Path, *flags: Word) -> Figures:
    """The seconds that run_network says it took to solve and write, without reading its network."""
    command: list[Word] = [harness.bionetgen() / "bin" / "run_network", "-o", "model", *flags]
    command += ["-p", "cvode", "-a", TOLERANCE, "-r", TOLERANCE, "--cdat", 1, "--fdat", 0]
    command += ["-g", "model.net", "model.net", case.end / ROWS, ROWS]
    output = harness.measure(command, folder).stdout
    found = re.search(r"Propagation took (\S+) CPU seconds", output)
    if found is None:
        raise SystemExit(f"run_network gave no time:\n{output}")
    return {"seconds": max(float(found[1]), LEAST_SECONDS)}


def solve(case: Case, folder: Path, repeats: int) -> list[float]:
    """Our seconds, and those of the faster of run_network's dense and sparse solvers."""
    case.write(folder, "generate_network({overwrite=>1})")
    bng2(folder)
    options = f"t_end=>{case.end},n_steps=>{ROWS},atol=>{TOLERANCE},rtol=>{TOLERANCE}"
    case.write(folder, f"generate_network({{overwrite=>1}})\nsimulate_ode({{{options}}})")
    trials: Trials = {
        "ours": partial(bindery, folder),
        "dense": partial(run_network, case, folder),
        "sparse": partial(run_network, case, folder, "-b"),
    }
    figures = harness.medians(trials, repeats)
    theirs = min(figures[solver]["seconds"] for solver in ("dense", "sparse"))
    return [figures["ours"]["simulate_seconds"], theirs]


def simulate(case: Case, folder: Path, repeats: int) -> list[float]:
    """Our events, and the CPU seconds of each whole process. Making NFsim's XML is not counted."""
    case.write(folder, "writeXML()")
    bng2(folder)
    command: list[Word] = [harness.bionetgen() / "bin" / "NFsim", "-xml", "model.xml", "-seed", 1]
    command += ["-sim", case.end, "-oSteps", 10, "-gml", 10**7, *case.nfsim_flags]
    flags: list[Word] = ["--method", "stochastic", "-l", case.end, "-p", case.end / 10, "-seed", 1]
    trials: Trials = {
        "ours": partial(bindery, folder, *flags),
        "theirs": lambda: {"seconds": harness.measure(command, folder).cpu_seconds},
    }
    figures = harness.medians(trials, repeats)
    return [figures["ours"]["events"], figures["ours"]["seconds"], figures["theirs"]["seconds"]]


PARTS = {
    "expand": (expand, network_cases, "Expansion", ["Species"], "BNG2.pl"),
    "odes": (solve, network_cases, "ODEs", [], "run_network"),
    "free": (simulate, free_cases, "Network-free", ["Events"], "NFsim"),
}


def compare(part: str, only: list[str], repeats: int) -> Iterator[Measure]:
    """Prints the table of one part. Its summary is of the corpus's cases if there are any."""
    measure, cases, title, sizes, peer = PARTS[part]
    rows: list[list[str | float]] = []
    gains: dict[Case, float] = {}
    for case in (case for case in cases() if any(text in case.name for text in only)):
        with tempfile.TemporaryDirectory() as scratch:
            figures = measure(case, Path(scratch), repeats)
        gains[case] = figures[-1] / max(figures[-2], 1e-9)
        rows.append([case.name, *figures, gains[case]])
    if not rows:
        return
    harness.print_table(title, ["Case", *sizes, "CPU s", f"{peer}'s", f"Speed / {peer}'s"], rows)
    published = [gain for case, gain in gains.items() if case.path.is_relative_to(CORPUS)]
    counted = published or list(gains.values())
    yield Measure(f"Speed / {peer}'s, geometric mean", statistics.geometric_mean(counted))
    yield Measure(f"Speed / {peer}'s, lowest", min(counted))


def main() -> None:
    """Measures the chosen parts."""
    parser = harness.parser(__doc__, PARTS)
    purpose = "measure only the cases that have one of these texts in their names"
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help=purpose)
    options = parser.parse_args()
    parts = (compare(part, options.only, options.repeats) for part in options.parts)
    harness.print_measures([measure for part in parts for measure in part], options.repeats)


if __name__ == "__main__":
    main()
