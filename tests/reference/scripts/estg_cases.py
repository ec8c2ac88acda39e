"""The cases of eSTG."""

import math
from collections.abc import Iterator
from itertools import product

from reactions import Amounts, Network, Reaction, total
from results import ODE, Case

BRANCHING = Network(
    {"Stem": 1},
    [
        Reaction("Stem", "Stem Stem", 0.35),
        Reaction("Stem", "Stem Mature", 0.2),
        Reaction("Stem", "", 0.45),
        Reaction("Mature", "Shed", 0.1 / 1.5),
        Reaction("Mature", "", 0.9 / 1.5),
    ],
    {name: total(name) for name in ("Stem", "Mature", "Shed")},
    bounds={"Stem": 45, "Mature": 24, "Shed": 14},
    copies=20,
)


def room(n: Amounts, places: int) -> float:
    """The share of the places that is free."""
    return max(0.0, 1 - n["Cell"] / places)


NICHE = Network(
    {"Cell": 6, "grown": 0},
    [
        Reaction("Cell", "Cell Cell", lambda n: 1.2 * room(n, 30) * n["Cell"]),
        Reaction("Cell", "", lambda n: 0.5 * n["grown"] * n["Cell"]),
    ],
    {"Cell": total("Cell")},
    trigger=lambda n: {"grown": 1} if n["Cell"] >= 20 else {},
)

LOGISTIC = Network(
    {"Cell": 4},
    [
        Reaction("Cell", "Cell Cell", lambda n: 1.5 * room(n, 40) * n["Cell"]),
        Reaction("Cell", "", lambda n: 1.5 * (1 - room(n, 40)) * n["Cell"]),
    ],
    {"Cell": total("Cell")},
)

SEASONS = Network(
    {"Dormant": 1},
    [
        Reaction("Dormant", "Active", 0.6, lambda time: 1 - math.cos(2 * time)),
        Reaction("Active", "Dormant", 0.4 * 0.75, lambda time: time),
        Reaction("Active", "", 0.4 * 0.25, lambda time: time),
    ],
    {name: total(name) for name in ("Dormant", "Active")},
    copies=30,
)


def telomeres() -> Network:
    """A species for each length. Each child of a division draws its own change."""
    names = ["Old", "Cell1", "Cell2"]
    reactions = []
    for length in (1, 2):
        children = {names[length - 1]: 0.6, names[length]: 0.4}
        for (first, p), (second, q) in product(children.items(), repeat=2):
            reactions.append(Reaction(names[length], f"{first} {second}", 0.5 * p * q))
        reactions += [Reaction(names[length], "Cell2", 0.1), Reaction(names[length], "", 0.4)]
    observables = {"Cell": total("Cell1 Cell2"), "Old": total("Old")}
    bounds = {"Cell1": 30, "Cell2": 20, "Old": 65}
    return Network({"Cell2": 1}, reactions, observables, bounds, copies=20)


def cases() -> Iterator[Case]:
    """All by their master equation, and those without a latch or a conversion as ODEs too."""
    with_odes = {"branching": BRANCHING, "logistic": LOGISTIC, "seasons": SEASONS}
    for name, network in (with_odes | {"niche": NICHE, "telomeres": telomeres()}).items():
        yield Case(f"estg/{name}.estg", network.solve_master_equation())
    for name, network in with_odes.items():
        yield Case(f"estg/{name}.estg", network.solve_odes(), ODE)
