"""What the benchmarks share: measuring a process, comparing two builds and printing tables."""

import argparse
import functools
import importlib.util
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "bench" / "models"
CORPUS = ROOT.parent / "shared" / "corpus"
"""Other people's models. They are measured too if they are there."""

Word = str | Path | float
Figures = dict[str, float]


@dataclass(frozen=True)
class Process:
    """What a finished process wrote and cost."""

    stdout: str
    stderr: str
    cpu_seconds: float
    wall_seconds: float
    peak_mib: float
    """Never less than this script's own size, which a child inherits when it starts."""


@functools.cache
def program() -> Path:
    """The program that $BINDERY names, or else a fresh release build."""
    if named := os.environ.get("BINDERY"):
        return Path(named).resolve()
    subprocess.run(["cargo", "build", "--release", "-p", "bindery-cli"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "bindery"


def bionetgen() -> Path:
    """The folder that has BNG2.pl, and run_network and NFsim under `bin`."""
    package = importlib.util.find_spec("bionetgen")
    if package is None or package.origin is None:
        raise SystemExit(
            "BioNetGen comes with the Python package bionetgen, which is not installed"
        )
    return Path(package.origin).parent / ("bng-mac" if sys.platform == "darwin" else "bng-linux")


def measure(command: Sequence[Word], folder: Path | None = None) -> Process:
    """Runs a command in `folder`, or in an empty one, and ends the benchmark if it fails."""
    words = [str(word) for word in command]
    with (
        tempfile.TemporaryDirectory() as scratch,
        tempfile.TemporaryFile("w+") as stdout,
        tempfile.TemporaryFile("w+") as stderr,
    ):
        started = time.perf_counter()
        child = subprocess.Popen(words, cwd=folder or scratch, stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(child.pid, 0)
        wall_seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if child.returncode != 0:
            raise SystemExit(f"{' '.join(words)} failed:\n{stderr.read()}")
        peak_mib = usage.ru_maxrss / (2**20 if platform.system() == "Darwin" else 2**10)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Process(stdout.read(), stderr.read(), cpu_seconds, wall_seconds, peak_mib)


def json_line(text: str) -> Figures:
    """The numbers in the last line of `text` that is a JSON object."""
    line = next(line for line in reversed(text.splitlines()) if line.startswith("{"))
    return {key: value for key, value in json.loads(line).items() if isinstance(value, int | float)}


def simulate(*arguments: Word, build: Path | None = None) -> Figures:
    """The `--stats` of `bindery run`, with `rate` in events per CPU second."""
    process = measure([build or program(), "run", *arguments, "--no-log", "--stats"])
    return {"peak_mib": process.peak_mib} | with_rate(json_line(process.stderr))


def event_limit(events: int) -> list[Word]:
    """The flags for a run of so many events from seed 1, which writes next to no rows."""
    return ["-u", "event", "-l", events, "-p", events, "-seed", 1]


def with_rate(figures: Figures) -> Figures:
    """Adds `rate` to figures that have `events` and `simulate_seconds`."""
    return figures | {"rate": figures["events"] / max(figures["simulate_seconds"], 1e-9)}


def medians(trials: Mapping[str, Callable[[], Figures]], repeats: int) -> dict[str, Figures]:
    """The median of each figure of each trial. They take turns, so a busy spell slows all."""
    rounds = [{name: trial() for name, trial in trials.items()} for _ in range(repeats)]
    return {
        name: {key: statistics.median(each[name][key] for each in rounds) for key in figures}
        for name, figures in rounds[0].items()
    }


def parser(
    description: str | None, parts: Iterable[str] = (), has_baseline: bool = False
) -> argparse.ArgumentParser:
    """A parser for `--repeats`, for `--parts` if there are any, and perhaps for `--baseline`."""
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--repeats", type=positive, default=3, help="measurements for each median")
    if choices := list(parts):
        result.add_argument("--parts", nargs="+", choices=choices, default=choices)
    if has_baseline:
        purpose = "another build of Bindery to compare with, in place of the other measurements"
        result.add_argument("--baseline", type=executable, metavar="PROGRAM", help=purpose)
        purpose = "compare only the cases that have one of these texts in their names"
        result.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help=purpose)
    return result


def positive(text: str) -> int:
    """Reads a count."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def executable(text: str) -> Path:
    """Finds a program by its path or its name."""
    if found := shutil.which(text):
        return Path(found).resolve()
    raise argparse.ArgumentTypeError(f"{text} is not a program")


def hardware() -> str:
    """The processor, to be quoted with the figures."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores, {platform.system()}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Prints Markdown. Numbers get three significant digits."""
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        cells = (cell if isinstance(cell, str) else rounded(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def rounded(value: float) -> str:
    """Three significant digits, and no exponent on a large number."""
    short = f"{value:.3g}"
    return f"{float(short):,.0f}" if abs(value) >= 100 else short


class Measure(NamedTuple):
    """A figure for the closing table, such as the ratio of two others."""

    name: str
    value: float


def print_measures(measures: Iterable[Measure], repeats: int) -> None:
    """Prints the closing table, and the machine that it holds for."""
    if rows := list(measures):
        print_table("Summary", ["Measure", "Value"], rows)
    print(f"\nMedians of {repeats} on {hardware()}.")


Workloads = Mapping[str, Sequence[Word]]
"""The arguments of `bindery run`, by the name of the case."""

LEAST_SPEED = 0.95
"""A case that is slower than this, over the baseline, is measured for longer and then named."""


def cost(run: Figures) -> float:
    """Seconds an event, since two builds may differ in their events. For ODEs, all the seconds."""
    return max(run["simulate_seconds"], 1e-9) / max(run["events"], 1)


def compare_builds(arguments: Sequence[Word], baseline: Path, repeats: int) -> Figures:
    """Runs one case on both builds in turns. Each goes first in every other turn."""
    ours: list[Figures] = []
    theirs: list[Figures] = []
    speeds: list[float] = []
    sides = [(program(), ours), (baseline, theirs)]
    # One busy spell can spoil a few turns, so a case that looks slow gets three times as many.
    for turn in range(3 * repeats):
        if turn == repeats and statistics.median(speeds) >= LEAST_SPEED:
            break
        for build, runs in sides:
            runs.append(simulate(*arguments, build=build))
        sides.reverse()
        speeds.append(cost(theirs[-1]) / cost(ours[-1]))

    def median(runs: list[Figures], key: str) -> float:
        return max(statistics.median(run[key] for run in runs), 1e-9)

    return {
        "Turns": len(speeds),
        "CPU s": median(ours, "simulate_seconds"),
        "Baseline's": median(theirs, "simulate_seconds"),
        "Speed": statistics.median(speeds),
        "Lowest": min(speeds),
        "Highest": max(speeds),
        "Of best runs": min(map(cost, theirs)) / min(map(cost, ours)),
        "Load time": median(ours, "load_seconds") / median(theirs, "load_seconds"),
        "Memory": median(ours, "peak_mib") / median(theirs, "peak_mib"),
    }


def print_workloads(workloads: Workloads, options: argparse.Namespace) -> None:
    """Measures the cases that `--only` picks, beside `--baseline` if there is one."""
    chosen = {
        name: run for name, run in workloads.items() if any(it in name for it in options.only)
    }
    if not chosen:
        raise SystemExit(f"--only matches none of the cases: {'; '.join(workloads)}")
    if options.baseline:
        print_comparison(chosen, options.baseline, options.repeats)
        return
    trials = {name: functools.partial(simulate, *run) for name, run in chosen.items()}
    keys = ["simulate_seconds", "rate", "load_seconds", "peak_mib"]
    rows: list[list[str | float]] = [
        [name, *(figures[key] for key in keys)]
        for name, figures in medians(trials, options.repeats).items()
    ]
    print_table("Cases", ["Case", "CPU s", "Events/s", "Load s", "Peak MiB"], rows)
    print_measures([], options.repeats)


def print_comparison(workloads: Workloads, baseline: Path, repeats: int) -> None:
    """Prints the ratios of each case, and names the cases that have become slower."""
    results = {name: compare_builds(run, baseline, repeats) for name, run in workloads.items()}
    rows: list[list[str | float]] = [[name, *each.values()] for name, each in results.items()]
    print_table(f"{program()} against {baseline}", ["Case", *next(iter(results.values()))], rows)
    speeds = {name: figures["Speed"] for name, figures in results.items()}
    slow = [name for name, speed in speeds.items() if speed < LEAST_SPEED]
    print(
        "\nFrom Speed on, each column is this build's figure over the baseline's. Speed is the"
        "\nmedian of the turns, and Lowest and Highest show how much they varied.\n"
        f"\nThe geometric mean of Speed is {statistics.geometric_mean(speeds.values()):.3f}."
        f"\nSpeed is under {LEAST_SPEED} in: {'; '.join(slow) or 'no case'}."
        f"\nMeasured on {hardware()}."
    )
