"""Queries and causal stories, on the recorded events of a run."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._files import existing
from ._progress import Progress
from .table import Table
from .trajectory import Trajectory

if TYPE_CHECKING:
    from typing import Literal

    from networkx import DiGraph

    from ._types import Column, File, ProgressChoice


def query(
    trace: Trajectory | File | bytes, *queries: File, progress: ProgressChoice = None
) -> dict[str, Table]:
    """Answers KaTie's queries, and gives a table for each by its name.

    The trace is a run that was made with `trace=True`, or a file in KaSim's or Bindery's format.
    Each of `queries` is their text, a `Path`, or a name that ends in `.katie`.
    """
    with Progress(progress) as report:
        answers = _native.query(_trace(trace), [_queries(each) for each in queries], report)
    return {
        name: Table((title, _column(cells)) for title, cells in columns)
        for name, columns in answers
    }


class Story:
    """The events that some occurrences needed. The last event is the occurrence."""

    def __init__(self, details: dict[str, Any], svg: str | None) -> None:
        self.count: int = details["count"]
        """The number of occurrences that it explains."""
        self.events: list[str] = details["events"]
        self.edges: list[tuple[int, int]] = [(cause, effect) for cause, effect in details["edges"]]
        """Each cause with its effect, as positions in `events`."""
        self.first_time: float = details["first_time"]
        self.mean_time: float = details["mean_time"]
        self._svg = svg

    def to_networkx(self) -> DiGraph[int]:
        """A node for each event, with its `label`, and an edge from each cause to its effect."""
        import networkx

        graph: DiGraph[int] = networkx.DiGraph(count=self.count)
        graph.add_nodes_from((node, {"label": label}) for node, label in enumerate(self.events))
        graph.add_edges_from(self.edges)
        return graph

    def __repr__(self) -> str:
        return f"<Story of {self.events[-1]}: {len(self.events)} events, seen {self.count} times>"

    def _repr_svg_(self) -> str | None:
        return self._svg


class Stories(list[Story]):
    """Stories, the most frequent first. `details` is what `bindery stories --json` prints."""

    details: dict[str, Any]


def stories(
    trace: Trajectory | File | bytes,
    *,
    pattern: str | None = None,
    rule: str | None = None,
    compression: Literal["weak", "none"] = "weak",
    first: int | None = None,
    progress: ProgressChoice = None,
) -> Stories:
    """Explains each new match of a Kappa `pattern`, each firing of a `rule`, or else `$TRACK`.

    The trace is as for `query`. `first` looks at so many occurrences only.
    """
    if pattern is not None and rule is not None:
        raise ValueError("give `pattern` or `rule`, and not both")
    keywords = {"pattern": pattern, "rule": rule, "compression": compression, "first": first}
    with Progress(progress) as report:
        text, pictures = _native.stories(_trace(trace), keywords, report)
    details = json.loads(text)
    found = Stories(map(Story, details["stories"], pictures))
    found.details = details
    return found


def _trace(trace: Trajectory | File | bytes) -> bytes | str:
    if isinstance(trace, Trajectory):
        return trace.trace
    return trace if isinstance(trace, bytes) else existing(trace)


def _queries(given: File) -> File:
    """The engine takes a `str` as text, and a `Path` as a file."""
    is_text = isinstance(given, str) and ("\n" in given or not given.lower().endswith(".katie"))
    return given if is_text else Path(existing(given))


def _column(cells: list[float | str | None]) -> Column:
    """A null is NaN among numbers, and `None` among texts."""
    import numpy

    if any(isinstance(cell, str) for cell in cells):
        return numpy.array(cells, object)
    return numpy.array(cells, float if None in cells else None)
