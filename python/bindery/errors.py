"""The engine's messages as exceptions, warnings and log records."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType
from typing import Any, NamedTuple


class Message(NamedTuple):
    """An error, a warning or a note. Its line and column count from 1."""

    severity: str
    message: str
    hint: str | None
    file: str | None
    line: int | None
    column: int | None
    text: str
    """All of it as the command shows it, with the line of source."""


class ModelError(ValueError):
    """A wrong model, table or request. Its text shows every error, each at its place.

    `message`, `hint`, `file`, `line` and `column` are those of the first of the `errors`.
    """

    def __init__(self, errors: Iterable[Message]) -> None:
        self.errors = tuple(errors)
        super().__init__(self.errors)
        first = self.errors[0]
        self.message, self.hint = first.message, first.hint
        self.file, self.line, self.column = first.file, first.line, first.column

    def __str__(self) -> str:
        return "\n".join(error.text for error in self.errors).removeprefix("error: ")


class RunError(ModelError):
    """A run has ended in an error. `result` has the rows before it, or the runs that did end."""

    result: Any = None


class ModelWarning(UserWarning):
    """The model runs, but may not mean what was intended."""


_first_texts: dict[tuple[str, int, str], str] = {}
"""The first warning from each line of the caller, among those that differ only in numbers."""


def show(messages: Iterable[Mapping[str, Any]]) -> None:
    """Issues warnings, and gives notes to the logger `bindery`. Errors here were allowed.

    Python shows a warning once for each line that causes it. One that only has other numbers, such
    as the time of a deadlock, is logged, so that a loop of runs does not repeat it either.
    """
    import logging

    level, caller = _caller()
    for message in messages:
        text = message["text"].removeprefix(f"{message['severity']}: ")
        wording = re.sub(r"[\d.]+(e[+-]?\d+)?", "", message["message"])
        kind = caller.f_code.co_filename, caller.f_lineno, f"{message['line']}: {wording}"
        if message["severity"] == "note" or _first_texts.setdefault(kind, text) != text:
            logging.getLogger("bindery").info("%s", text)
        else:
            warnings.warn(text, ModelWarning, stacklevel=level)


def model_error(messages: list[dict[str, Any]], kind: type[ModelError] = ModelError) -> ModelError:
    """The exception for the errors among the messages. The others are shown."""
    show(message for message in messages if message["severity"] != "error")
    return kind(Message(**message) for message in messages if message["severity"] == "error")


def run_error(messages: list[dict[str, Any]], result: object) -> ModelError:
    """The exception for a failure that has left a result."""
    error = model_error(messages, RunError)
    vars(error)["result"] = result
    return error


def _caller() -> tuple[int, FrameType]:
    """The first frame outside this package, and the `stacklevel` at which `show` finds it."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level, frame
