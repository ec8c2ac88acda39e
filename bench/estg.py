"""The memory of an eSTG lineage tree, and the speed with and without it."""

import tempfile
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Target, Word

# Every event adds two nodes, and half of all nodes stay alive, which is the costliest case.
GROWTH = "A -> 1 {A,A}\ninit A 1\n"

FEEDBACK = "A -> 1 {A,A}_(clamp(1 - |A| / 2000, 0, 1)) | {0}_ow\ninit A 1000\n"

MODELS = {
    "growth": GROWTH,
    "feedback": FEEDBACK,
    "a rate that follows the time": FEEDBACK.replace("-> 1", "-> (1 + sin(time))"),
    "ten random states": FEEDBACK + "state x[10] of A = 0 next x + choose(1: 0.01, 0: ow)\n",
}

NODES = 1_000_000
EVENTS = 1_000_000


def simulate(text: str, events: int, *flags: Word) -> Figures:
    """A run that writes next to no rows."""
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "model.estg"
        model.write_text(text)
        limits: list[Word] = ["-u", "event", "-l", events, "-p", events, "-seed", 1]
        return harness.simulate(model, *limits, *flags)


def main() -> None:
    """Measures each model, and then the whole process at a million nodes."""
    repeats = harness.parser(__doc__).parse_args().repeats
    rows: list[list[str | float]] = []
    for name, text in MODELS.items():
        trial = partial(simulate, text, EVENTS)
        both = harness.medians({"tree": trial, "none": partial(trial, "--no-tree")}, repeats)
        rows.append([name, *(each[key] for key in ("rate", "peak_mib") for each in both.values())])
    header = ["Model", "Events/s", "Without the tree", "Peak MiB", "Without the tree"]
    harness.print_table(f"{EVENTS:,} events", header, rows)
    peak = harness.medians({"": partial(simulate, GROWTH, NODES // 2)}, repeats)[""]["peak_mib"]
    name = "Bytes a node at a million nodes, the whole process included"
    harness.print_targets([Target(name, peak * 2**20 / NODES, at_most=64)], repeats)


if __name__ == "__main__":
    main()
