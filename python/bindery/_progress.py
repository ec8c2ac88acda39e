"""The line of progress that a long call shows on standard error."""

from __future__ import annotations

import sys
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._types import ProgressChoice

QUIET_SECONDS = 1.0
BAR_WIDTH = 30


class Progress:
    """The engine calls this ten times a second. Leaving its `with` block wipes the line."""

    __slots__ = ("_choice", "_started", "_width")

    def __init__(self, choice: ProgressChoice) -> None:
        self._choice, self._started, self._width = choice, monotonic(), 0

    def __enter__(self) -> Progress:  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write("", end="\r")

    def __call__(self, fraction: float | None, position: str) -> None:
        if callable(self._choice):
            self._choice(fraction, position)
        elif self._is_shown():
            self._write(position if fraction is None else f"{_bar(fraction)}  {position}")

    def _is_shown(self) -> bool:
        if self._choice is not None or sys.stderr is None:
            return bool(self._choice and sys.stderr)
        is_watched = "ipykernel" in sys.modules or sys.stderr.isatty()
        return is_watched and monotonic() - self._started >= QUIET_SECONDS

    def _write(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self._width), end=end, file=sys.stderr, flush=True)
        self._width = len(line)


def _bar(fraction: float) -> str:
    done = min(fraction, 1.0) if fraction > 0 else 0.0
    return f"[{'#' * int(done * BAR_WIDTH):{BAR_WIDTH}}] {done:.0%}"
