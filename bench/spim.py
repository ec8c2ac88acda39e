"""The cost of a SPiM event as the processes grow in number, and memory over a long run."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import harness
from harness import Figures, Measure, Workloads

# `scale` multiplies the numbers of processes and the volume, so the mixture stays the same.
MODELS = {
    "shared channels": """
        new meet@(1.0 / float_of_int scale):chan
        new part@(0.5 / float_of_int scale):chan
        let A() = !meet; Ab() and Ab() = !part; A()
        let B() = ?meet; Bb() and Bb() = ?part; B()
        run (scale of A() | scale of B())
    """,
    "private bonds": """
        new meet@(4.0 / float_of_int scale):chan(chan)
        let A() = (new bond@1.0:chan !meet(bond); !bond; A())
        let B() = ?meet(bond); ?bond; B()
        run (scale of A() | scale of B())
    """,
    "polymer": """
        new grow@(3.0 / float_of_int scale):chan(chan)
        let Free() = ?grow(left); Tip(left)
        and Tip(left:chan) =
          (new right@0.5:chan do !grow(right); Inner(left, right) or !left; Free())
        and Inner(left:chan, right:chan) = ?right; Tip(left)
        let Seed() = (new right@0.5:chan !grow(right); ?right; Seed())
        run ((scale / 12) of Seed() | scale of Free())
    """,
}

SCALES = (100, 1000, 10_000, 100_000)
EVENTS = 2_000_000


def write(folder: Path, name: str, scale: int) -> Path:
    """One of the models as a file."""
    path = folder / f"{name.replace(' ', '-')}-{scale}.spi"
    path.write_text(f"val scale = {scale}\n{MODELS[name]}")
    return path


def simulate(model: Path, events: int) -> Figures:
    """A run that writes next to no rows."""
    return harness.simulate(model, *harness.event_limit(events))


def scaling(folder: Path, repeats: int) -> Iterator[Measure]:
    """Each model at each scale, with the worst rise in cost from one scale to the next."""
    rows: list[list[str | float]] = []
    for name in MODELS:
        trials = {str(n): partial(simulate, write(folder, name, n), EVENTS) for n in SCALES}
        rates = [figures["rate"] for figures in harness.medians(trials, repeats).values()]
        rows.append([name, *rates])
        worst = max(small / large for small, large in pairwise(rates))
        yield Measure(f"Cost of an event with 10x processes, {name}", worst)
    harness.print_table("Events per second", ["Model", *(f"{n:,}" for n in SCALES)], rows)


def memory(folder: Path, repeats: int) -> Iterator[Measure]:
    """Every second event makes a channel, and every other one abandons a channel."""
    model = write(folder, "private bonds", 100_000)
    trials = {f"{n:,}": partial(simulate, model, 2 * n) for n in (1_000_000, 10_000_000)}
    peaks = {name: each["peak_mib"] for name, each in harness.medians(trials, repeats).items()}
    harness.print_table("Memory", ["Bindings and unbindings", "Peak MiB"], peaks.items())
    short, long = peaks.values()
    yield Measure("Memory after 10x the bindings", long / short)


def workloads(folder: Path, share: float = 1, scales: Sequence[int] = SCALES) -> Workloads:
    """The cases on which two builds are compared, for a share of their usual length."""
    limit = harness.event_limit(int(share * EVENTS))
    return {
        f"SPiM, {name}, {n:,}": [write(folder, name, n), *limit] for name in MODELS for n in scales
    }


def main() -> None:
    """Measures the chosen parts."""
    parts = {"scaling": scaling, "memory": memory}
    arguments = harness.parser(__doc__, parts, has_baseline=True).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.baseline:
            harness.print_workloads(workloads(Path(scratch)), arguments)
            return
        measures = [
            measure
            for part in arguments.parts
            for measure in parts[part](Path(scratch), arguments.repeats)
        ]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
