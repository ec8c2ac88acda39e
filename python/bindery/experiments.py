"""The results of ensembles and sweeps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native, _plotting
from .table import Table, as_columns
from .trajectory import TimeCourse

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from ._types import Column

# The lines of `_Statistics._numbers`.
POINT, TIME, OBSERVABLE, MEAN, SD, RUNS = range(6)

MAX_CHARTED_CURVES = 100
"""A notebook does not draw more curves than this unasked."""


class _Statistics(Table):
    """The command's table: `time`, `observable`, `mean`, `sd`, the varied constants and `runs`."""

    def __init__(self, experiment: _native.Experiment) -> None:
        self._experiment = experiment

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_loaded"}

    @cached_property
    def _numbers(self) -> Column:
        return as_columns(self._experiment.numbers(), RUNS + 1)

    def _load(self) -> Iterator[tuple[str, Column]]:
        import numpy

        numbers = self._numbers
        yield "time", numbers[TIME]
        yield "observable", numpy.array(self.observables, object)[numbers[OBSERVABLE].astype(int)]
        yield "mean", numbers[MEAN]
        yield "sd", numbers[SD]
        points = numpy.array(self._experiment.points())[numbers[POINT].astype(int)]
        yield from zip((title for _, title in self._experiment.axes()), points.T, strict=True)
        yield "runs", numbers[RUNS].astype(int)

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns and name in self.observables:
            raise KeyError(f"{name!r} is an observable; an ensemble has `.mean[{name!r}]`")
        return super().__getitem__(name)

    @property
    def observables(self) -> list[str]:
        """The names in the column `observable`."""
        return self._experiment.observables()

    @property
    def seed(self) -> int:
        """The seed that repeats the results."""
        return self._experiment.seed()

    def _repr_svg_(self) -> str | None:
        curves = len(self._experiment.points()) * len(self.observables)
        return self._experiment.draw() if curves <= MAX_CHARTED_CURVES else None


class Ensemble(_Statistics):
    """The statistics of many runs, with a row for each time and observable.

    `ensemble.mean["AB"]` and `ensemble.sd["AB"]` give one observable over `ensemble.mean.time`.
    """

    @cached_property
    def mean(self) -> TimeCourse:
        """The mean of each observable."""
        return self._course(MEAN)

    @cached_property
    def sd(self) -> TimeCourse:
        """The sample standard deviation of each observable."""
        return self._course(SD)

    def _course(self, statistic: int) -> TimeCourse:
        numbers, step = self._numbers, max(len(self.observables), 1)
        columns = ((name, numbers[statistic, at::step]) for at, name in enumerate(self.observables))
        return TimeCourse([("[T]", numbers[TIME, ::step]), *columns])

    def plot(self, *names: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the means of the named observables, or all, in bands of one standard deviation."""
        ax = _plotting.axes(ax)
        return _plotting.finish(ax, "Time", self._draw(names, "", ax, style))

    def _draw(
        self, names: Iterable[str], suffix: str, ax: Axes, style: dict[str, Any]
    ) -> list[Artist]:
        curves: list[Artist] = []
        for name in names or self.observables:
            time, mean, sd = self.mean.time, self.mean[name], self.sd[name]
            (curve,) = ax.plot(time, mean, **{"label": _plotting.plain(name + suffix), **style})
            ax.fill_between(time, mean - sd, mean + sd, color=curve.get_color(), alpha=0.2, lw=0)
            curves.append(curve)
        return curves

    def _repr_svg_(self) -> str | None:
        if not self._experiment.axes():
            return super()._repr_svg_()
        # The engine draws only a whole sweep, and this is one point of it.
        return _plotting.svg(self.plot)


class Sweep(_Statistics):
    """An ensemble at each point of a grid, with a row for each point, time and observable."""

    @cached_property
    def points(self) -> list[dict[str, float]]:
        """The values of the varied constants at each point. The last changes fastest."""
        names = [name for name, _ in self._experiment.axes()]
        return [dict(zip(names, values, strict=True)) for values in self._experiment.points()]

    def at(self, point: dict[str, float] | None = None, /, **values: float) -> Ensemble:
        """The ensemble at one of the `points`, as in `sweep.at(k=2)`."""
        wanted = (point or {}) | values
        if wanted not in self.points:
            raise KeyError(f"the sweep has no point {wanted}; its first is {self.points[0]}")
        return self._ensemble(self.points.index(wanted))

    def _ensemble(self, point: int) -> Ensemble:
        ensemble = Ensemble(self._experiment)
        start, end = self._numbers[POINT].searchsorted([point, point + 1])
        ensemble._numbers = self._numbers[:, start:end]
        return ensemble

    def plot(self, *names: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the ensemble of each point, for the named observables or for all."""
        ax = _plotting.axes(ax)
        curves: list[Artist] = []
        for number, point in enumerate(self.points):
            where = ", ".join(f"{name} = {value:g}" for name, value in point.items())
            curves += self._ensemble(number)._draw(names, f" at {where}", ax, style)
        return _plotting.finish(ax, "Time", curves)
