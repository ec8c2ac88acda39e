"""Fits from the same random starts as SciPy on libRoadRunner, and the time to solve public problems."""

import csv
import json
import math
import os
import random
import sys
import tempfile
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word

PROBLEMS = harness.CORPUS / "fitting"
PEER = harness.ROOT / "bench" / "peers" / "scipy_fit.py"

SOLVED_WITHIN = 1.92
"""A fit this near to the best log-likelihood lies within its 95% intervals, and counts as solved."""

CASCADE = {
    "bind": (["L", "R"], ["C"], 0.05),
    "release": (["C"], ["L", "R"], 0.3),
    "activate": (["C", "K"], ["C", "P"], 0.2),
    "reverse": (["P"], ["K"], 0.8),
    "degrade": (["C"], [], 0.06),
}
"""Our own problem: the reactants, products and true rate constant of each reaction."""
AMOUNTS = {"L": 20, "R": 10, "C": 0, "K": 50, "P": 0}
NOISE = {"C": 0.2, "P": 1.0}
TIMES = [0.25, 0.5, 1, 1.5, 2, 3, 5, 8, 12, 20, 30, 45, 60]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Writes a TSV file."""
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter="\t").writerows([header, *rows])


def cascade_sbml() -> str:
    """The model of our own problem."""

    def side(kind: str, names: list[str]) -> str:
        terms = "".join(f'<speciesReference species="{name}"/>' for name in names)
        return f"<listOf{kind}>{terms}</listOf{kind}>" if names else ""

    species = "".join(
        f'<species id="{name}" compartment="cell" initialConcentration="{amount}"/>'
        for name, amount in AMOUNTS.items()
    )
    rates = "".join(f'<parameter id="{name}" value="{it[2]}"/>' for name, it in CASCADE.items())
    reactions = "".join(
        f'<reaction id="r_{name}">{side("Reactants", left)}{side("Products", right)}<kineticLaw>'
        '<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>'
        f"{''.join(f'<ci>{it}</ci>' for it in [name, *left])}</apply></math></kineticLaw></reaction>"
        for name, (left, right, _) in CASCADE.items()
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>'
        '<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>'
        f"<listOfSpecies>{species}</listOfSpecies><listOfParameters>{rates}</listOfParameters>"
        f"<listOfReactions>{reactions}</listOfReactions></model></sbml>"
    )


def write_cascade(folder: Path) -> Path:
    """Writes our own problem, whose data are its model's values with seeded noise."""
    (folder / "model.xml").write_text(cascade_sbml())
    kinds = ["condition", "observable", "measurement"]
    files = {f"{kind}_files": [f"{kind}s.tsv"] for kind in kinds} | {"sbml_files": ["model.xml"]}
    problem = folder / "cascade.yaml"
    problem.write_text(json.dumps({"parameter_file": "parameters.tsv", "problems": [files]}))
    values = {name: it[2] for name, it in CASCADE.items()}
    values |= {f"sd_{name}": level for name, level in NOISE.items()}
    header = [
        "parameterId",
        "parameterScale",
        "lowerBound",
        "upperBound",
        "nominalValue",
        "estimate",
    ]
    rows = [(name, "log10", 1e-4, 1e3, value, 1) for name, value in values.items()]
    write_table(folder / "parameters.tsv", header, rows)
    write_table(folder / "conditions.tsv", ["conditionId"], [["only"]])
    header = ["observableId", "observableFormula", "noiseFormula"]
    write_table(folder / "observables.tsv", header, [(f"y{it}", it, f"sd_{it}") for it in NOISE])
    header = ["observableId", "simulationConditionId", "time", "measurement"]
    places = [(f"y{name}", "only", time) for name in NOISE for time in TIMES]
    write_table(folder / "measurements.tsv", header, [(*place, 0) for place in places])
    exact = json.loads(fit(problem, "--evaluate").stdout)["measurements"]
    chance = random.Random(1)
    noisy = [chance.gauss(it["model"], it["sd"]) for it in exact]
    pairs = zip(places, noisy, strict=True)
    write_table(folder / "measurements.tsv", header, [(*place, value) for place, value in pairs])
    return problem


def fit(*arguments: Word) -> harness.Process:
    """A call of `bindery fit` that prints JSON."""
    return harness.measure([harness.program(), "fit", *arguments, "-seed", 1, "--json"])


def write_starts(problem: Path, count: int, path: Path) -> None:
    """Writes starts that are spread evenly over the logarithms of the bounds."""
    with next(problem.parent.glob("parameters*.tsv")).open(newline="") as file:
        unknowns = [row for row in csv.DictReader(file, delimiter="\t") if row["estimate"] == "1"]
    bounds = [
        [math.log(float(row[end])) for end in ("lowerBound", "upperBound")] for row in unknowns
    ]
    chance = random.Random(1)
    starts = [[math.exp(chance.uniform(*ends)) for ends in bounds] for _ in range(count)]
    write_table(path, [row["parameterId"] for row in unknowns], starts)


