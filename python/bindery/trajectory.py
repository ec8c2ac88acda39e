"""The results of a single run."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _native, _plotting
from .table import Table, as_columns, one_column

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._types import Column, Ending, Record, Rows


class TimeCourse(Table):
    """Observables over time. `course["time"]` is the time, whatever the title of its column."""

    _time_column = 0

    @property
    def time(self) -> Column:
        """The time of each row. In a BNGL scan, it is the scanned parameter."""
        return self._columns[self.columns[self._time_column]]

    @property
    def observables(self) -> list[str]:
        """The names of the other columns."""
        return [name for at, name in enumerate(self._columns) if at != self._time_column]

    def __getitem__(self, name: str) -> Column:
        if name == "time" and name not in self._columns:
            return self.time
        return super().__getitem__(name)

    def plot(self, *names: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the named observables, or all, with Matplotlib. `style` goes to `Axes.plot`."""
        ax = _plotting.axes(ax)
        curves = [
            ax.plot(self.time, self[name], **{"label": _plotting.plain(name), **style})[0]
            for name in names or self.observables
        ]
        title = self.columns[self._time_column]
        return _plotting.finish(ax, "Time" if title in ("[T]", "time") else title, curves)


class Trajectory(TimeCourse):
    """The rows of a run, in the columns that the command writes, and all else that it produced.

    After a BNGL file's actions, the rows are those of the last run or scan.
    """

    def __init__(self, record: Record, table: int = -1) -> None:
        self._record = record
        self._rows: Rows = record["tables"][table]
        self._time_column = self._rows["time_column"]

    def _load(self) -> Iterable[tuple[str, Column]]:
        names = self._rows["columns"]
        return zip(names, as_columns(self._rows["numbers"], len(names)), strict=True)

    def __getitem__(self, name: str) -> Column:
        # A loop of short runs reads a column or two of each, so the others are not made.
        names, numbers = self._rows["columns"], self._rows["numbers"]
        if numbers and name in names:
            return one_column(numbers, len(names), names.index(name))
        return super().__getitem__(name)

    def __reduce__(self) -> tuple[Any, ...]:
        tables = self._record["tables"]
        return Trajectory, (self._record, [rows is self._rows for rows in tables].index(True))

    @property
    def seed(self) -> int:
        """The seed that repeats the run."""
        return self._record["seed"]

    @property
    def events(self) -> int:
        """The number of events."""
        return self._record["events"]

    @property
    def ending(self) -> Ending:
        """Why it ended: at its `limit`, in a `deadlock`, `stopped`, `paused` or `failed`."""
        return self._record["ending"]

    @property
    def printed(self) -> str:
        """What the model printed, as with Kappa's `$PRINT`."""
        return self._record["printed"]

    @property
    def files(self) -> dict[str, bytes]:
        """The files that the model wrote, by name, unless they went to a `directory`."""
        return self._record["files"]

    @property
    def actions(self) -> dict[str, Trajectory]:
        """The table of each run and scan among a BNGL file's actions, by the stem of its file.

        As with those files, a later table replaces an earlier one of its name.
        """
        tables = enumerate(self._record["tables"])
        return {rows["name"]: Trajectory(self._record, at) for at, rows in tables if at > 0}

    @property
    def trace(self) -> bytes | str:
        """The recorded events, or the path of their file, for `query` and `stories`."""
        name = self._record["trace"] or ""
        if name not in self.files and not os.path.isabs(name):
            raise AttributeError(
                "the run has recorded no trace; it needs `trace=True` and the method `stochastic`"
            )
        return self.files.get(name, name)

    def _repr_svg_(self) -> str:
        return _native.draw(self._rows["layout"], bytes(self._rows["numbers"]), self.seed)
