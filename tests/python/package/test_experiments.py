"""Ensembles, sweeps and fits."""

import json
import math
from pathlib import Path

import bindery
import numpy as np
import pandas as pd
import pytest
from support import BINDING, DECAY, FAILING, ONE_OF_EACH, PINNED, ROOT, assert_same, command

# Many of these models end in a deadlock.
pytestmark = pytest.mark.filterwarnings("ignore::bindery.ModelWarning")

TIMES = [1.0, 2.0, 3.0]
# The half-life is 1.
MEASURED = {"time": TIMES, "A": [100 / 2**time for time in TIMES], "A_SD": [2, 2, 2]}


@pytest.mark.parametrize("file", ONE_OF_EACH)
def test_an_ensemble_is_the_commands(file: str, tmp_path: Path) -> None:
    flags = ["--runs", 5, "-l", 2, "-p", 1, "-seed", 3, "--jobs", 1, "-o", "-"]
    ensemble = bindery.load(PINNED / file).ensemble(5, until=2, period=1, seed=3, jobs=3)
    assert_same(ensemble, command(tmp_path, "run", PINNED / file, *flags))


def test_an_ensemble_averages_the_runs_of_its_streams() -> None:
    model = bindery.parse(BINDING)
    ensemble = model.ensemble(runs=6, until=3, seed=2)
    runs = np.array([model.run(until=3, seed=2, stream=stream)["P"] for stream in range(6)])
    assert ensemble.mean.time.tolist() == [0, 1, 2, 3]
    assert ensemble.mean["P"] == pytest.approx(runs.mean(axis=0))
    assert ensemble.sd["P"] == pytest.approx(runs.std(axis=0, ddof=1))
    with pytest.raises(KeyError, match="is an observable"):
        ensemble["P"]


def test_a_sweep_is_the_commands(tmp_path: Path) -> None:
    (tmp_path / "model.ka").write_text(DECAY)
    flags = ["--vary", "twice=0.1:10:3:log", "--vary", "n=20,40", "-l", 2, "-seed", 1, "-o", "-"]
    vary = {"twice": "0.1:10:3:log", "n": np.array([20, 40])}
    sweep = bindery.parse(DECAY).sweep(vary, until=2, seed=1)
    assert_same(sweep, command(tmp_path, "sweep", "model.ka", *flags))


def test_each_point_of_a_sweep_has_its_exact_solution() -> None:
    sweep = bindery.parse(DECAY).sweep({"k": [1, 2], "n": [10, 30]}, until=2, method="ode")
    assert sweep.points[1] == {"k": 1, "n": 30}
    for point in sweep.points:
        mean = sweep.at(**point).mean
        assert mean["A"] == pytest.approx(point["n"] * np.exp(-point["k"] * mean.time), rel=1e-6)
    assert sweep.at(k=2, n=30)["k"].tolist() == [2, 2, 2]
    with pytest.raises(KeyError, match="no point"):
        sweep.at(k=3, n=10)


def test_failed_runs_raise_and_keep_the_others() -> None:
    model = bindery.parse(FAILING.replace("'r' -1", "'r' 'later'") + "%var: 'later' 1\n")
    with pytest.raises(bindery.RunError, match="7 failed") as raised:
        model.sweep({"later": [1, -1]}, runs=7, until=4, seed=5)
    assert '`seed=5, stream=0, parameters={"later": -1}`' in raised.value.hint
    assert set(raised.value.result["later"]) == {1}
    with pytest.warns(bindery.ModelWarning):
        allowed = model.sweep({"later": [1, -1]}, runs=7, until=4, seed=5, allow_failures=True)
    assert set(allowed["runs"]) == {7}


