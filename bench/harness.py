"""What the benchmarks share: finding the program, measuring a process and printing tables."""

import argparse
import functools
import json
import os
import platform
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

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


def simulate(*arguments: Word) -> Figures:
    """The `--stats` of `bindery run`, with `rate` in events per CPU second."""
    process = measure([program(), "run", *arguments, "--no-log", "--stats"])
    return {"peak_mib": process.peak_mib} | with_rate(json_line(process.stderr))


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


def parser(description: str | None, parts: Iterable[str] = ()) -> argparse.ArgumentParser:
    """A parser for `--repeats`, and for `--parts` if there are any to choose from."""
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--repeats", type=int, default=3, help="measurements for each median")
    if choices := list(parts):
        result.add_argument("--parts", nargs="+", choices=choices, default=choices)
    return result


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


@dataclass(frozen=True)
class Target:
    """A measured value and the bound that it should keep."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    def row(self) -> list[str | float]:
        """The name, the value, the bound and the verdict."""
        bounds = {"at least": self.at_least, "at most": self.at_most}
        text = ", ".join(f"{side} {bound:g}" for side, bound in bounds.items() if bound is not None)
        is_low = self.at_least is not None and self.value < self.at_least
        is_high = self.at_most is not None and self.value > self.at_most
        return [self.name, self.value, text, "MISSED" if is_low or is_high else "met"]


def print_targets(targets: Iterable[Target], repeats: int) -> None:
    """Prints the closing table, and the machine that it holds for."""
    rows = [target.row() for target in targets]
    print_table("Targets", ["Measure", "Value", "Target", "Verdict"], rows)
    print(f"\nMedians of {repeats} on {hardware()}.")
