"""Models that the tests of the Python package share, and the command to compare with."""

import io
import os
import subprocess
from pathlib import Path

import bindery
import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[3]
PINNED = ROOT / "tests/cli/trajectories"

DECAY = """%agent: A()
%var: 'k' 0.5
%var: 'n' 100
%var: 'twice' 2 * 'k'
'decay' A() -> . @ 'twice' / 2
%init: 'n' A()
%obs: 'A' |A()|
"""

# It never comes to rest.
BINDING = """%agent: A(x, s{u p})
%agent: B(x)
%var: 'on' 0.02
'bind' A(x[.]), B(x[.]) <-> A(x[1]), B(x[1]) @ 'on', 1
'modify' A(x[_], s{u}) -> A(x[_], s{p}) @ 0.3
%init: 50 A(), B()
%obs: 'AB' |A(x[_])|
%obs: 'P' |A(s{p})|
"""

# Its rate turns negative at time 2.5.
FAILING = DECAY + "%var: 'r' 1\n. -> A() @ 'r'\n%mod: alarm 2.5 do $UPDATE 'r' -1;\n"

ONE_OF_EACH = [
    "signalling.ka",
    "dimers.bngl",
    "gene.lbs",
    "dosing.xml",
    "chains.spi",
    "clones.estg",
]


def command(folder: Path, *words: object) -> str:
    """The standard output of the command, called in a folder."""
    call = [os.environ["BINDERY"], *map(str, words)]
    return subprocess.run(call, cwd=folder, check=True, capture_output=True, text=True).stdout


def read_csv(text: str) -> pd.DataFrame:
    """A table that the command has written."""
    lines = [line for line in text.splitlines(keepends=True) if not line.startswith("#")]
    return pd.read_csv(io.StringIO("".join(lines)))


def assert_same(table: bindery.Table, csv: str) -> None:
    """The command writes 12 significant digits, which holds every count here exactly."""
    frame, written = table.to_pandas(), read_csv(csv)
    pd.testing.assert_frame_equal(frame, written, check_dtype=False, rtol=1e-11, atol=0)


def assert_equal(table: bindery.Table, other: bindery.Table) -> None:
    """Both have the same columns, bit for bit."""
    assert len(table) > 0
    np.testing.assert_equal(dict(table), dict(other))
