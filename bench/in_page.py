"""The speed of networks, SPiM and eSTG in Chromium, beside the command's on the same run."""

import tempfile
from functools import partial
from pathlib import Path

import estg
import harness
import network
import spim
from harness import Figures, Word


def cases(folder: Path) -> dict[str, tuple[Path, float]]:
    """Each model with a time limit that takes some millions of events."""
    feedback = folder / "feedback.estg"
    feedback.write_text(estg.FEEDBACK)
    vilar = network.write_program(folder / "vilar.lbs", network.VILAR, network.VILAR_START)
    sparse = network.write_program(folder / "sparse.lbs", *network.sparse_network(1000))
    return {
        "Network, Vilar oscillator": (vilar, network.VILAR_TIME),
        "Network, 1,000 reactions": (sparse, 50),
        "SPiM, shared channels": (spim.write(folder, "shared channels", 1000), 10_000),
        "SPiM, private bonds": (spim.write(folder, "private bonds", 1000), 2000),
        "eSTG, feedback": (feedback, 2000),
    }


def in_page(model: Path, limit: float) -> Figures:
    """A run with the plot showing. Its seconds are those of the clock."""
    command: list[Word] = ["tsx", harness.ROOT / "bench" / "browser.ts", "--until", limit, model]
    return harness.with_rate(harness.json_line(harness.measure(command, harness.ROOT).stdout))


def main() -> None:
    """Prints one table."""
    repeats = harness.parser(__doc__).parse_args().repeats
    rows: list[list[str | float]] = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (model, limit) in cases(Path(scratch)).items():
            trials = {
                "native": partial(harness.simulate, model, "-l", limit, "-p", limit, "-seed", 1),
                "page": partial(in_page, model, limit),
            }
            native, page = (each["rate"] for each in harness.medians(trials, repeats).values())
            rows.append([name, native, page, page / native])
    header = ["Case", "Native events/s", "In the browser", "Browser speed / native"]
    harness.print_table("In the page", header, rows)
    harness.print_measures([], repeats)


if __name__ == "__main__":
    main()
