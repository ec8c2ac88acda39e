"""Fits constants to measurements."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _native, _plotting
from ._files import existing
from ._progress import Progress
from .table import Table
from .trajectory import TimeCourse

if TYPE_CHECKING:
    from typing import TypeAlias

    from matplotlib.axes import Axes
    from pandas import DataFrame

    from ._types import File, Found, Option, ProgressChoice, Text, Unknowns, Values

    OneTable: TypeAlias = File | DataFrame | Table | Mapping[str, Any]
    Data: TypeAlias = OneTable | Sequence[OneTable]


class Fit:
    """The results of a fit. Printing it gives the command's report."""

    def __init__(self, found: Found) -> None:
        self._found = found
        self.details: dict[str, Any] = json.loads(found["json"])
        """All that `bindery fit --json` prints."""
        self.objective: float = self.details["objective"]
        self.parameters: dict[str, float] = self.details["parameters"]
        """The best values, which `model.parameters.update` takes."""
        self.intervals: dict[str, tuple[float | None, float | None]] = {
            name: (ends["lower"], ends["upper"]) for name, ends in self.details["intervals"].items()
        }
        """The 95% interval of each constant. An end that the data do not set is `None`."""

    @property
    def measurements(self) -> Table:
        """The columns `series`, `x`, `measured`, `model`, `sd` and `residual`."""
        import numpy

        rows = self.details["measurements"]
        kinds = {"series": object} | dict.fromkeys(
            ["x", "measured", "model", "sd", "residual"], float
        )
        return Table(
            (name, numpy.array([row[name] for row in rows], kind)) for name, kind in kinds.items()
        )

    def to_pandas(self) -> DataFrame:
        """A row for each constant, with the columns `constant`, `value`, `lower` and `upper`."""
        import pandas

        rows = [
            (name, value, *self.intervals.get(name, (None, None)))
            for name, value in self.parameters.items()
        ]
        table = pandas.DataFrame(rows, columns=["constant", "value", "lower", "upper"])
        return table.astype({"lower": float, "upper": float})

    def plot(self, *names: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the named series, or all, as dots with their fitted curves, with Matplotlib."""
        series, measured = self._found["series"], self.measurements
        known = list(dict.fromkeys(name for name, _ in series))
        if unknown := [name for name in names if name not in known]:
            raise KeyError(f"there is no series {unknown[0]!r}; there are {', '.join(known)}")
        ax, dots = _plotting.axes(ax), {}
        for name in names or known:
            own = measured["series"] == name
            x, y, label = measured["x"][own], measured["measured"][own], _plotting.plain(name)
            (dots[name],) = ax.plot(x, y, "o", label=label)
        for position, points in self._found["curves"]:
            if points and (shown := dots.get(series[position][0])):
                ax.plot(*zip(*points, strict=True), **{"color": shown.get_color(), **style})
        over = ", ".join(dict.fromkeys(x for name, x in series if name in dots))
        return _plotting.finish(ax, "Time" if over == "time" else over, dots.values())

    def __str__(self) -> str:
        return self._found["report"]

    def __repr__(self) -> str:
        values = "".join(f", {name} = {value:.6g}" for name, value in self.parameters.items())
        return f"<Fit: objective {self.objective:.7g}{values}>"

    def _repr_svg_(self) -> str:
        return self._found["svg"]


def fit(
    *files: File,
    data: Data = (),
    fit: Unknowns = (),
    language: str | None = None,
    parameters: Values | None = None,
    progress: ProgressChoice = None,
    **options: Option,
) -> Fit:
    """Fits a PEtab problem, given its YAML file, or a model that does not load without values.

    Such a model is BNGL with names like `k__FREE`. The keywords are those of `Model.fit`.
    """
    text = _native.read([existing(file) for file in files], language, None, None)
    text["parameters"] = dict(parameters or {})
    return fit_text(text, None, data, fit, progress, options)


def fit_text(
    text: Text,
    compiled: _native.Model | None,
    data: Data,
    unknowns: Unknowns,
    progress: ProgressChoice,
    options: Mapping[str, object],
) -> Fit:
    """What `fit` and `Model.fit` share."""
    given = list(data) if isinstance(data, list | tuple) else [data]
    paths = [existing(each) for each in given if isinstance(each, str | os.PathLike)]
    others = [each for each in given if not isinstance(each, str | os.PathLike)]
    tables = [_named_csv(each, number, len(others)) for number, each in enumerate(others, 1)]
    keywords = {**options, "data": paths, "fit": _flags(unknowns)}
    with Progress(progress) as report:
        return Fit(_native.fit(text, compiled, tables, keywords, report))


def _flags(unknowns: Unknowns) -> list[str]:
    """The values of `--fit`."""
    if not isinstance(unknowns, Mapping):
        return [unknowns] if isinstance(unknowns, str) else list(unknowns)
    if wrong := [name for name, bounds in unknowns.items() if isinstance(bounds, int | float)]:
        raise TypeError(f"`fit` needs a pair of bounds for {wrong[0]!r}, or None")
    return [
        name if bounds is None else f"{name}={':'.join(map(str, bounds))}"
        for name, bounds in unknowns.items()
    ]


def _named_csv(table: Any, number: int, count: int) -> tuple[str, str]:
    """A table in memory as a file. A data frame's `attrs["name"]` names it."""
    import pandas

    if isinstance(table, TimeCourse):
        table = {"time": table.time} | {name: table[name] for name in table.observables}
    frame = table if isinstance(table, pandas.DataFrame) else pandas.DataFrame(dict(table))
    name = frame.attrs.get("name", "data" if count == 1 else f"data{number}")
    return f"{name}.csv", frame.to_csv(index=frame.index.name is not None)
