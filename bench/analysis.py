"""The time of `bindery analyze` on thousands of rules, beside that of `bindery check`."""

import tempfile
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure, Word

SITES = 9


def agent(states: list[str]) -> str:
    """The agent with these states on its sites."""
    return f"W({' '.join(f'q{site}{{{state}}}' for site, state in enumerate(states))})"


def flips() -> str:
    """A model with one rule for each flip of one site in each state of a whole agent."""
    lines = [f"%agent: {agent(['a b'] * SITES)}", "%init: 10 W()"]
    sides = [agent(["ab"[bits >> site & 1] for site in range(SITES)]) for bits in range(2**SITES)]
    for bits, left in enumerate(sides):
        lines += [f"{left} -> {sides[bits ^ 1 << site]} @ 1" for site in range(SITES)]
    return "\n".join(lines) + "\n"


def seconds(*arguments: Word) -> Figures:
    """The CPU seconds of one call of the command."""
    return {"seconds": harness.measure([harness.program(), *arguments]).cpu_seconds}


def main() -> None:
    """Checks and analyses the model in turns. Writing the report is included."""
    repeats = harness.parser(__doc__).parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.ka"
        model.write_text(flips())
        trials = {
            "check": partial(seconds, "check", model),
            "check --lint": partial(seconds, "check", "--lint", model),
            "analyze": partial(seconds, "analyze", model, "-o", "report.txt"),
            "analyze --json": partial(seconds, "analyze", "--json", model, "-o", "report.json"),
        }
        times = {name: each["seconds"] for name, each in harness.medians(trials, repeats).items()}
    title = f"{SITES * 2**SITES:,} rules"
    harness.print_table(title, ["Command", "CPU s"], times.items())
    check = times.pop("check")
    ratios = (Measure(f"Time of {name} / check", time / check) for name, time in times.items())
    harness.print_measures(ratios, repeats)


if __name__ == "__main__":
    main()
