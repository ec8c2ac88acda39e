"""What the `plot` methods share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from io import StringIO
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MAX_LEGEND_ENTRIES = 20


def axes(given: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    from matplotlib import pyplot

    return given or pyplot.subplots()[1]


def plain(name: str) -> str:
    """A name from a model, which Matplotlib is not to read as mathematics."""
    return name.replace("$", r"\$")


def finish(ax: Axes, x_label: str, curves: Iterable[Artist]) -> Axes:
    """Names the x axis, and adds a legend if it is short enough to read."""
    ax.set_xlabel(plain(x_label))
    # Matplotlib leaves out a label that starts with `_`, unless it is given by hand.
    listed = list(dict.fromkeys([*ax.get_legend_handles_labels()[0], *curves]))
    if 0 < len(listed) <= MAX_LEGEND_ENTRIES:
        ax.legend(listed, [str(curve.get_label()) for curve in listed])
    return ax


def svg(plot: Callable[..., object]) -> str:
    """What a `plot` method draws, as SVG, without a figure that pyplot would show too."""
    from matplotlib.figure import Figure

    figure, text = Figure(), StringIO()
    plot(ax=figure.subplots())
    figure.savefig(text, format="svg")
    return text.getvalue()
