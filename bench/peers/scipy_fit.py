"""Fits a PEtab problem with SciPy's `least_squares` on libRoadRunner, and prints a line of JSON.

It takes problems like boehm: one condition that sets nothing, log-scaled parameters, and an unknown
noise level for each observable. It does what a careful user would. The model is compiled once and
solved only at the measured times, and the noise levels are worked out in place of being searched.
"""

import argparse
import csv
import json
import math
import time
from pathlib import Path

import numpy as np
import roadrunner
import yaml
from numpy.typing import NDArray
from scipy.optimize import least_squares

Vector = NDArray[np.float64]

TOLERANCE = 1e-6
"""The relative tolerance of the solver, which is that of Bindery's starts."""
STEP = 1e-3
"""The step of a difference in the natural logarithm of a parameter, which is Bindery's too."""


def table(path: Path) -> list[dict[str, str]]:
    """The rows of a TSV file."""
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


class Problem:
    """The model and the measurements, as a function of the logarithms of the model's unknowns."""

    def __init__(self, path: Path) -> None:
        top = yaml.safe_load(path.read_text())
        files = {kind: path.parent / names[0] for kind, names in top["problems"][0].items()}
        parameters = table(path.parent / top["parameter_file"])
        self.solver = roadrunner.RoadRunner(str(files["sbml_files"]))
        self.solver.integrator.relative_tolerance = TOLERANCE
        self.solver.integrator.absolute_tolerance = 1e-3 * TOLERANCE
        assert self.solver.model is not None
        self.species = self.solver.model.getFloatingSpeciesIds()
        self.solver.timeCourseSelections = [f"[{name}]" for name in self.species]
        constants = self.solver.model.getGlobalParameterIds()
        own = [row for row in parameters if row["parameterId"] in constants]
        self.fixed = {row["parameterId"]: float(row["nominalValue"]) for row in own}
        for name, value in self.fixed.items():
            self.solver[name] = value
        unknowns = [row for row in own if row["estimate"] == "1"]
        self.names = [row["parameterId"] for row in unknowns]
        self.indices = np.array([constants.index(name) for name in self.names], dtype=np.int32)
        self.bounds = [
            np.log([float(row[end]) for row in unknowns]) for end in ("lowerBound", "upperBound")
        ]
        measurements = table(files["measurement_files"])
        self.count = len(measurements)
        self.times = sorted({0.0, *(float(row["time"]) for row in measurements)})
        self.series = []
        for observable in table(files["observable_files"]):
            rows = [
                row for row in measurements if row["observableId"] == observable["observableId"]
            ]
            formula = compile(observable["observableFormula"], "observable", "eval")
            places = np.array([self.times.index(float(row["time"])) for row in rows])
            self.series.append(
                (formula, places, np.array([float(it["measurement"]) for it in rows]))
            )
        self.simulations = 0
        self.last: tuple[bytes, Vector] = (b"", np.empty(0))

    def residuals(self, at: Vector) -> Vector:
        """Residuals whose mean square is the geometric mean of the noise levels' squares.

        Minimising that maximises the likelihood. A failed simulation gives infinite ones, from which
        `least_squares` steps back.
        """
        if at.tobytes() != self.last[0]:
            self.last = (at.tobytes(), self.simulate(at))
        return self.last[1]

    def simulate(self, at: Vector) -> Vector:
        """The residuals, from a new simulation."""
        self.simulations += 1
        assert self.solver.model is not None
        self.solver.reset()
        self.solver.model.setGlobalParameterValues(self.indices, np.exp(at))
        try:
            rows = np.asarray(self.solver.simulate(times=self.times))
        except RuntimeError:
            return np.full(self.count, np.inf)
        values = self.fixed | dict(zip(self.species, rows.T, strict=True))
        parts = [data - eval(formula, values)[places] for formula, places, data in self.series]
        levels = [np.sqrt(part @ part / len(part)) for part in parts]
        pairs = list(zip(parts, levels, strict=True))
        mean = np.exp(sum(len(part) * np.log(level) for part, level in pairs) / self.count)
        return np.concatenate([part * (mean / level) for part, level in pairs])

    def jacobian(self, at: Vector) -> Vector:
        """Forward differences. SciPy's own step is far too small for the errors of a solver."""
        here = self.residuals(at)
        columns = [(self.simulate(at + step) - here) / STEP for step in STEP * np.eye(len(at))]
        return np.nan_to_num(np.array(columns).T, nan=0, posinf=0, neginf=0)

    def search(self, start: Vector) -> float:
        """The negative log-likelihood that a start leads to."""
        if not np.isfinite(self.residuals(start)).all():
            return math.inf
        found = least_squares(
            self.residuals, start, self.jacobian, self.bounds, ftol=1e-5, xtol=1e-5
        )
        return self.count / 2 * (math.log(2 * math.pi * 2 * found.cost / self.count) + 1)


def main() -> None:
    """Only the searches are timed, and neither the imports nor the compiling of the model are."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("starts", type=Path, help="a TSV file with a column for each parameter")
    arguments = parser.parse_args()
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    np.seterr(all="ignore")
    problem = Problem(arguments.problem)
    starts = [np.log([float(row[it]) for it in problem.names]) for row in table(arguments.starts)]
    started = time.process_time()
    objectives = [problem.search(start) for start in starts]
    figures = {"seconds": time.process_time() - started, "simulations": problem.simulations}
    print(json.dumps(figures | {"start_objectives": objectives}))


if __name__ == "__main__":
    main()
