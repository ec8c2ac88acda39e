"""Stochastic runs on networks: against rebop and bngsim, as they grow, and for Kappa models."""

import random
import statistics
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

# Kappa models with a million agents and few species. The last is the corpus's.
CROWDS = [harness.MODELS / "relay-1m", harness.CORPUS / "kappa" / "bench" / "abc-1m"]
CROWD_EVENTS = 1_000_000
BILLION_TIME = 100


def write_program(path: Path, reactions: Sequence[Reaction], start: dict[str, int]) -> Path:
    """Writes a network as LBS that plots one species."""
    lines = [f"init {name} {amount}" for name, amount in start.items()]
    for left, right, constant in reactions:
        lines.append(f"{' + '.join(left.split())} ->{{{constant}}} {' + '.join(right.split())}")
    path.write_text(f"directive plot {next(iter(start))}\n" + " |\n".join(lines))
    return path


def write_net(path: Path, reactions: Sequence[Reaction], start: dict[str, int]) -> Path:
    """Writes a network in BioNetGen's `.net` format, with one observable."""
    sides = (side.split() for left, right, _ in reactions for side in (left, right))
    names = dict.fromkeys([*start, *(name for side in sides for name in side)])
    numbers = {name: str(number) for number, name in enumerate(names, 1)}

    def side(text: str) -> str:
        return ",".join(numbers[name] for name in text.split()) or "0"

    blocks = {
        "parameters": [f"k{index} {it[2]}" for index, it in enumerate(reactions)],
        "species": [f"{name}() {start.get(name, 0)}" for name in names],
        "reactions": [f"{side(it[0])} {side(it[1])} k{at}" for at, it in enumerate(reactions)],
        "groups": ["first 1"],
    }
    with path.open("w") as file:
        for title, lines in blocks.items():
            numbered = "".join(f"{number} {line}\n" for number, line in enumerate(lines, 1))
            file.write(f"begin {title}\n{numbered}end {title}\n")
    return path


def in_bngsim(model: Path, duration: float, rows: int) -> Figures:
    """Times the exact simulation alone, after a short run that lets bngsim prepare the model."""
    # Imported here, so that comparing two builds needs no package.
    import bngsim

    solver = bngsim.Simulator(bngsim.Model.from_net(model), method="ssa")
    solver.run(t_span=(0, duration / 1e6), n_points=2, seed=1)
    started = time.process_time()
    solver.run(t_span=(0, duration), n_points=rows + 1, seed=1, start="initial")
    return {"simulate_seconds": time.process_time() - started}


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


def against_peers(folder: Path, repeats: int) -> list[Measure]:
    """All simulate the same stretch of time. The faster of rebop's two forms is compared."""
    net = write_net(folder / "vilar.net", VILAR, VILAR_START)
    trials = {
        "Bindery": partial(harness.simulate, *vilar(folder, VILAR_TIME)),
        "bngsim": partial(in_bngsim, net, VILAR_TIME, ROWS),
        "rebop, dense": partial(vilar_in_rebop, sparse=False),
        "rebop, sparse": partial(vilar_in_rebop, sparse=True),
    }
    results = harness.medians(trials, repeats)
    seconds = {name: figures["simulate_seconds"] for name, figures in results.items()}
    title = f"Vilar oscillator, about {harness.rounded(results['Bindery']['events'])} events"
    harness.print_table(title, ["Solver", "CPU s"], seconds.items())
    ours, bngsim, *rebop = seconds.values()
    return [
        Measure("Speed / rebop's", min(rebop) / ours),
        Measure("Speed / bngsim's", bngsim / ours),
    ]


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


def scaling(folder: Path, repeats: int) -> list[Measure]:
    """Every reaction is about as active as every other, which is the worst case for the caches."""
    rows: list[tuple[str, float, float]] = []
    for size in SIZES:
        net = write_net(folder / f"sparse-{size}.net", *sparse_network(size))
        trials = {
            "ours": partial(harness.simulate, *sparse(folder, size, EVENTS)),
            "bngsim": partial(in_bngsim, net, EVENTS / (100 * size), 1),
        }
        ours, theirs = harness.medians(trials, repeats).values()
        rows.append(
            (f"{size:,}", 1e9 / ours["rate"], 1e9 * theirs["simulate_seconds"] / ours["events"])
        )
    harness.print_table("Sparsely coupled networks", ["Reactions", "ns an event", "bngsim's"], rows)
    return [Measure("Cost of an event, 10,000 reactions / 100", rows[-1][1] / rows[0][1])]


def methods(_folder: Path, repeats: int) -> list[Measure]:
    """The three stochastic methods on the same events, and the memory for more molecules."""
    measures: list[Measure] = []
    for case in (folder for folder in CROWDS if folder.exists()):
        run = partial(harness.simulate, case / "model.ka", *harness.event_limit(CROWD_EVENTS))
        trials = {
            name: partial(run, "--method", name) for name in ["stochastic", "network", "leap"]
        }
        trials["network, 1,000x the amounts"] = partial(trials["network"], "-rescale", 1000)
        results = harness.medians(trials, repeats)
        keys = ["rate", "load_seconds", "peak_mib"]
        rows: list[list[str | float]] = [
            [name, *(figures[key] for key in keys)] for name, figures in results.items()
        ]
        harness.print_table(case.name, ["Method", "Events/s", "Load s", "Peak MiB"], rows)
        default, network, leap, larger = results.values()
        memory = larger["peak_mib"] / network["peak_mib"]
        measures += [
            Measure(f"{case.name}: speed of network / default", network["rate"] / default["rate"]),
            Measure(f"{case.name}: speed of leap / default", leap["rate"] / default["rate"]),
            Measure(f"{case.name}: memory of network with 1,000x the amounts", memory),
        ]
    return measures


def billion(folder: Path) -> Path:
    """The model relay-1m in a thousand times the volume."""
    text = (harness.MODELS / "relay-1m" / "model.ka").read_text()
    path = folder / "relay-1g.ka"
    path.write_text(text.replace("e-6", "e-9").replace("00000 ", "00000000 "))
    return path


def billion_natively(folder: Path, repeats: int) -> list[Measure]:
    """The whole process, with the rows of a plot."""
    flags: list[Word] = ["-l", BILLION_TIME, "-p", "auto", "-seed", 1, "--method", "leap"]
    command: list[Word] = [harness.program(), "run", billion(folder), *flags]
    seconds = statistics.median(harness.measure(command).cpu_seconds for _ in range(repeats))
    return [Measure("CPU s for 10^9 molecules by leaps", seconds)]


def billion_in_page(folder: Path, repeats: int) -> list[Measure]:
    """The same run in Chromium, by the clock."""
    script = harness.ROOT / "bench" / "leaps.ts"
    command: list[Word] = ["tsx", script, "--until", BILLION_TIME, billion(folder)]
    runs = (
        harness.json_line(harness.measure(command, harness.ROOT).stdout) for _ in range(repeats)
    )
    seconds = statistics.median(run["seconds"] for run in runs)
    return [Measure("Seconds for 10^9 molecules by leaps, in the page", seconds)]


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
    parts = {
        "vilar": against_peers,
        "scaling": scaling,
        "methods": methods,
        "billion": billion_natively,
        "page": billion_in_page,
    }
    arguments = harness.parser(__doc__, parts, has_baseline=True).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.baseline:
            harness.print_workloads(workloads(Path(scratch)), arguments)
            return
        results = (parts[name](Path(scratch), arguments.repeats) for name in arguments.parts)
        measures = [measure for result in results for measure in result]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
