"""A short run of every simulator's cases, in about two minutes with `--baseline`."""

import tempfile
from pathlib import Path

import estg
import harness
import kappa
import network
import spim

SHARE = 0.25
"""The share of the usual events that a long case gets."""


def main() -> None:
    """Measures this build alone, or beside another."""
    parser = harness.parser(__doc__, has_baseline=True)
    parser.set_defaults(repeats=10)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        workloads = {
            **kappa.workloads(kappa.all_cases(folder)),
            **network.workloads(folder, SHARE),
            **spim.workloads(folder, SHARE / 2, [100, 10_000]),
            **estg.workloads(folder, SHARE),
        }
        harness.print_workloads(workloads, arguments)


if __name__ == "__main__":
    main()
