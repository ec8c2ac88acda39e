"""The ODE solver against libRoadRunner: published models at equal accuracy, and large stiff ones."""

import csv
import itertools
import json
import random
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import harness
import network
from harness import Figures, Measure, Word
from network import Reaction

PEERS = harness.ROOT / "bench" / "peers"
ROWS = 101

PYSB_EXAMPLES = {
    "bax_pore": 100,
    "bax_pore_sequential": 100_000,
    "bngwiki_egfr_simple": 40,
    "bngwiki_enzymatic_cycle_mm": 100,
    "bngwiki_simple": 100,
    "earm_1_0": 21_600,
    "earm_1_3": 21_600,
    "expression_observables": 40,
    "fixed_initial": 0.5,
    "fricker_2010_apoptosis": 21_600,
    "hello_pysb": 40,
    "kinase_cascade": 1200,
    "localfunc": 10,
    "michment": 50,
    "move_connected": 10,
    "robertson": 40,
    "schloegl": 100,
    "synth_deg": 40,
    "time": 10,
    "tutorial_a": 10,
    "tyson_oscillator": 100,
    # Importing this one keeps later examples from defining their names.
    "explicit": 40,
}
"""The duration of each."""

FITTING = {"boehm": 240, "crauste": 28, "petab-suite": 10}
"""The duration for the models in each folder."""

THEIR_TOLERANCE = 1e-8
REFERENCE_TOLERANCE = 1e-12
OUR_TOLERANCES = [1e-7, 5e-8, 2e-8, 1e-8, 5e-9, 2e-9, 1e-9, 5e-10, 2e-10, 1e-10, 1e-11]
PRINTED_ERROR = 1e-11
"""No error counts as smaller than this, since Bindery writes 12 digits."""

LARGE_DURATION = 100
GIVE_UP_SECONDS = 10
"""libRoadRunner is stopped after solving a large network for so long."""

Curves = dict[str, list[float]]


class Case(NamedTuple):
    """A model, and the time up to which it is solved."""

    model: Path
    duration: float


def tolerances(relative: float) -> list[Word]:
    """The flags of both programs. The absolute tolerance keeps its default ratio to the other."""
    return ["--rtol", relative, "--atol", 1e-4 * relative]


def bindery(case: Case, runs: int, *flags: Word) -> Figures:
    """The seconds of one run in an ensemble, with starting it and collecting its rows."""
    times: list[Word] = ["-l", case.duration, "-p", case.duration / (ROWS - 1)]
    ensemble: list[Word] = ["--runs", runs, "--jobs", 1, "-seed", 1]
    figures = harness.simulate(case.model, "--method", "ode", *times, *ensemble, *flags)
    return figures | {"simulate_seconds": figures["simulate_seconds"] / runs}


def roadrunner(case: Case, tolerance: float, *flags: Word) -> Figures:
    """The seconds of one call of libRoadRunner's `simulate`."""
    command: list[Word] = [sys.executable, PEERS / "libroadrunner.py", *case, "--rows", ROWS]
    return harness.json_line(harness.measure([*command, *tolerances(tolerance), *flags]).stdout)


def our_curves(case: Case, tolerance: float, output: Path) -> Curves:
    """The amounts that Bindery finds."""
    bindery(case, 1, *tolerances(tolerance), "-o", output)
    curves: Curves = {}
    for row in csv.DictReader(it for it in output.read_text().splitlines() if it[0] != "#"):
        curves.setdefault(row["observable"], []).append(float(row["mean"]))
    output.unlink()
    return curves


def their_curves(case: Case, tolerance: float, output: Path) -> Curves:
    """The amounts that libRoadRunner finds."""
    roadrunner(case, tolerance, "--output", output)
    curves: Curves = json.loads(output.read_text())
    return curves


def error(curves: Curves, reference: Curves) -> float:
    """The largest error in any row, as a share of the peak of its species.

    A peak counts as at least a millionth of the highest, since the absolute tolerance rules there.
    """
    peaks = {name: max(map(abs, values)) for name, values in reference.items()}
    least = 1e-6 * max(peaks.values())
    return max(
        abs(seen - expected) / max(peaks[name], least)
        for name, values in reference.items()
        for seen, expected in zip(curves[name], values, strict=True)
    )


def at_equal_accuracy(case: Case, folder: Path, repeats: int) -> Figures:
    """Times Bindery at the widest tolerance at which its error is no larger than the peer's."""
    reference = their_curves(case, REFERENCE_TOLERANCE, folder / "curves.json")
    allowed = error(their_curves(case, THEIR_TOLERANCE, folder / "curves.json"), reference)
    allowed = max(allowed, PRINTED_ERROR)
    for tolerance in OUR_TOLERANCES:
        if (
            ours := error(our_curves(case, tolerance, folder / "curves.csv"), reference)
        ) <= allowed:
            break
    else:
        raise SystemExit(f"Bindery does not reach libRoadRunner's accuracy on {case.model}")
    runs = 30 if len(reference) > 20 else 200
    trials = {
        "ours": partial(bindery, case, runs, *tolerances(tolerance)),
        "theirs": partial(roadrunner, case, THEIR_TOLERANCE, "--runs", runs),
    }
    our_time, their_time = (
        it["simulate_seconds"] for it in harness.medians(trials, repeats).values()
    )
    return {
        "Species": len(reference),
        "Our rtol": tolerance,
        "Our error": ours,
        "Theirs": allowed,
        "Our ms": 1000 * our_time,
        "Their ms": 1000 * their_time,
        "Time / theirs": our_time / their_time,
    }


