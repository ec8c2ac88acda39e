"""The cases of Kappa 4 and Kappa 3."""

import math
from collections.abc import Iterator

from kappa_tools import kasim_ensemble
from reactions import Amounts, Network, Reaction, total
from results import ODE, Case

BINDING = Network(
    {"A": 30, "B": 25, "C": 15},
    [
        Reaction("A B", "AB", 0.04),
        Reaction("AB", "A B", 0.6),
        Reaction("A B C", "ABC", 0.002),
        Reaction("ABC", "A B C", 0.5),
    ],
    {
        "pairs": total("AB"),
        "triples": total("ABC"),
        "free A times free B": lambda n: n["A"] * n["B"],
    },
)


def symmetry(pair_divisor: int, duel_divisor: int) -> Network:
    """A dimer has two embeddings, so it parts at twice the rule's rate."""
    return Network(
        {"H": 41, "T": 30},
        [
            Reaction("H H", "HH", 0.02 / pair_divisor),
            Reaction("HH", "H H", 2 * 0.4 / pair_divisor),
            Reaction("T T", "Tp T", 0.01 / duel_divisor),
        ],
        {"paired": total("HH HH"), "marked": total("Tp")},
    )


ENZYME = Network(
    {"K": 8, "S": 30, "ATP": 40},
    [
        Reaction("K S", "KS", 0.1),
        Reaction("KS", "K S", 3),
        Reaction("KS ATP", "K Sp ADP", 0.1),
        Reaction("Sp", "S", lambda n: 4 * n["Sp"] / (5 + n["Sp"])),
    ],
    {"bound": total("KS"), "marked": total("Sp"), "ADP made": total("ADP")},
)

TURNOVER = Network(
    {"RL": 10},
    [
        Reaction("", "L", 8),
        *(Reaction(left, right, 0.7) for left, right in [("L", ""), ("RL", "R"), ("RpL", "Rp")]),
        Reaction("R L", "RL", 0.4),
        Reaction("Rp L", "RpL", 0.4),
        Reaction("RL", "RpL", 2),
        Reaction("RpL", "Rp L", 1.5),
        Reaction("Rp", "R", 1),
        Reaction("RpL", "R L", 1),
    ],
    {"free L": total("L"), "bound": total("RL RpL"), "marked": total("Rp RpL")},
    bounds={"L": 40},
)

COUNTERS = Network(
    {"P0": 1},
    [
        *(Reaction(f"P{k}", f"P{k + 1}", 0.5 * (4 - k)) for k in range(4)),
        *(Reaction(f"P{k}", f"P{k - 1}", 0.8) for k in range(1, 5)),
        *(Reaction(f"P{k}", f"P{k - 3}", 0.7) for k in (3, 4)),
    ],
    {"none": total("P0"), "few": total("P0 P1"), "many": total("P3 P4")},
    copies=30,
)


def rings(radius: float) -> Network:
    """Chains and rings by length. The ends of a chain of n are n - 1 bonds apart."""
    size, join, close, cut = 14, 0.15, 1, 0.4
    reactions = []
    for n in range(2, size + 1):
        for first in range(1, n):
            parts = f"chain{first} chain{n - first}"
            reactions += [Reaction(parts, f"chain{n}", join), Reaction(f"chain{n}", parts, cut)]
        reactions.append(Reaction(f"chain{n}", f"ring{n}", close if n - 1 <= radius else join))
        reactions.append(Reaction(f"ring{n}", f"chain{n}", n * cut))
    observables = {
        "chains": total(" ".join(f"chain{n}" for n in range(1, size + 1))),
        "monomers": total("chain1"),
        **{f"rings of {n}": total(f"ring{n}") for n in (2, 3, 4)},
    }
    return Network({"chain1": size}, reactions, observables)


def add_ten(n: Amounts) -> Amounts:
    """An amount of 9.5 rounds up."""
    return {"A": n["A"] + 10}


def mark_three(n: Amounts) -> Amounts:
    """A rule is applied as often as it matches."""
    marked = min(3, n["A"])
    return {"A": n["A"] - marked, "Ap": n["Ap"] + marked}


