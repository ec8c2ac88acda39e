"""A model in any language: loading it, its constants, and all that can be done with it."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from . import _native
from ._files import existing
from ._progress import Progress
from .errors import run_error
from .experiments import Ensemble, Sweep
from .fitting import Fit, fit_text
from .simulation import Simulation
from .trajectory import Trajectory

if TYPE_CHECKING:
    from ._types import Duration, File, Option, ProgressChoice, Text, Unknowns, Values
    from .fitting import Data

PICKLE_VERSION = 1

_Result = TypeVar("_Result", Ensemble, Sweep)


def load(
    *files: File,
    language: str | None = None,
    parameters: Values | None = None,
    syntax: int | None = None,
    mixture: File | None = None,
) -> Model:
    """Reads the files of a model, in order. The extension of the first picks the language.

    `parameters` sets constants. `syntax` is Kappa's version, 3 or 4, if it is not to be recognised.
    `mixture` is a file, such as a snapshot, that alone gives the initial state.
    """
    paths = [existing(file) for file in files]
    text = _native.read(paths, language, syntax, mixture and existing(mixture))
    text["parameters"] = dict(parameters or {})
    return Model(text)


def parse(
    text: str,
    language: str = "kappa",
    *,
    parameters: Values | None = None,
    syntax: int | None = None,
) -> Model:
    """Reads a model from its text, in `kappa`, `bngl`, `lbs`, `sbml`, `spim` or `estg`."""
    source = _native.wrap(text, language, syntax)
    source["parameters"] = dict(parameters or {})
    return Model(source)


class Parameters(Mapping[str, float]):
    """The constants of a model, which can be set as the items of a dictionary are.

    Rates and amounts that the text gives as plain numbers have names such as `rate(bind)` and
    `init(A)`. In Kappa and BNGL, a variable that has a formula can be set too, and is then listed.
    """

    def __init__(self, text: Text) -> None:
        self._compiled = _native.Model(text)
        self._own = dict(self._compiled.parameters())
        # Each run applies these, which is far quicker than compiling again.
        self._changed: dict[str, float] = {}

    def __getitem__(self, name: str) -> float:
        return self._changed.get(name, self._own[name])

    def __setitem__(self, name: str, value: float) -> None:
        self.update({name: value})

    def update(self, values: Values | None = None, /, **more: float) -> None:
        """Sets several constants. If one is refused, none is set."""
        numbers = {name: float(value) for name, value in {**(values or {}), **more}.items()}
        if any(name not in self._own or math.isnan(value) for name, value in numbers.items()):
            self._compiled = self._compiled.with_values(self._changed | numbers)
            self._own, self._changed = dict(self._compiled.parameters()), {}
        else:
            self._changed.update(numbers)

    def __iter__(self) -> Iterator[str]:
        return iter(self._own)

    def __len__(self) -> int:
        return len(self._own)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy belongs to no model, so it is a plain dictionary."""
        return dict, (dict(self),)

    def _with(self, values: Values | None) -> dict[str, float]:
        """What a run has to set, if it is given these values too."""
        return {**self._changed, **values} if values is not None else self._changed

    def _text(self, values: Values | None = None) -> Text:
        """The model's text with every value that has been set."""
        text = self._compiled.text()
        text["parameters"].update(self._with(values))
        return text

    def _compile(self, values: Values | None = None) -> _native.Model:
        """The model compiled with every value that has been set."""
        changed = self._with(values)
        return self._compiled.with_values(changed) if changed else self._compiled


