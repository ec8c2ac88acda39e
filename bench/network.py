"""The stochastic solver of networks: against rebop, and as the network grows."""

import random
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word, Workloads

Reaction = tuple[str, str, float]
"""Reactants and products, each separated by spaces, and a constant of mass action."""

# The oscillator of Vilar, Kueh, Barkai and Leibler (2002).
VILAR: list[Reaction] = [
    ("Da A", "Dpa", 1),
    ("Dr A", "Dpr", 1),
    ("Dpa", "Da A", 50),
    ("Dpr", "Dr A", 100),
    ("Da", "Da Ma", 50),
    ("Dr", "Dr Mr", 0.01),
    ("Dpa", "Dpa Ma", 500),
    ("Dpr", "Dpr Mr", 50),
    ("Ma", "Ma A", 50),
    ("Mr", "Mr R", 5),
    ("A R", "C", 2),
    ("C", "R", 1),
    ("Ma", "", 10),
    ("Mr", "", 0.5),
    ("A", "", 1),
    ("R", "", 0.2),
]
VILAR_START = {"Da": 1, "Dr": 1}
VILAR_TIME = 4000
ROWS = 200

SIZES = [100, 1000, 10_000]
EVENTS = 2_000_000


def write_program(path: Path, reactions: Sequence[Reaction], start: dict[str, int]) -> Path:
    """Writes a network as LBS that plots one species."""
    lines = [f"init {name} {amount}" for name, amount in start.items()]
    for left, right, constant in reactions:
        lines.append(f"{' + '.join(left.split())} ->{{{constant}}} {' + '.join(right.split())}")
    path.write_text(f"directive plot {next(iter(start))}\n" + " |\n".join(lines))
    return path


def vilar_in_rebop(sparse: bool) -> Figures:
    """Times the compiled core alone, without rebop's conversion of the result."""
    # Imported here, so that comparing two builds needs no package.
    import rebop

    solver = rebop.Gillespie()
    for left, right, constant in VILAR:
        solver.add_reaction(constant, left.split(), right.split())
    solver.gillespie.set_init(VILAR_START)
    started = time.process_time()
    solver.gillespie.run(VILAR_TIME, ROWS, params={}, seed=1, sparse=sparse, var_names=["Da"])
    return {"simulate_seconds": time.process_time() - started}


def vilar(folder: Path, duration: float) -> list[Word]:
    """The arguments for a run of the oscillator."""
    model = write_program(folder / "vilar.lbs", VILAR, VILAR_START)
    return [model, "-l", duration, "-p", duration / ROWS, "-seed", 1]


def against_rebop(folder: Path, repeats: int) -> Measure:
    """Both simulate the same stretch of time. The faster of rebop's two forms is the peer."""
    trials = {
        "Bindery": partial(harness.simulate, *vilar(folder, VILAR_TIME)),
        "rebop, dense": partial(vilar_in_rebop, sparse=False),
        "rebop, sparse": partial(vilar_in_rebop, sparse=True),
    }
    results = harness.medians(trials, repeats)
    seconds = {name: figures["simulate_seconds"] for name, figures in results.items()}
    title = f"Vilar oscillator, about {harness.rounded(results['Bindery']['events'])} events"
    harness.print_table(title, ["Solver", "CPU s"], seconds.items())
    ours, *theirs = seconds.values()
    return Measure("Speed / rebop's", min(theirs) / ours)


def sparse_network(size: int) -> tuple[list[Reaction], dict[str, int]]:
    """Random conversions and exchanges, each with its reverse, so that it starts in balance."""
    generator = random.Random(1)
    names = [f"S{index}" for index in range(size // 2)]
    reactions: list[Reaction] = []
    for index in range(size // 2):
        a, b, c, d = generator.sample(names, 4)
        left, right, constant = (a, b, 1.0) if index % 2 else (f"{a} {b}", f"{c} {d}", 0.01)
        reactions += [(left, right, constant), (right, left, constant)]
    return reactions, dict.fromkeys(names, 100)


def sparse(folder: Path, size: int, events: float) -> list[Word]:
    """The arguments for about so many events of a sparse network."""
    model = write_program(folder / f"sparse-{size}.lbs", *sparse_network(size))
    return [model, "-l", events / (100 * size), "-p", 0, "-seed", 1]


def scaling(folder: Path, repeats: int) -> Measure:
    """Every reaction is about as active as every other, which is the worst case for the caches."""
    trials = {f"{n:,}": partial(harness.simulate, *sparse(folder, n, EVENTS)) for n in SIZES}
    costs = {name: 1e9 / each["rate"] for name, each in harness.medians(trials, repeats).items()}
    harness.print_table("Sparsely coupled networks", ["Reactions", "ns an event"], costs.items())
    smallest, *_, largest = costs.values()
    return Measure("Cost of an event, 10,000 reactions / 100", largest / smallest)


def workloads(folder: Path, share: float = 1) -> Workloads:
    """The cases on which two builds are compared, for a share of their usual length."""
    oscillator = vilar(folder, share * VILAR_TIME)
    return {
        "Network, Vilar": oscillator,
        "Network, Vilar as ODEs": [*oscillator, "--method", "ode"],
        **{f"Network, {n:,} reactions": sparse(folder, n, share * EVENTS) for n in SIZES},
    }


def main() -> None:
    """Runs the chosen parts."""
    parts = {"vilar": against_rebop, "scaling": scaling}
    arguments = harness.parser(__doc__, parts, has_baseline=True).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.baseline:
            harness.print_workloads(workloads(Path(scratch)), arguments)
            return
        measures = [parts[name](Path(scratch), arguments.repeats) for name in arguments.parts]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
