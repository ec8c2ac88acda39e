"""A run that is taken a step at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from . import _native
from ._progress import Progress
from .errors import run_error
from .snapshot import Agent, Complex, Snapshot
from .trajectory import Trajectory

if TYPE_CHECKING:
    from ._types import Ending, ProgressChoice


class Simulation:
    """A run at rest between two steps, which `Model.start` makes.

    Stepping and reading do not change the trajectory. After Ctrl-C the run can go on.
    """

    def __init__(self, run: _native.Simulation, progress: ProgressChoice) -> None:
        self._run, self._progress = run, progress

    def advance(
        self,
        until: float | None = None,
        *,
        by: float | None = None,
        events: int | None = None,
        condition: str | None = None,
    ) -> Ending:
        """Runs `until` a time, `by` a duration, or for a number of `events`, and says why it ended.

        Without any of these, it runs to the limit that it was started with. It is `"paused"`
        sooner if a `condition` in Kappa holds, such as `"|A()| < 10"`. The other endings are
        `"limit"`, `"deadlock"`, and `"stopped"` by the model.
        """
        keywords = {"until": until, "by": by, "events": events, "condition": condition}
        with Progress(self._progress) as report:
            ending, failure = self._run.advance(keywords, report)
        if failure is not None:
            raise run_error(failure, self.table)
        return ending

    def intervene(self, effects: str) -> None:
        """Applies Kappa's effects now, such as `"$ADD 10 A()"` or `"$UPDATE 'k' 0; $DEL 5 B()"`."""
        self._run.intervene(effects if effects.rstrip().endswith(";") else f"{effects};")

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._run.position()[0]

    @property
    def events(self) -> int:
        """The number of events so far."""
        return self._run.position()[1]

    @property
    def observables(self) -> dict[str, float]:
        """The present value of each observable."""
        return dict(self._run.observables())

    def __getitem__(self, name: str) -> float:
        return self.observables[name]

    def snapshot(self) -> Snapshot:
        """The present mixture of a Kappa or BNGL model, under the method `stochastic`."""
        time, events, found, tokens = self._run.mixture()
        complexes = [
            Complex(
                copies,
                text,
                [
                    Agent(name, dict([*states, *counters]), at)
                    for name, states, counters, at in agents
                ],
                [(here, there) for here, there in bonds],
            )
            for copies, text, agents, bonds in found
        ]
        return Snapshot(time, events, complexes, dict(tokens))

    @property
    def table(self) -> Trajectory:
        """A copy of the rows and files so far."""
        return Trajectory(self._run.record())

    def finish(self) -> Trajectory:
        """Ends the run where it is, which completes files such as its trace, and gives its table."""
        self._run.close()
        return self.table

    def __reduce__(self) -> NoReturn:
        raise TypeError("a simulation cannot be pickled or copied; its model and its table can")

    def __repr__(self) -> str:
        return "<Simulation at time {:g}, event {}>".format(*self._run.position())

    def _repr_svg_(self) -> str:
        return self.table._repr_svg_()
