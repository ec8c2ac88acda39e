"""The cases of LBS and the flat format."""

from collections.abc import Iterator
from itertools import product

from reactions import Network, Reaction, total
from results import ODE, Case

EXPRESSION = Network(
    {},
    [
        Reaction("", "nuclear", 5),
        Reaction("nuclear", "rna", 2),
        Reaction("rna", "rna protein", 1),
        Reaction("rna", "", 1.5),
        Reaction("protein", "", 1.5),
    ],
    {
        "cell[nucleus[rna]]": total("nuclear"),
        "cell[rna]": total("rna"),
        "cell[Protein]": total("protein"),
    },
    bounds={"nuclear": 22, "rna": 25, "protein": 30},
)


def dimers(on: float) -> Network:
    """`on` is the constant for each ordered pair."""
    return Network(
        {"A": 50},
        [Reaction("A A", "AA", on), Reaction("AA", "A A", 0.4), Reaction("AA", "A", 2 * 3 * 0.05)],
        {"A": total("A"), "A-A": total("AA")},
    )


def sites() -> Network:
    """One substrate, named by its five sites. Two kinases act on the first four."""
    states = ["".join(bits) for bits in product("01", repeat=5)]
    kinases, mark, unmark = 2, 0.5, 0.6
    reactions = []
    for state, site in product(states, range(5)):
        if state[site] == "1":
            continue
        marked = f"{state[:site]}1{state[site + 1 :]}"
        if site < 4:
            reactions.append(Reaction(state, marked, kinases * mark * (1 if site < 2 else 2)))
        elif "1" in state[:2]:
            reactions.append(Reaction(state, marked, mark))
        reactions.append(Reaction(marked, state, unmark))
    observables = {
        "S": total("00000"),
        "S{a, b, c, d, e}": total("11111"),
        "S{a=v, b=w, c=x, d=y, e}": total(" ".join(it for it in states if it.endswith("1"))),
    }
    return Network({"00000": 1}, reactions, observables, copies=25)


def choices(ligands: int) -> Network:
    """One variation."""
    return Network(
        {"L": ligands, "R1": 12, "R2": 15},
        [
            *(Reaction(f"L {receptor}", f"L{receptor}", 0.05) for receptor in ("R1", "R2")),
            *(Reaction(f"L{receptor}", f"L {receptor}", 0.7) for receptor in ("R1", "R2")),
            Reaction("LR2", "LR2p", 1.2),
            Reaction("LR2p", "L R2", 0.7),
        ],
        {"L": total("L"), "L-R1": total("LR1"), "L-R2{p}": total("LR2p")},
    )


FEEDBACK = Network(
    {},
    [Reaction("", "P", lambda n: 30 / (1 + (n["P"] / 8) ** 2)), Reaction("P", "", lambda _: 6)],
    {"cell[P]": total("P")},
    bounds={"P": 70},
)

ROBERTSON = Network(
    {"A": 1},
    [Reaction("A", "B", 0.04), Reaction("B B", "B C", 3e7), Reaction("B C", "A C", 1e4)],
    {name: total(name) for name in "ABC"},
)

BRUSSELATOR = Network(
    {"X": 1, "Y": 1},
    [
        Reaction("", "X", 1),
        Reaction("X X Y", "X X X", 1),
        Reaction("X", "Y", 3),
        Reaction("X", "", 1),
    ],
    {name: total(name) for name in "XY"},
)


def cases() -> Iterator[Case]:
    """Each program as a Markov chain and as ODEs, and two that are only ODEs."""
    networks = {"expression": EXPRESSION, "sites": sites(), "feedback": FEEDBACK}
    for name, network in networks.items():
        yield Case(f"lbs/{name}.lbs", network.solve_master_equation())
        yield Case(f"lbs/{name}.lbs", network.solve_odes(), ODE)
    yield Case("lbs/dimers.lbs", dimers(0.05 / 2).solve_master_equation())
    yield Case("lbs/dimers.lbs", dimers(0.05).solve_odes(), ODE)
    yield Case("lbs/choices.lbs", choices(30).solve_master_equation(), {"variation": "2"})
    yield Case("lbs/choices.lbs", choices(10).solve_odes(), {"variation": "1"} | ODE)
    yield Case("lbs/robertson.crn", ROBERTSON.solve_odes(list(range(0, 4001, 400))))
    yield Case("lbs/brusselator.crn", BRUSSELATOR.solve_odes(list(range(0, 21, 2))))
