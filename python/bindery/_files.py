"""Paths on their way to the engine."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._types import File


def existing(path: File) -> str:
    """The path as text. If there is no such file, Python's usual exception says so."""
    os.stat(path)
    return os.fspath(path)
