"""The types that the package's signatures share. Only a type checker imports this module."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import NDArray

File: TypeAlias = str | PathLike[str]
Column: TypeAlias = NDArray[Any]
Values: TypeAlias = Mapping[str, float]
Duration: TypeAlias = float | Literal["auto"] | None
Option: TypeAlias = float | File | Iterable[str] | Iterable[float] | Mapping[str, str] | None
Ending: TypeAlias = Literal["limit", "deadlock", "stopped", "paused", "failed"]
Report: TypeAlias = Callable[[float | None, str], object]
ProgressChoice: TypeAlias = bool | Report | None
Bounds: TypeAlias = tuple[float, float] | tuple[float, float, Literal["lin", "log"]] | None
Unknowns: TypeAlias = Mapping[str, Bounds] | Iterable[str]


class Text(TypedDict):
    """A model before it is compiled."""

    language: str
    files: list[tuple[str, str]]
    syntax: int | None
    mixture: int | None
    parameters: dict[str, float]


class Rows(TypedDict):
    """The rows of a run, or of one of its actions."""

    name: str
    columns: list[str]
    time_column: int
    layout: str
    numbers: bytearray


class Record(TypedDict):
    """All that a run has produced."""

    tables: list[Rows]
    seed: int
    events: int
    ending: Ending
    printed: str
    files: dict[str, bytes]
    trace: str | None


class Found(TypedDict):
    """The results of a fit."""

    json: str
    report: str
    svg: str
    series: list[tuple[str, str]]
    curves: list[tuple[int, list[tuple[float, float]]]]
