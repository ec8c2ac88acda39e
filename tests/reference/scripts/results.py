"""The expected curves of a case, and the file that they are written to."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent

TIMES = tuple(0.5 * row for row in range(11))
"""The rows of a case, unless it states others."""


@dataclass(frozen=True)
class Curves:
    """The value of each observable at each time."""

    source: str
    times: Sequence[float]
    means: Mapping[str, Sequence[float]]
    deviations: Mapping[str, Sequence[float]] | None = None
    """Standard deviations over runs. The solution of an ODE has none."""
    runs: int | None = None
    """The size of the sample, unless the values are exact."""


@dataclass(frozen=True)
class Case:
    """A model, the options to run it with, and what it should give."""

    model: str
    """A path from tests/reference."""
    curves: Curves
    options: Mapping[str, str] = field(default_factory=dict)

    def write(self) -> None:
        """Writes MODEL.json beside the model, with the options in its name if there are any."""
        model, curves = FOLDER / self.model, self.curves
        head = {
            "model": model.name,
            "options": self.options,
            "source": curves.source,
            "runs": curves.runs,
            "times": curves.times,
        }
        observables = []
        for name, means in curves.means.items():
            cells = [f'"name": {json.dumps(name)}', f'"mean": {digits(means)}']
            if curves.deviations is not None:
                cells.append(f'"sd": {digits(curves.deviations[name])}')
            observables.append("    {\n      " + ",\n      ".join(cells) + "\n    }")
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in head.items()]
        lines.append('  "observables": [\n' + ",\n".join(observables) + "\n  ]")
        labels = [
            value if key == "method" else key if value == "true" else f"{key}-{value}"
            for key, value in self.options.items()
        ]
        path = model.with_name(".".join([model.stem, *labels, "json"]))
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def digits(values: Sequence[float]) -> str:
    """A JSON list to eight digits. What is below the solvers' error is written as 0."""
    return "[" + ", ".join(f"{value:.8g}" if abs(value) > 1e-11 else "0" for value in values) + "]"


ODE = {"method": "ode"}
"""The options of a deterministic case."""