def published(folder: Path, repeats: int) -> list[Measure]:
    """PySB's examples, and the corpus's fitting problems if they are there."""
    harness.measure([sys.executable, PEERS / "pysb_examples.py", folder, *PYSB_EXAMPLES])
    cases = {name: Case(folder / f"{name}.xml", end) for name, end in PYSB_EXAMPLES.items()}
    for name, end in FITTING.items():
        models = sorted(harness.CORPUS.glob(f"fitting/{name}/**/*.xml"))
        distinct = {model.read_bytes(): model for model in reversed(models)}
        cases |= {model.parent.name: Case(model, end) for model in sorted(distinct.values())}
    results = {name: at_equal_accuracy(case, folder, repeats) for name, case in cases.items()}
    rows: list[list[str | float]] = [[name, *each.values()] for name, each in results.items()]
    harness.print_table("At equal accuracy", ["Model", *next(iter(results.values()))], rows)
    ratios = [figures["Time / theirs"] for figures in results.values()]
    return [
        Measure("Time / libRoadRunner's, geometric mean", statistics.geometric_mean(ratios)),
        Measure("Time / libRoadRunner's, worst", max(ratios)),
    ]


def random_network(species: int) -> tuple[list[Reaction], dict[str, int]]:
    """Random conversions and exchanges, with constants that span six powers of ten."""
    generator = random.Random(2)
    reactions, start = network.sparse_network(2 * species)
    stiff: list[Reaction] = []
    for pair in zip(reactions[::2], reactions[1::2], strict=True):
        factor = 10 ** generator.uniform(-3, 3)
        stiff += [(left, right, factor * constant) for left, right, constant in pair]
    return stiff, {name: generator.randrange(1, 200) for name in start}


def multisite(sites: int) -> tuple[list[Reaction], dict[str, int]]:
    """A protein with two shapes, whose sites are each free, bound to a kinase or phosphorylated."""
    reactions: list[Reaction] = []
    for shape, *states in itertools.product("TR", *["ubp"] * sites):
        name, speed = shape + "".join(states), 1 if shape == "T" else 5
        reactions.append((name, "TR"[shape == "T"] + name[1:], 0.1 * (1 + name.count("p"))))
        for site, state in enumerate(states, 1):
            free, bound, modified = (name[:site] + it + name[site + 1 :] for it in "ubp")
            reactions += {
                "u": [(f"{name} K", bound, 10.0 * site)],
                "b": [(name, f"{free} K", 1e4), (name, f"{modified} K", speed / site)],
                "p": [(name, free, 0.05)],
            }[state]
    return reactions, {"T" + "u" * sites: 1000, "K": 300}


def large(folder: Path, repeats: int) -> list[Measure]:
    """The peer only gets the network with fewer reactions, and only once, since it loads slowly."""
    networks = {"Random": random_network(4400), "Multisite": multisite(7)}
    cases = {
        name: Case(network.write_program(folder / f"{name}.lbs", *each), LARGE_DURATION)
        for name, each in networks.items()
    }
    ours = harness.medians({name: partial(bindery, it, 1) for name, it in cases.items()}, repeats)
    rows: list[list[str | float]] = [
        [name, len(networks[name][0]), each["simulate_seconds"], each["peak_mib"]]
        for name, each in ours.items()
    ]
    harness.print_table("4,400 species, stiff", ["Network", "Reactions", "CPU s", "Peak MiB"], rows)
    exported = Case(folder / "random.xml", LARGE_DURATION)
    command: list[Word] = [harness.program(), "export", cases["Random"].model, "--to", "sbml"]
    harness.measure([*command, "-o", exported.model])
    theirs = roadrunner(exported, THEIR_TOLERANCE, "--give-up", GIVE_UP_SECONDS)
    name = "Time / libRoadRunner's, 4,400 species" + ("" if theirs["finished"] else ", at most")
    return [Measure(name, ours["Random"]["simulate_seconds"] / theirs["simulate_seconds"])]


def main() -> None:
    """Runs the chosen parts."""
    parts = {"published": published, "large": large}
    arguments = harness.parser(__doc__, parts).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measures = [parts[name](Path(scratch), arguments.repeats) for name in arguments.parts]
    harness.print_measures(itertools.chain(*measures), arguments.repeats)


if __name__ == "__main__":
    main()
