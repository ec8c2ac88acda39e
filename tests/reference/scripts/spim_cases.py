"""The cases of SPiM."""

from collections.abc import Iterator

from reactions import Network, Reaction, total
from results import Case

DELAYS = Network(
    {"S0": 1},
    [
        Reaction("S0", "S1", 1.2),
        Reaction("S1", "S2", 1.2),
        Reaction("S2", "Done Done", 1.2),
        *(Reaction(f"S{stage}", "", 0.3) for stage in range(3)),
    ],
    {"first": total("S0"), "last": total("S2"), "done": total("Done")},
    copies=30,
)

# Two guns send with a weight of 2 each.
CHANNELS = Network(
    {"Single": 31, "Big": 12},
    [
        Reaction("Single Single", "Pair", 0.02),
        Reaction("Pair", "Single Single", 0.6),
        Reaction("Big", "Small", 0.05 * 4 * 3),
        Reaction("Small", "", 0.05 * 4),
    ],
    {
        "targets": total("Big Big Big Small"),
        "single": total("Single"),
        "pairs": total("Pair"),
        "big": total("Big"),
    },
)

PRIVATE_BONDS = Network(
    {"E": 10, "S": 40},
    [Reaction("E S", "ES", 0.08), Reaction("ES", "E S", 2), Reaction("ES", "E P", 1.5)],
    {"free enzyme": total("E"), "substrate": total("S"), "product": total("P")},
)

INSTANT = Network(
    {},
    [
        Reaction("", "left", 16 * 3 / 4),
        Reaction("", "right", 16 / 4),
        Reaction("left", "", 0.8),
        Reaction("right", "", 0.8),
    ],
    {"left": total("left"), "right": total("right")},
    bounds={"left": 60, "right": 35},
)

# There is always one desk, so the walkers are independent.
DATA = Network(
    {"W0": 1},
    [
        Reaction("W0", "W1", 2),
        Reaction("W1", "W2", 1),
        Reaction("W2", "Slow", 3),
        *(Reaction(f"W{step}", "Quick", 0.5) for step in range(3)),
        Reaction("Quick", "Count1", 0.7),
        Reaction("Slow", "Count2", 0.7),
    ],
    {"waiting": total("Quick Slow"), "quick": total("Count1"), "slow": total("Count2")},
    copies=30,
)


def cases() -> Iterator[Case]:
    """All by their master equation."""
    networks = {
        "delays": DELAYS,
        "channels": CHANNELS,
        "private-bonds": PRIVATE_BONDS,
        "instant": INSTANT,
        "data": DATA,
    }
    for name, network in networks.items():
        yield Case(f"spim/{name}.spi", network.solve_master_equation())
