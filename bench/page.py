"""How the page responds in Chromium: Pause, typing, a second worker, and its size."""

import gzip
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word
from kappa import all_cases, cascade, ten_million_agents

DIST = harness.ROOT / "dist"


def in_page(measure: str, *files: Path) -> Figures:
    """One measure of `responsiveness.ts`."""
    command: list[Word] = ["tsx", harness.ROOT / "bench" / "responsiveness.ts", measure, *files]
    return harness.json_line(harness.measure(command, harness.ROOT).stdout)


def median(repeats: int, measure: str, *files: Path) -> Figures:
    """The medians of that measure."""
    return harness.medians({measure: partial(in_page, measure, *files)}, repeats)[measure]


def pause(folder: Path, repeats: int) -> Iterator[Measure]:
    """With many rules, and while ten million agents are created and then simulated."""
    cases = [case for case in all_cases(folder) if case.name in ("cascade-300", "yeast-pheromone")]
    for case in [*cases, ten_million_agents(folder)]:
        waits = median(repeats, "pause", *case.files)
        yield Measure(f"Pause in ms, median, {case.name}", waits["median_ms"])
        yield Measure(f"Pause in ms, worst of 15, {case.name}", waits["worst_ms"])


def typing(folder: Path, repeats: int) -> Iterator[Measure]:
    """In a model of 10,000 rules."""
    waits = median(repeats, "typing", *cascade(folder, 10_000, 100).files)
    yield Measure("Key to frame in ms, median, 10,000 rules", waits["median_ms"])
    yield Measure("Key to frame in ms, worst, 10,000 rules", waits["worst_ms"])


def workers(_folder: Path, repeats: int) -> Iterator[Measure]:
    """An ensemble of the opening model."""
    seconds = median(repeats, "workers", harness.ROOT / "static/examples/kappa/01-abc.ka")
    yield Measure("Two workers / one", seconds["one"] / seconds["two"])


def size(_folder: Path, _repeats: int) -> Iterator[Measure]:
    """What a first visit loads, and the single file."""
    single = DIST / "bindery.html"
    loaded = (len(gzip.compress(path.read_bytes())) for path in DIST.iterdir() if path != single)
    yield Measure("Site in MB, with gzip", sum(loaded) / 1e6)
    yield Measure("Single file in MB", single.stat().st_size / 1e6)


def main() -> None:
    """Measures the chosen parts."""
    parts = {part.__name__: part for part in (pause, typing, workers, size)}
    arguments = harness.parser(__doc__, parts).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        found = [parts[name](Path(scratch), arguments.repeats) for name in arguments.parts]
        harness.print_measures([measure for part in found for measure in part], arguments.repeats)


if __name__ == "__main__":
    main()
