"""eSTG: the memory of a lineage tree, the speed with and without it, and many timed rules."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Measure, Word, Workloads

# Every event adds two nodes, and half of all nodes stay alive, which is the costliest case.
GROWTH = "A -> 1 {A,A}\ninit A 1\n"

FEEDBACK = "A -> 1 {A,A}_(clamp(1 - |A| / 2000, 0, 1)) | {0}_ow\ninit A 1000\n"

MODELS = {
    "growth": GROWTH,
    "feedback": FEEDBACK,
    "a rate that follows the time": FEEDBACK.replace("-> 1", "-> (1 + sin(time))"),
    "ten random states": FEEDBACK + "state x[10] of A = 0 next x + choose(1: 0.01, 0: ow)\n",
}

# The rate of each rule in a chain, with the flags of the run. Each rule has its own `{phase}`.
CHAINS = {
    "one formula": ("1 + sin(time)", []),
    "a formula each": ("1 + sin(time + {phase})", []),
    "a formula each, --bound-each-rate": ("1 + sin(time + {phase})", ["--bound-each-rate"]),
}
CHAIN_RULES = (200, 2000)

NODES = 1_000_000
EVENTS = 1_000_000


def arguments_for(folder: Path, name: str, events: int) -> list[Word]:
    """The arguments for a run of one of the models."""
    model = folder / f"{name.replace(' ', '-')}.estg"
    model.write_text(MODELS[name])
    return [model, *harness.event_limit(events)]


def speed(folder: Path, repeats: int) -> None:
    """Prints the table of each model with its tree and without."""
    rows: list[list[str | float]] = []
    for name in MODELS:
        trial = partial(harness.simulate, *arguments_for(folder, name, EVENTS))
        both = harness.medians({"tree": trial, "none": partial(trial, "--no-tree")}, repeats)
        rows.append([name, *(each[key] for key in ("rate", "peak_mib") for each in both.values())])
    header = ["Model", "Events/s", "Without the tree", "Peak MiB", "Without the tree"]
    harness.print_table(f"{EVENTS:,} events", header, rows)


def memory(folder: Path, repeats: int) -> Measure:
    """The size of the whole process, for each node of a large tree."""
    trial = partial(harness.simulate, *arguments_for(folder, "growth", NODES // 2))
    peak = harness.medians({"": trial}, repeats)[""]["peak_mib"]
    name = "Bytes a node at a million nodes, the whole process included"
    return Measure(name, peak * 2**20 / NODES)


def chains(folder: Path, repeats: int) -> Iterator[Measure]:
    """Prints the table of chains of rules that read the time. Events grow with the rules."""
    rows: list[list[str | float]] = []
    for name, (rate, flags) in CHAINS.items():
        trials = {}
        for rules in CHAIN_RULES:
            model = folder / f"chain-{rules}.estg"
            rule = f"S{{0}} -> ({rate}) {{{{S{{1}}}}}} init S{{0}} 10\n"
            model.write_text("".join(rule.format(i, i + 1, phase=i / rules) for i in range(rules)))
            limit: list[Word] = ["-l", 1, "-p", 1, "-seed", 1]
            trials[str(rules)] = partial(harness.simulate, model, *limit, *flags)
        few, many = (each["simulate_seconds"] for each in harness.medians(trials, repeats).values())
        rows.append([name, few, many])
        yield Measure(f"Cost of 10x the rules that read the time, {name}", many / few)
    header = ["Rates", *(f"CPU s, {rules:,} rules" for rules in CHAIN_RULES)]
    harness.print_table("Rules that read the time", header, rows)


def workloads(folder: Path, share: float = 1) -> Workloads:
    """The cases on which two builds are compared, for a share of their usual length."""
    return {
        f"eSTG, {name}{label}": [*arguments_for(folder, name, int(share * EVENTS)), *flags]
        for name in MODELS
        for label, flags in {"": [], ", no tree": ["--no-tree"]}.items()
    }


def main() -> None:
    """Measures each model, the whole process at a million nodes, and then the chains."""
    arguments = harness.parser(__doc__, has_baseline=True).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.baseline:
            harness.print_workloads(workloads(Path(scratch)), arguments)
            return
        speed(Path(scratch), arguments.repeats)
        folder, repeats = Path(scratch), arguments.repeats
        harness.print_measures([memory(folder, repeats), *chains(folder, repeats)], repeats)


if __name__ == "__main__":
    main()
