"""Trace queries, and what it costs to record a run or to measure influence in it."""

import json
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word

OWN_CASE = harness.MODELS / "traced"
KATIE_CASES = harness.CORPUS / "katie"
YEAST = harness.CORPUS / "kappa" / "bench" / "yeast-pheromone"
TGF_BETA = harness.CORPUS / "kappa" / "models" / "tgf-beta-v3" / "NTactivationTGF_21.ka"

# About as many as KaTie's large cases have.
QUERIED_EVENTS = 100_000

# Enough for the time of loading and of starting the program not to count.
EVENTS = 2_000_000

# A run that ends by writing stories.
TRACKED_EVENTS = 30_000

# How a run is recorded, and the name of its trace if it is written to a file.
RECORDINGS: dict[str, str | None] = {
    "none": None,
    "in memory": None,
    "compact file": "trace.btrace",
    "KaSim's JSON": "trace.json",
}


def katie_figures() -> dict[str, Figures]:
    """KaTie's CPU seconds and peak memory on each large case, from the corpus's table."""
    if not KATIE_CASES.exists():
        return {}
    row = re.compile(r"^\| `([\w-]+)` \|.*\| ([\d.]+) s \| ([\d.]+) MiB \|$", re.MULTILINE)
    rows = row.findall((KATIE_CASES / "README.md").read_text())
    return {name: {"seconds": float(seconds), "mib": float(mib)} for name, seconds, mib in rows}


def query(case: Path, trace: Path) -> Figures:
    """All of a case's queries on a trace in KaSim's JSON, compressed."""
    process = harness.measure([harness.program(), "query", "-t", trace, "-q", case / "query.katie"])
    return {"seconds": process.cpu_seconds, "mib": process.peak_mib}


def queries(repeats: int) -> Iterator[Measure]:
    """Prints the table of our own case and of KaTie's large ones."""
    theirs = katie_figures()
    with tempfile.TemporaryDirectory() as folder:
        flags = [*harness.event_limit(QUERIED_EVENTS), "-d", folder, "-trace", "trace.json.gz"]
        harness.simulate(OWN_CASE / "model.ka", *flags)
        trials = {OWN_CASE.name: partial(query, OWN_CASE, Path(folder) / "trace.json.gz")}
        for case in (KATIE_CASES / name for name in theirs):
            trials[case.name] = partial(query, case, case / "trace.json.gz")
        ours = harness.medians(trials, repeats)
    rows: list[list[str | float]] = []
    for name, figures in ours.items():
        sides = (figures, theirs.get(name, {}))
        rows.append([name, *(side.get(key, "") for key in ("seconds", "mib") for side in sides)])
    harness.print_table("Queries", ["Case", "CPU seconds", "KaTie's", "Peak MiB", "KaTie's"], rows)
    for name, katie in theirs.items():
        yield Measure(f"Speed / KaTie's, {name}", katie["seconds"] / ours[name]["seconds"])
        yield Measure(f"Memory / KaTie's, {name}", ours[name]["mib"] / katie["mib"])


def record(case: Path, recording: str) -> Figures:
    """Runs the model of a case, without a stopping condition if it has one."""
    lines = (case / "model.ka").read_text().splitlines(keepends=True)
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


def recordings(repeats: int) -> Iterator[Measure]:
    """Prints the tables of the ways to record. The time of writing the files is included."""
    for case in filter(Path.exists, [OWN_CASE, KATIE_CASES / "catphos"]):
        trials = {name: partial(record, case, name) for name in RECORDINGS}
        results = harness.medians(trials, repeats)
        harness.print_table(
            f"Recording {case.name}",
            ["Recording", "Events per CPU second", "Bytes per event in the file"],
            ([name, each["rate"], each["bytes"] or ""] for name, each in results.items()),
        )
        for name in ("in memory", "compact file"):
            speed = results[name]["rate"] / results["none"]["rate"]
            yield Measure(f"Speed when recording / without, {name}, {case.name}", speed)


def influence(repeats: int) -> Iterator[Measure]:
    """Prints the table of runs with and without `$DIN`, and then that of a run with stories."""
    rows: list[list[str | float]] = []
    with tempfile.TemporaryDirectory() as folder:
        din = Path(folder) / "din.ka"
        din.write_text('%mod: [true] do $DIN "influence.dot" [true];\n')
        for case in filter(Path.exists, [harness.MODELS / "receptors", YEAST]):
            files = [case / name for name in json.loads((case / "case.json").read_text())["files"]]
            trial = partial(harness.simulate, *harness.event_limit(EVENTS), *files)
            both = harness.medians({"plain": trial, "measured": partial(trial, din)}, repeats)
            plain, measured = (each["rate"] for each in both.values())
            rows.append([case.name, plain, measured])
            yield Measure(
                f"Speed when measuring influence / without, {case.name}", measured / plain
            )
    harness.print_table("Influence", ["Case", "Events/s", "With $DIN"], rows)
    if TGF_BETA.exists():
        trial = partial(harness.simulate, TGF_BETA, *harness.event_limit(TRACKED_EVENTS))
        rate = harness.medians({"": trial}, repeats)[""]["rate"]
        yield Measure("Events/s of tgf-beta-v3, with its $FLUX and its stories", rate)


def main() -> None:
    """Runs the parts that are asked for."""
    parts = {"queries": queries, "recording": recordings, "influence": influence}
    arguments = harness.parser(__doc__, parts).parse_args()
    measures = [measure for part in arguments.parts for measure in parts[part](arguments.repeats)]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