def compare(name: str, problem: Path, count: int, repeats: int, folder: Path) -> list[Measure]:
    """Both search from every start on one thread. Our time is that of the whole command."""
    starts = folder / "starts.tsv"
    write_starts(problem, count, starts)
    ends: dict[str, list[float]] = {}

    def ours() -> Figures:
        process = fit(problem, "--start-values", starts, "--no-intervals", "--jobs", 1)
        found = json.loads(process.stdout)
        ends["Bindery"] = found["start_objectives"]
        return {"seconds": process.cpu_seconds, "simulations": found["simulations"]}

    def theirs() -> Figures:
        output = harness.measure([sys.executable, PEER, problem, starts]).stdout
        ends["SciPy"] = json.loads(output.splitlines()[-1])["start_objectives"]
        return harness.json_line(output)

    results = harness.medians({"Bindery": ours, "SciPy": theirs}, repeats)
    best = min(min(objectives) for objectives in ends.values())
    rows: list[list[str | float]] = []
    for tool, figures in results.items():
        solved = sum(objective < best + SOLVED_WITHIN for objective in ends[tool])
        figures["each"] = figures["seconds"] / solved if solved else math.inf
        lowest = f"{min(ends[tool]):.4f}"
        rows.append(
            [tool, lowest, solved, figures["simulations"], figures["seconds"], figures["each"]]
        )
    header = ["Tool", "Best", "Starts that solve it", "Simulations", "CPU s", "CPU s a solution"]
    harness.print_table(f"{name} from {count} starts", header, rows)
    own, other = results.values()
    return [
        Measure(
            f"{name}: speed over SciPy's, for all the starts", other["seconds"] / own["seconds"]
        ),
        Measure(f"{name}: speed over SciPy's, for a solution", other["each"] / own["each"]),
    ]


def arguments_of(folder: Path) -> list[Word]:
    """The arguments that fit a public problem."""
    case = json.loads((folder / "case.json").read_text())
    if "problem" in case:
        return [folder / case["problem"]]
    words: list[Word] = [folder / "model.bngl", "--data", *sorted(folder.glob("*.exp"))]
    for name, bounds in case["parameters"].items():
        words += ["--fit", f"{name}={bounds['lower']}:{bounds['upper']}"]
    return words + (["--normalise", "first"] if "by its first row" in case["objective"] else [])


def solve(*arguments: Word) -> Figures:
    """The figures of a fit with as many starts as it chooses, on two threads."""
    process = fit(*arguments, "--jobs", 2)
    return harness.json_line(process.stdout.replace("\n", "")) | {"clock": process.wall_seconds}


def solve_public(repeats: int) -> None:
    """Prints the time to solve each problem of the corpus, without and with its intervals."""
    rows: list[list[str | float]] = []
    for path in sorted(PROBLEMS.glob("*/case.json")):
        if (target := json.loads(path.read_text()).get("solved_below")) is None:
            continue
        call = partial(solve, *arguments_of(path.parent))
        trials = {"search": partial(call, "--no-intervals"), "whole": call}
        search, whole = harness.medians(trials, repeats).values()
        verdict = "yes" if search["objective"] < target else "no"
        starts = f"{search['agreeing_starts']:.0f} of {search['starts']:.0f}"
        found = [f"{search['objective']:.7g}", f"{target:.7g}", verdict, starts]
        rows.append([path.parent.name, *found, search["clock"], whole["clock"]])
    header = [
        "Problem",
        "Objective",
        "Target",
        "Solved",
        "Starts that agree",
        "Clock s",
        "With intervals",
    ]
    harness.print_table("Public problems on two threads", header, rows)


def main() -> None:
    """Without the corpus, only our own problem is measured."""
    parser = harness.parser(__doc__, ["scipy", "public"])
    parser.add_argument("--starts", type=harness.positive, default=100)
    parser.set_defaults(repeats=1)
    arguments = parser.parse_args()
    # Idle threads of NumPy's linear algebra would count towards SciPy's CPU time.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    measures = []
    if "scipy" in arguments.parts:
        with tempfile.TemporaryDirectory() as scratch:
            problems = {path.parent.name: path for path in PROBLEMS.glob("boehm/*.yaml")}
            problems["cascade"] = write_cascade(Path(scratch))
            for name, path in problems.items():
                measures += compare(name, path, arguments.starts, arguments.repeats, Path(scratch))
    if "public" in arguments.parts and PROBLEMS.is_dir():
        solve_public(arguments.repeats)
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