# `repeat` is tested after a firing, so the last dose is that of time 3.
INTERVENTIONS = Network(
    {"A": 20, "k": 0.4},
    [Reaction("A", "Ap", lambda n: n["k"] * n["A"])],
    {"plain": total("A"), "marked": total("Ap")},
    timed=[
        (1, add_ten),
        (1.75, mark_three),
        (2, add_ten),
        (2.25, lambda n: {"k": 2 * n["k"]}),
        (3, add_ten),
        (4.25, lambda _: {"A": 0}),
    ],
    trigger=lambda n: {"Ap": n["Ap"] - 10} if n["Ap"] > 24 else {},
)

INFINITE_RATES = Network(
    {},
    [
        Reaction("", "left", 12 / 2),
        Reaction("", "right", 12 / 2),
        Reaction("left", "", 0.8),
        Reaction("right", "", 1.6),
    ],
    {"new": total(""), "left": total("left"), "right": total("right")},
    bounds={"left": 45, "right": 35},
)

DAYLIGHT = Network(
    {},
    [
        Reaction("", "A", 10, lambda time: 1 - math.cos(2 * time)),
        Reaction("A", "", 0.3, lambda time: time),
    ],
    {"A": total("A")},
    bounds={"A": 80},
)

LINKS = Network(
    {"K": 10, "S": 25},
    [
        *(Reaction(f"K {free}", f"K{free}", 0.06) for free in ("S", "Sp")),
        *(Reaction(f"K{free}", f"K {free}", 1) for free in ("S", "Sp")),
        Reaction("KS", "KSp", 1.5),
        Reaction("Sp", "S", 0.6),
    ],
    {"bound": total("KS KSp"), "marked and free": total("Sp"), "marked": total("Sp KSp")},
)


def clear_twice(n: Amounts) -> Amounts:
    """The directive of prefix.ka, which ends once it has fired twice."""
    return {"B": n["B"] - 5, "spent": n["spent"] + 1} if n["B"] > 7 and n["spent"] < 2 else {}


PREFIX = Network(
    {"A": 15, "spent": 0},
    [
        Reaction("", "B", 8),
        Reaction("A", "Ap", 0.7),
        *(Reaction(f"{state} B", state, 0.06) for state in ("A", "Ap")),
        *(Reaction(f"{state} B", "A", 0.06) for state in ("A", "Ap")),
    ],
    {"marked": total("Ap"), "B": total("B"), "clearings": total("spent")},
    bounds={"B": 35},
    trigger=clear_twice,
)


def cases() -> Iterator[Case]:
    """Exact values where the states can be listed, and KaSim's elsewhere."""
    with_odes = {
        "kappa/binding.ka": BINDING,
        "kappa/symmetry.ka": symmetry(1, 1),
        "kappa/enzyme.ka": ENZYME,
        "kappa/turnover.ka": TURNOVER,
        "kappa/counters.ka": COUNTERS,
        "kappa3/links.ka": LINKS,
    }
    without_odes = {
        "kappa/rings.ka": rings(math.inf),
        "kappa/radius.ka": rings(2),
        "kappa/interventions.ka": INTERVENTIONS,
        "kappa/infinite-rates.ka": INFINITE_RATES,
        "kappa3/prefix.ka": PREFIX,
    }
    for model, network in (with_odes | without_odes).items():
        yield Case(model, network.solve_master_equation())
    for model, network in with_odes.items():
        yield Case(model, network.solve_odes(), ODE)
    for convention, network in {"pattern": symmetry(2, 2), "rule": symmetry(2, 1)}.items():
        options = {"symmetry": convention}
        yield Case("kappa/symmetry.ka", network.solve_master_equation(), options)
        yield Case("kappa/symmetry.ka", network.solve_odes(), options | ODE)
    yield Case("kappa/daylight.ka", DAYLIGHT.solve_master_equation(), {"exact-time": "true"})
    yield Case("kappa/daylight.ka", DAYLIGHT.solve_odes(), ODE)

    signalling = kasim_ensemble("kappa/signalling.ka")
    yield Case("kappa/signalling.ka", signalling)
    # This KaSim reads no Kappa 3, so the same model in Kappa 4 stands for it.
    yield Case("kappa3/signalling.ka", signalling)
    for model in ("kappa/gel.ka", "kappa/thermostat.ka"):
        yield Case(model, kasim_ensemble(model))
