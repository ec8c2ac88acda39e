"""How the page responds in Chromium: Pause, typing, a second worker, and its size."""

import gzip
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Target, Word
from kappa import Case, cascade

DIST = harness.ROOT / "dist"


def in_page(measure: str, *files: Path) -> Figures:
    """One measure of `responsiveness.ts`."""
    command: list[Word] = ["tsx", harness.ROOT / "bench" / "responsiveness.ts", measure, *files]
    return harness.json_line(harness.measure(command, harness.ROOT).stdout)


def median(repeats: int, measure: str, *files: Path) -> Figures:
    """The medians of that measure."""
    return harness.medians({measure: partial(in_page, measure, *files)}, repeats)[measure]


def pause(folder: Path, repeats: int) -> Iterator[Target]:
    """With many rules, and while ten million agents are created and then simulated."""
    extra = folder / "more.ka"
    extra.write_text("%init: 750000 A(), B()\n%init: 7500000 C()\n")
    models = {
        "yeast": Case.read("yeast-pheromone").files,
        "10 million agents": [*Case.read("abc-1m").files, extra],
    }
    for name, files in models.items():
        waits = median(repeats, "pause", *files)
        yield Target(f"Pause in ms, median, {name}", waits["median_ms"], at_most=100)
        yield Target(f"Pause in ms, worst of 15, {name}", waits["worst_ms"], at_most=100)


def typing(folder: Path, repeats: int) -> Iterator[Target]:
    """In a model of 10,000 rules."""
    waits = median(repeats, "typing", *cascade(folder, 10_000, 100).files)
    yield Target("Key to frame in ms, median, 10,000 rules", waits["median_ms"], at_most=33)
    yield Target("Key to frame in ms, worst, 10,000 rules", waits["worst_ms"], at_most=100)


def workers(_folder: Path, repeats: int) -> Iterator[Target]:
    """An ensemble of the opening model."""
    seconds = median(repeats, "workers", harness.ROOT / "static/examples/kappa/01-abc.ka")
    yield Target("Two workers / one", seconds["one"] / seconds["two"], at_least=1.7)


def size(_folder: Path, _repeats: int) -> Iterator[Target]:
    """What a first visit loads, and the single file."""
    single = DIST / "bindery.html"
    loaded = (len(gzip.compress(path.read_bytes())) for path in DIST.iterdir() if path != single)
    yield Target("Site in MB, with gzip", sum(loaded) / 1e6, at_most=2)
    yield Target("Single file in MB", single.stat().st_size / 1e6, at_most=8)


def main() -> None:
    """Measures the chosen parts."""
    parts = {part.__name__: part for part in (pause, typing, workers, size)}
    arguments = harness.parser(__doc__, parts).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        found = [parts[name](Path(scratch), arguments.repeats) for name in arguments.parts]
        harness.print_targets([target for part in found for target in part], arguments.repeats)


if __name__ == "__main__":
    main()
