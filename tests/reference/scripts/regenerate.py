"""Writes the expected values of the reference cases again, without running Bindery."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial

import estg_cases
import kappa_cases
import kappa_tools
import lbs_cases
import query_cases
import sbml_cases
import spim_cases
from results import Case


def write_all(cases: Callable[[], Iterator[Case]]) -> None:
    """Writes each case as soon as it is solved."""
    for case in cases():
        print(f"{case.model}: {case.curves.source}", flush=True)
        case.write()


PARTS: dict[str, Callable[[], None]] = {
    "kappa": partial(write_all, kappa_cases.cases),
    "lbs": partial(write_all, lbs_cases.cases),
    "sbml": partial(write_all, sbml_cases.cases),
    "spim": partial(write_all, spim_cases.cases),
    "estg": partial(write_all, estg_cases.cases),
    "analysis": kappa_tools.write_analyses,
    "queries": query_cases.write_answers,
}


def main() -> None:
    """Writes the chosen parts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    for part in parser.parse_args().parts:
        PARTS[part]()


if __name__ == "__main__":
    main()
