"""What an ensemble gains from a second thread, and what it spends outside the event loop."""

import tempfile
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure

# It starts in its steady state, so one long run does the same events as many short ones.
MODEL = """
%agent: A(x)
%agent: B(x)
'bind' A(x[.]), B(x[.]) <-> A(x[1]), B(x[1]) @ 0.02, 1
%init: 50 A(), B()
%init: 50 A(x[1]), B(x[1])
%obs: 'free' |A(x[.])|
%obs: 'bound' |A(x[_])|
"""
TIME = 50
PERIOD = 1


def ensemble(model: Path, runs: int, jobs: int) -> Figures:
    """The cost of an ensemble, from compiling to the last run."""
    flags = ["-l", TIME, "-p", PERIOD, "-seed", 1, "--runs", runs, "--jobs", jobs]
    return harness.simulate(model, *map(str, flags))


def main() -> None:
    """Compares ensembles with each other, and with a bare run of as many events."""
    parser = harness.parser(__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    arguments = parser.parse_args()
    runs = arguments.runs
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "binding.ka"
        model.write_text(MODEL)
        trials = {
            "one long run": partial(harness.simulate, model, "-l", TIME * runs, "-p", 0),
            "1 thread": partial(ensemble, model, runs, 1),
            "2 threads": partial(ensemble, model, runs, 2),
            "a tenth of the runs": partial(ensemble, model, runs // 10, 1),
        }
        results = harness.medians(trials, arguments.repeats)
    rows = [
        (name, figures["events"], figures["simulate_seconds"], figures["wall_seconds"])
        for name, figures in results.items()
    ]
    harness.print_table(f"{runs:,} runs", ["Trial", "Events", "CPU s", "Clock s"], rows)
    bare, one, two, tenth = results.values()
    in_loop = one["events"] / bare["rate"] / (one["load_seconds"] + one["simulate_seconds"])
    measures = [
        Measure("Speed of two threads / one", one["wall_seconds"] / two["wall_seconds"]),
        Measure("Share of time outside the event loop", 1 - in_loop),
        Measure("Memory with 10x runs", one["peak_mib"] / tenth["peak_mib"]),
    ]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
