"""Kappa models that are hard for the simulator, each as a share of its speed on an ordinary one."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from harness import Figures, Measure
from kappa import FOLDERS, Case, native

MODELS = harness.CORPUS / "kappa" / "models"


def ordinary() -> Case:
    """The model that the others are measured by: sos, or the project's own model of its kind."""
    own, corpus = FOLDERS
    return Case.read(corpus / "sos" if corpus.exists() else own / "receptors")


def chains(folder: Path, breaking: float) -> Case:
    """100,000 units in chains whose mean length is about 1,000 over the square root of the rate."""
    path = folder / f"chains-{breaking}.ka"
    path.write_text(
        "%init: 100000 U()\n%obs: 'ends' |U(l[.])|\n"
        f"U(l[.]), U(r[.]) <-> U(l[1]), U(r[1]) @ 10 {{1}}, {breaking}\n"
    )
    return Case(path.stem, [path], 350_000)


def lengths(folder: Path) -> Case:
    """A polymer with an observable for each length up to 77."""

    def chain(length: int) -> str:
        ends = [".", *map(str, range(1, length)), "."]
        return ", ".join(f"U(l[{ends[at]}] r[{ends[at + 1]}])" for at in range(length))

    path = folder / "lengths.ka"
    rules = "%init: 5000 U()\nU(l[.]), U(r[.]) <-> U(l[1]), U(r[1]) @ 0.1 {0}, 1\n"
    path.write_text(rules + "".join(f"%obs: '{n}' |{chain(n)}|\n" for n in range(1, 78)))
    return Case(path.stem, [path], 50_000)


def after_growth(case: Case) -> Figures:
    """The speed of the last 200,000 events, when the chains have grown."""
    whole, growth = native(case), native(Case(case.name, case.files, case.events - 200_000))
    return {"rate": 200_000 / (whole["simulate_seconds"] - growth["simulate_seconds"])}


def hard_models(folder: Path, repeats: int) -> Iterator[Measure]:
    """Long chains with a unary rate, and many observables of chains."""
    usual = ordinary()
    trials = {
        "usual": partial(native, usual),
        "short": partial(after_growth, chains(folder, 0.1)),
        "long": partial(after_growth, chains(folder, 0.001)),
        "lengths": partial(native, lengths(folder)),
    }
    rates = {name: each["rate"] for name, each in harness.medians(trials, repeats).items()}
    yield Measure(
        f"Long chains, % of the speed on {usual.name}", 100 * rates["long"] / rates["usual"]
    )
    yield Measure("Cost of an event with 10x longer chains", rates["short"] / rates["long"])
    yield Measure(
        f"77 lengths, % of the speed on {usual.name}", 100 * rates["lengths"] / rates["usual"]
    )


def slowest_of_corpus() -> None:
    """Runs each corpus model once, and lists those under a tenth of the usual speed."""
    usual = ordinary()
    rows: list[list[str | float]] = []
    rate = native(usual)["rate"]
    for path in sorted(MODELS.glob("*/case.json")):
        files = [path.parent / file for file in json.loads(path.read_text())["files"]]
        figures = native(Case(path.parent.name, files, 100_000))
        # A run that ends after a few events shows the cost of starting, not of an event.
        if figures["events"] >= 2000 and figures["rate"] < rate / 10:
            rows.append([path.parent.name, figures["rate"], 100 * figures["rate"] / rate])
    header = ["Model", "Events/s", f"% of the speed on {usual.name}"]
    harness.print_table("Corpus models under a tenth of the usual speed", header, rows)


def main() -> None:
    """Measures the chosen parts."""
    arguments = harness.parser(__doc__, ["hard", "corpus"]).parse_args()
    if "corpus" in arguments.parts and MODELS.exists():
        slowest_of_corpus()
    if "hard" in arguments.parts:
        with tempfile.TemporaryDirectory() as scratch:
            measures = list(hard_models(Path(scratch), arguments.repeats))
        harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