@pytest.mark.parametrize("form", ["file", "frame", "indexed frame", "columns"])
def test_a_fit_finds_the_exact_rate_and_is_the_commands(form: str, tmp_path: Path) -> None:
    frame = pd.DataFrame(MEASURED)
    frame.to_csv(tmp_path / "data.csv", index=False)
    (tmp_path / "model.ka").write_text(DECAY)
    data = {
        "file": tmp_path / "data.csv",
        "frame": frame,
        "indexed frame": frame.set_index("time"),
        "columns": MEASURED,
    }
    model = bindery.parse(DECAY)
    found = model.fit(data[form], {"k": (0.01, 100)}, method="ode", seed=1, starts=3)
    assert found.parameters["k"] == pytest.approx(math.log(2), rel=1e-4)
    lower, upper = found.intervals["k"]
    assert lower < math.log(2) < upper
    assert found.measurements["model"] == pytest.approx(MEASURED["A"], rel=1e-3)
    assert model.parameters["k"] == 0.5
    flags = [
        "--data",
        "data.csv",
        "--fit",
        "k=0.01:100",
        "--method",
        "ode",
        "-seed",
        "1",
        "--starts",
        "3",
    ]
    assert found.details == json.loads(command(tmp_path, "fit", "model.ka", *flags, "--json"))
    assert str(found) == command(tmp_path, "fit", "model.ka", *flags)


def test_a_fit_starts_from_the_constants_that_are_set() -> None:
    model = bindery.parse(DECAY)
    data = model.run(3, method="ode", parameters={"k": 0.9, "n": 40})
    model.parameters["n"] = 40
    found = model.fit(data, ["k"], method="ode", seed=1, starts=2, intervals=False)
    assert found.parameters == pytest.approx({"k": 0.9}, rel=1e-4)
    assert found.to_pandas()["lower"].isna().all()
    model.parameters.update(found.parameters)
    assert model.fit(data, method="ode", evaluate=True).objective < 1e-6


def test_bngl_with_free_names_is_fitted_from_its_file(tmp_path: Path) -> None:
    blocks = {
        "parameters": "k k__FREE",
        "seed species": "A() 100",
        "observables": "Molecules A A()",
        "reaction rules": "A() -> 0 k",
    }
    text = "".join(f"begin {name}\n{line}\nend {name}\n" for name, line in blocks.items())
    file = tmp_path / "decay.bngl"
    file.write_text(text + 'simulate({method=>"ode", t_end=>3, n_steps=>3, suffix=>"fall"})\n')
    frame = pd.DataFrame(MEASURED)
    frame.attrs["name"] = "fall"
    with pytest.raises(bindery.ModelError) as raised:
        bindery.fit(file, data=frame)
    assert raised.value.hint == 'give each as in `fit={"k__FREE": (LOW, HIGH)}`'
    found = bindery.fit(file, data=frame, fit={"k__FREE": (0.1, 9, "lin")}, seed=1, starts=2)
    assert found.parameters["k__FREE"] == pytest.approx(math.log(2), rel=1e-4)
    fitted = bindery.load(file, parameters=found.parameters).run()
    assert fitted.actions["decay_fall"]["A"][1:] == pytest.approx(MEASURED["A"], rel=1e-3)


def test_a_petab_problem_has_its_exact_likelihood(tmp_path: Path) -> None:
    files = {
        "problem.yaml": "format_version: 1\nparameter_file: p.tsv\nproblems:\n"
        "- sbml_files: [model.xml]\n  condition_files: [c.tsv]\n"
        "  observable_files: [o.tsv]\n  measurement_files: [m.tsv]\n",
        "model.xml": (ROOT / "tests/cli/fixtures/turnover.xml").read_text(),
        "p.tsv": "parameterId\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate\n"
        "k\tlog10\t0.01\t100\t0.5\t1\n",
        "c.tsv": "conditionId\nc\n",
        "o.tsv": "observableId\tobservableFormula\tnoiseFormula\na\tA\t0.5\n",
        "m.tsv": "observableId\tsimulationConditionId\ttime\tmeasurement\na\tc\t2\t3.25\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    residual = (3.25 - (2 + 3 * math.exp(-1))) / 0.5
    exact = 0.5 * residual**2 + 0.5 * math.log(math.tau * 0.25)
    found = bindery.fit(tmp_path / "problem.yaml", evaluate=True)
    assert found.objective == pytest.approx(exact, rel=1e-5)
