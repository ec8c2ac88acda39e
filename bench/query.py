"""Trace queries beside KaTie's published figures, and what it costs to record a run."""

import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Target, Word

CASES = harness.SHARED / "corpus" / "katie"

# Enough for the time of loading and of starting the program not to count.
EVENTS = 2_000_000

# How a run is recorded, and the name of its trace if it is written to a file.
RECORDINGS: dict[str, str | None] = {
    "none": None,
    "in memory": None,
    "compact file": "trace.btrace",
    "KaSim's JSON": "trace.json",
}


def katie_figures() -> dict[str, Figures]:
    """KaTie's CPU seconds and peak memory on each large case, from the corpus's table."""
    row = re.compile(r"^\| `([\w-]+)` \|.*\| ([\d.]+) s \| ([\d.]+) MiB \|$", re.MULTILINE)
    rows = row.findall((CASES / "README.md").read_text())
    return {name: {"seconds": float(seconds), "mib": float(mib)} for name, seconds, mib in rows}


def query(case: str) -> Figures:
    """All of a case's queries on KaSim's compressed trace."""
    trace, queries = CASES / case / "trace.json.gz", CASES / case / "query.katie"
    process = harness.measure([harness.program(), "query", "-t", trace, "-q", queries])
    return {"seconds": process.cpu_seconds, "mib": process.peak_mib}


def queries(repeats: int) -> Iterator[Target]:
    """Prints the table of the large cases."""
    theirs = katie_figures()
    ours = harness.medians({case: partial(query, case) for case in theirs}, repeats)
    harness.print_table(
        "Queries",
        ["Case", "CPU seconds", "KaTie's", "Peak MiB", "KaTie's"],
        (
            [case, *(side[case][key] for key in ("seconds", "mib") for side in (ours, theirs))]
            for case in theirs
        ),
    )
    for case, katie in theirs.items():
        yield Target(f"{case}: speed over KaTie's", katie["seconds"] / ours[case]["seconds"], 5)
        yield Target(f"{case}: memory over KaTie's", ours[case]["mib"] / katie["mib"], at_most=1)


def record(recording: str) -> Figures:
    """Runs catphos without its stopping condition."""
    lines = (CASES / "catphos" / "model.ka").read_text().splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.ka"
        model.write_text("".join(line for line in lines if "$STOP" not in line))
        flags: list[Word] = ["-u", "event", "-l", EVENTS, "-p", 0, "-seed", 1, "-d", folder]
        if name := RECORDINGS[recording]:
            flags += ["-trace", name]
        elif recording != "none":
            flags += ["--record"]
        process = harness.measure([harness.program(), "run", model, *flags, "--no-log"])
        size = (Path(folder) / name).stat().st_size if name else 0
    return {"rate": EVENTS / process.cpu_seconds, "bytes": size / EVENTS}


def recordings(repeats: int) -> Iterator[Target]:
    """Prints the table of the ways to record. The time of writing the files is included."""
    results = harness.medians({name: partial(record, name) for name in RECORDINGS}, repeats)
    harness.print_table(
        "Recording catphos",
        ["Recording", "Events per CPU second", "Bytes per event in the file"],
        ([name, each["rate"], each["bytes"] or ""] for name, each in results.items()),
    )
    for name in ("in memory", "compact file"):
        speed = results[name]["rate"] / results["none"]["rate"]
        yield Target(f"recording, {name}: speed over that without", speed, at_least=0.5)
    yield Target("compact file: bytes per event", results["compact file"]["bytes"], at_most=32)


def main() -> None:
    """Runs the parts that are asked for."""
    parts = {"queries": queries, "recording": recordings}
    arguments = harness.parser(__doc__, parts).parse_args()
    targets = [target for part in arguments.parts for target in parts[part](arguments.repeats)]
    harness.print_targets(targets, arguments.repeats)


if __name__ == "__main__":
    main()
