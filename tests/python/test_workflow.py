"""The Snakemake workflow, with the local executor."""

import json
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODEL = (
    "%agent: A()\n%var: 'decay rate' 1\nA()- @ 'decay rate'\n%init: 50 A()\n%obs: 'A' |A()| / 7\n"
)
FLAGS = "-l 2 -seed 1 --runs 10 --vary 'decay rate=0.1:1:3'"

# Notes each call. While the file `kill` exists, shard 2 is given endless work and then killed.
WRAPPER = """#!/bin/sh
echo "$*" >> calls.txt
case "$*" in *"--shard 2/3"*)
    if [ -e kill ]; then
        "$BINDERY" "$@" --runs 1000000000 &
        sleep 0.3
        kill -KILL $!
        wait $!
        exit
    fi
esac
exec "$BINDERY" "$@"
"""


def snakemake(folder: Path, configuration: Path, *flags: str) -> subprocess.CompletedProcess[str]:
    """Calls the workflow in a folder."""
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--keep-going", *flags]
    command += ["--snakefile", str(ROOT / "workflow/Snakefile"), "--configfile", str(configuration)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_after_a_kill_only_the_missing_shard_is_redone(tmp_path: Path) -> None:
    """The result is also that of the unsharded sweep, byte for byte."""
    (tmp_path / "my model.ka").write_text(MODEL)
    (tmp_path / "wrapper").write_text(WRAPPER)
    (tmp_path / "wrapper").chmod(0o755)
    settings = {"files": ["my model.ka"], "flags": FLAGS, "shards": 3, "bindery": "./wrapper"}
    configuration = tmp_path / "config.json"
    configuration.write_text(json.dumps(settings))

    (tmp_path / "kill").touch()
    first = snakemake(tmp_path, configuration)
    shards = sorted(path.name for path in tmp_path.glob("results.csv.shards/*.json"))
    assert first.returncode != 0
    assert shards == ["1-of-3.json", "3-of-3.json"], first.stderr
    assert not (tmp_path / "results.csv").exists()

    (tmp_path / "kill").unlink()
    (tmp_path / "calls.txt").unlink()
    second = snakemake(tmp_path, configuration)
    assert second.returncode == 0, second.stderr
    redone, merged = (tmp_path / "calls.txt").read_text().splitlines()
    assert "--shard 2/3" in redone
    assert merged.startswith("merge")

    whole = [os.environ["BINDERY"], "sweep", "my model.ka", *shlex.split(FLAGS), "-o", "-"]
    assert (tmp_path / "results.csv").read_bytes() == subprocess.check_output(whole, cwd=tmp_path)


def configure(folder: Path, model: str, flags: str, **more: object) -> Path:
    """Writes a model and a configuration for it."""
    (folder / "model.ka").write_text(model)
    settings = {"files": ["model.ka"], "flags": flags, "shards": 2, **more}
    configuration = folder / "config.json"
    configuration.write_text(json.dumps(settings | {"bindery": os.environ["BINDERY"]}))
    return configuration


def test_the_workflow_fails_when_every_run_does(tmp_path: Path) -> None:
    """A negative rate fails a run. Some such runs are allowed unless the configuration objects."""
    flags = "-l 2 -seed 1 --runs 2 --vary 'decay rate=-1,{}'"
    every = snakemake(tmp_path, configure(tmp_path, MODEL, flags.format(-2)))
    assert every.returncode != 0
    assert "4 runs: 4 failed" in every.stderr
    assert not (tmp_path / "results.csv").exists()

    strict = configure(tmp_path, MODEL, flags.format(1), allow_failures=False)
    assert "2 failed" in snakemake(tmp_path, strict).stderr
    assert not (tmp_path / "results.csv").exists()
    assert snakemake(tmp_path, configure(tmp_path, MODEL, flags.format(1))).returncode == 0


def test_a_changed_mixture_is_run_again(tmp_path: Path) -> None:
    """The file is named only among the flags."""
    configuration = configure(tmp_path, MODEL, "-l 0 -seed 1 --runs 2 -mixture start.ka")
    for count in (7, 70):
        (tmp_path / "start.ka").write_text(f"%init: {count} A()\n")
        assert snakemake(tmp_path, configuration).returncode == 0
        assert f"0,A,{count // 7},0,2" in (tmp_path / "results.csv").read_text()


def test_a_fit_in_shards_equals_the_whole(tmp_path: Path) -> None:
    """It is done again when the data change, and finds the rate that gives their half-life."""
    flags = "--data data.csv --fit 'decay rate=0.01:10' --method ode -seed 1 --starts 4"
    more = {"output": "fit.json", "merge_flags": "--fitted-curves 'my plot.svg'"}
    configuration = configure(tmp_path, MODEL, flags, **more)
    for half_life in (1, 2):
        (tmp_path / "data.csv").write_text(f"time,A,A_SD\n{half_life},{25 / 7},0.1\n")
        done = snakemake(tmp_path, configuration)
        assert done.returncode == 0, done.stderr
        rate = json.loads((tmp_path / "fit.json").read_text())["parameters"]["decay rate"]
        assert math.isclose(rate, math.log(2) / half_life, rel_tol=1e-3)
    whole = [os.environ["BINDERY"], "fit", "model.ka", *shlex.split(flags), "--json"]
    assert (tmp_path / "fit.json").read_bytes() == subprocess.check_output(whole, cwd=tmp_path)
    assert (tmp_path / "my plot.svg").exists()


def test_the_tables_of_a_petab_problem_are_inputs(tmp_path: Path) -> None:
    """So a change to one makes the shards out of date."""
    kinds = ["sbml", "condition", "observable", "measurement"]
    problem = {"parameter_file": "parameter", "problems": [{f"{it}_files": [it] for it in kinds}]}
    (tmp_path / "problem.yaml").write_text(json.dumps(problem))
    configuration = configure(tmp_path, "", "-seed 1 --starts 4", files=["problem.yaml"])
    for name in ["parameter", *kinds[:-1]]:
        (tmp_path / name).touch()
    assert snakemake(tmp_path, configuration, "--dry-run").returncode != 0
    (tmp_path / "measurement").touch()
    planned = snakemake(tmp_path, configuration, "--dry-run", "--printshellcmds")
    assert " fit problem.yaml -seed 1 --starts 4 --shard 1/2" in planned.stdout + planned.stderr
