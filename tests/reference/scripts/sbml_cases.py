"""The cases of SBML."""

from collections.abc import Iterator, Sequence
from importlib.metadata import version

import roadrunner
from reactions import Amounts, Network, Reaction, total
from results import FOLDER, ODE, TIMES, Case, Curves


def pumping(n: Amounts) -> float:
    """The law reads the concentration in a volume of 2."""
    return 12 * (n["P"] / 2) / (4 + n["P"] / 2)


BURSTS = Network(
    {"Gene": 2, "P": 6},
    [Reaction("Gene", "Gene P P P", 4), Reaction("P", "", 0.6), Reaction("P", "", pumping)],
    {"Gene": total("Gene"), "P": total("P"), "pumping": pumping},
    bounds={"P": 160},
)

# In SBML the row at an event's time shows what it did, so it comes just before that row here.
EVENTS = Network(
    {"M": 50},
    [Reaction("M M", "D", 0.02 / 2), Reaction("D", "M M", 0.5)],
    {"M": total("M"), "D": total("D")},
    timed=[(2.5 - 1e-12, lambda n: {"M": n["M"] + 20})],
    trigger=lambda n: {"D": 10} if n["D"] > 17 else {},
)


def solve(model: str, names: Sequence[str], times: Sequence[float] = TIMES) -> Case:
    """The ODEs of the file itself, by libRoadRunner. A species is given as its amount."""
    runner = roadrunner.RoadRunner(str(FOLDER / model))
    runner.integrator.relative_tolerance = 1e-12
    runner.integrator.absolute_tolerance = 1e-14
    rows = runner.simulate(0, times[-1], len(times), list(names))
    values = {name: list(rows[name]) for name in names}
    return Case(model, Curves(f"libRoadRunner {version('libroadrunner')}", times, values), ODE)


def cases() -> Iterator[Case]:
    """Markov chains by their master equation, and ODEs by libRoadRunner."""
    yield Case("sbml/bursts.xml", BURSTS.solve_master_equation())
    yield Case("sbml/events.xml", EVENTS.solve_master_equation())
    yield solve("sbml/bursts.xml", list(BURSTS.observables))
    yield solve("sbml/events.xml", list(EVENTS.observables), list(range(11)))
    names = ["Outside", "Inside", "Product", "harvests", "cell"]
    yield solve("sbml/growing-cell.xml", names, list(range(11)))
