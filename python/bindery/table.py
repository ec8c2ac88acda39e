"""Named NumPy columns of equal length, which every result is made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, KeysView
from typing import TYPE_CHECKING, Any

from . import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from ._types import Column

MAX_NAMED_COLUMNS = 12


class Table:
    """Named NumPy columns. As with a data frame, `len` counts rows and iteration gives names."""

    _loaded: dict[str, Column] | None = None

    def __init__(self, columns: Iterable[tuple[str, Column]]) -> None:
        self._loaded = _by_name(columns)

    def _load(self) -> Iterable[tuple[str, Column]]:
        """The columns of a subclass that makes them when they are first read."""
        return ()

    @property
    def _columns(self) -> dict[str, Column]:
        if self._loaded is None:
            self._loaded = _by_name(self._load())
        return self._loaded

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return list(self._columns)

    def keys(self) -> KeysView[str]:
        """The same names, so that `dict(table)` works."""
        return self._columns.keys()

    def __getitem__(self, name: str) -> Column:
        try:
            return self._columns[name]
        except KeyError:
            raise KeyError(f"there is no column {name!r}; there are {self._names()}") from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} rows of {self._names()}>"

    def _names(self) -> str:
        shown = ", ".join(self.columns[:MAX_NAMED_COLUMNS])
        more = len(self._columns) - MAX_NAMED_COLUMNS
        return f"{shown} and {more} more" if more > 0 else shown

    def _repr_html_(self) -> str | None:
        """A notebook shows the rows, unless the subclass has a chart."""
        return None if hasattr(self, "_repr_svg_") else self.to_pandas().to_html(max_rows=12)

    def to_pandas(self) -> DataFrame:
        """A copy as a data frame, with the same columns."""
        import pandas

        return pandas.DataFrame(self._columns)

    def plot(self, *names: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a histogram of each named column, or of all that hold numbers, with Matplotlib."""
        ax = _plotting.axes(ax)
        names = names or tuple(name for name in self if self[name].dtype.kind in "if")
        for name in names:
            ax.hist(self[name], **{"label": _plotting.plain(name), "alpha": 0.6, **style})
        ax.set_ylabel("Rows")
        return _plotting.finish(ax, names[0] if len(names) == 1 else "Value", ())


def _by_name(columns: Iterable[tuple[str, Column]]) -> dict[str, Column]:
    """A name that comes again gets `#2`, `#3` and so on, so that no column is lost."""
    named: dict[str, Column] = {}
    for name, column in columns:
        free, copy = name, 1
        while free in named:
            copy += 1
            free = f"{name}#{copy}"
        named[free] = column
    return named


def as_columns(numbers: bytearray, width: int) -> Column:
    """The engine's rows as an array with a line for each column. It shares their memory."""
    import numpy

    return numpy.frombuffer(numbers, "<f8").reshape(-1, width).T


def one_column(numbers: bytearray, width: int, position: int) -> Column:
    """One line of `as_columns`, which is quicker to make. There must be a row."""
    import numpy

    return numpy.ndarray(len(numbers) // (8 * width), "<f8", numbers, 8 * position, (8 * width,))