class Model:
    """A checked model, which `load` and `parse` make. It pickles, and threads can share it.

    The keywords of its methods are the command's flags, with `_` for `-`. So is each of the model's
    own `options`, as in `exact_time=True`.
    """

    def __init__(self, text: Text) -> None:
        self._parameters = Parameters(text)

    @property
    def parameters(self) -> Parameters:
        """The constants. Setting one changes all later runs."""
        return self._parameters

    @property
    def _compiled(self) -> _native.Model:
        return self._parameters._compiled

    @property
    def language(self) -> str:
        """One of `kappa`, `bngl`, `lbs`, `sbml`, `spim` and `estg`."""
        return self._compiled.text()["language"]

    @property
    def options(self) -> dict[str, list[str]]:
        """Each option with its values, the default first. One without values is True or False."""
        return {key.replace("-", "_"): values for key, values in self._compiled.options()}

    @property
    def formats(self) -> list[str]:
        """The formats that `export` takes."""
        return self._compiled.formats()

    def run(
        self,
        until: Duration = None,
        period: Duration = None,
        *,
        seed: int | None = None,
        parameters: Values | None = None,
        method: str | None = None,
        progress: ProgressChoice = None,
        **options: Option,
    ) -> Trajectory:
        """Simulates once, up to the time `until`, with a row after each `period`.

        Both may be `"auto"`, and `times=[...]` lists the rows instead. Without `until`, the model's
        own duration is used, or a BNGL file's actions are carried out. `parameters` sets constants
        for this run alone. `method` is `"stochastic"`, `"network"`, `"leap"` or `"ode"`.
        `trace=True` records the events, and `directory` takes the files that the model writes.
        """
        keywords = self._keywords(until, period, seed, parameters, method, options)
        with Progress(progress) as report:
            record, failure = self._compiled.run(keywords, report)
        if failure is not None:
            raise run_error(failure, Trajectory(record))
        return Trajectory(record)

    def start(
        self,
        until: Duration = None,
        period: Duration = None,
        *,
        seed: int | None = None,
        parameters: Values | None = None,
        method: str | None = None,
        progress: ProgressChoice = None,
        **options: Option,
    ) -> Simulation:
        """Starts a run, which then waits before its first event. The keywords are those of `run`."""
        keywords = self._keywords(until, period, seed, parameters, method, options)
        with Progress(progress) as report:
            return Simulation(_native.Simulation(self._compiled, keywords, report), progress)

    def ensemble(
        self,
        runs: int,
        *,
        until: Duration = None,
        period: Duration = None,
        seed: int | None = None,
        parameters: Values | None = None,
        method: str | None = None,
        jobs: int | None = None,
        progress: ProgressChoice = None,
        **options: Option,
    ) -> Ensemble:
        """Averages many runs, on `jobs` threads or on every core. The result does not depend on that.

        `run(seed=seed, stream=i)` repeats run `i` alone. A run that fails raises `RunError`, unless
        `allow_failures=True`.
        """
        keywords = self._keywords(until, period, seed, parameters, method, options)
        return self._experiment(Ensemble, [], keywords | {"runs": runs, "jobs": jobs}, progress)

    def sweep(
        self,
        vary: Mapping[str, Iterable[float] | str],
        *,
        runs: int | None = None,
        until: Duration = None,
        period: Duration = None,
        seed: int | None = None,
        parameters: Values | None = None,
        method: str | None = None,
        jobs: int | None = None,
        progress: ProgressChoice = None,
        **options: Option,
    ) -> Sweep:
        """Runs an ensemble at each combination of values, as in `vary={"k": [1, 2, 4]}`.

        The values may also be written as `--vary` takes them, such as `"0.1:10:5:log"`. Each point
        has 10 `runs` by default, or 1 under the method `ode`.
        """
        axes = [
            (name, values if isinstance(values, str) else ",".join(str(float(x)) for x in values))
            for name, values in vary.items()
        ]
        keywords = self._keywords(until, period, seed, parameters, method, options)
        return self._experiment(Sweep, axes, keywords | {"runs": runs, "jobs": jobs}, progress)

    def fit(
        self,
        data: Data,
        fit: Unknowns = (),
        *,
        seed: int | None = None,
        parameters: Values | None = None,
        method: str | None = None,
        jobs: int | None = None,
        progress: ProgressChoice = None,
        **options: Option,
    ) -> Fit:
        """Fits constants to measurements, as in `fit={"k": (0.01, 100)}`. The model stays as it is.

        `data` is a file, a data frame or a dictionary of columns, or a list of those. A name
        without bounds ranges from a hundredth to a hundred times its value. `evaluate=True` only
        scores the present values, and `intervals=False` saves the time that the intervals take.
        """
        keywords = {"seed": seed, "method": method, "jobs": jobs, **options}
        text = self._parameters._text(parameters)
        return fit_text(text, self._compiled, data, fit, progress, keywords)

    def analyze(self) -> dict[str, Any]:
        """Finds the `dead_rules`, `dead_agents`, `bonds` and `influences` of Kappa or BNGL."""
        found: dict[str, Any] = json.loads(self._parameters._compile().analyze())
        return found

    def export(self, to: str, *, parameters: Values | None = None, **options: Option) -> str:
        """The model as text in one of its `formats`, such as `sbml`."""
        return self._parameters._compile(parameters).export(to, options)

    def _keywords(
        self,
        until: Duration,
        period: Duration,
        seed: int | None,
        parameters: Values | None,
        method: str | None,
        options: dict[str, Any],
    ) -> dict[str, Any]:
        values = self._parameters._with(parameters)
        options.update(until=until, period=period, seed=seed, parameters=values, method=method)
        return options

    def _experiment(
        self,
        kind: type[_Result],
        axes: list[tuple[str, str]],
        keywords: dict[str, Any],
        progress: ProgressChoice,
    ) -> _Result:
        with Progress(progress) as report:
            experiment, failure = self._compiled.experiment(axes, keywords, report)
        if failure is not None:
            raise run_error(failure, kind(experiment))
        return kind(experiment)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the text and the constants, so it needs none of the model's files."""
        return {"version": PICKLE_VERSION, "model": self._parameters._text()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > PICKLE_VERSION:
            raise ValueError(
                f"the pickled model has version {state['version']} of its format, and this Bindery"
                f" reads up to {PICKLE_VERSION}; install a later one"
            )
        self._parameters = Parameters(state["model"])

    def __repr__(self) -> str:
        text = self._compiled.text()
        return f"<Model in {text['language']}: {', '.join(name for name, _ in text['files'])}>"

    def _repr_svg_(self) -> str | None:
        """The contact map, or the network or graph that the page shows in its place."""
        return self._compiled.picture()
