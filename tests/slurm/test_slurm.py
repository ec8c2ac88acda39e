"""The Snakemake workflow on a real Slurm, with the profile that we ship."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from conftest import PATIENCE, ask, wait_until

ROOT = Path(__file__).resolve().parents[2]
# The place of a process's CPU time, in clock ticks, in its file `stat`.
USER_TIME = 13
# The tests ask for the jobs' states more often than a shared cluster would like.
ON_SLURM = ["--profile", "workflow/slurm", "--slurm-init-seconds-before-status-checks", "2"]
ON_SLURM += ["--seconds-between-status-checks", "2"]

# Notes each call with its job. While the file `endless` exists, shard 2 gets more than it can do.
WRAPPER = """#!/bin/sh
echo "${SLURM_JOB_ID:-local} $*" >> calls.txt
case "$*" in *"--shard 2/3"*)
    [ ! -e endless ] || { echo $$ > endless; exec bin/bindery "$@" --runs 1000000000; }
esac
exec bin/bindery "$@"
"""


@pytest.fixture(autouse=True)
def installation(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test works outside the checkout, with copies of the program and the workflow."""
    monkeypatch.chdir(tmp_path)
    for folder in ("workflow", "static/examples"):
        shutil.copytree(ROOT / folder, folder)
    Path("bin").mkdir()
    shutil.copy(os.environ["BINDERY"], "bin/bindery")
    Path("wrapper").write_text(WRAPPER)
    Path("wrapper").chmod(0o755)


def configure(example: str, **changes: object) -> None:
    """Takes one of the workflow's example configurations, in three shards."""
    settings = yaml.safe_load(Path("workflow", example).read_text())
    settings |= {"shards": 3, "bindery": "./wrapper"} | changes
    Path("config.json").write_text(json.dumps(settings))


@contextmanager
def started(*flags: str) -> Iterator[subprocess.Popen[bytes]]:
    """The workflow, with no calls noted yet. It prints to pytest, which shows that on a failure."""
    Path("calls.txt").write_text("")
    command = [sys.executable, "-m", "snakemake", "--snakefile", "workflow/Snakefile", *flags]
    with subprocess.Popen([*command, "--configfile", "config.json"]) as process:
        try:
            yield process
        finally:
            process.kill()


def run(*flags: str) -> None:
    """Runs the workflow to a good end."""
    with started(*flags) as workflow:
        assert workflow.wait(timeout=PATIENCE) == 0


def calls() -> list[tuple[str, str]]:
    """The job and the words of each call of the program."""
    lines = Path("calls.txt").read_text().splitlines()
    return [(job, words) for job, _, words in (line.partition(" ") for line in lines)]


def local_result(name: str) -> bytes:
    """A file as the workflow makes it afresh on this machine, without Slurm."""
    shutil.rmtree("results")
    run("--cores", "2")
    assert [job for job, _ in calls()] == ["local"] * 4
    return Path(name).read_bytes()


def is_midway() -> bool:
    """Whether the endless shard has computed for a second, which is far longer than it loads."""
    process = Path("endless").read_text().strip()
    fields = Path("/proc", process, "stat").read_text().split() if process else []
    return bool(fields) and int(fields[USER_TIME]) >= os.sysconf("SC_CLK_TCK")


def test_a_cancelled_job_is_redone_and_the_result_is_the_local_one() -> None:
    """The cancelled job leaves no shard, and the others are not done again."""
    configure("example.yaml", flags="-l 10 -p 5 -seed 1 --runs 12 --vary ligands=10:1000:3:log")
    Path("endless").touch()
    with started(*ON_SLURM) as workflow:
        wait_until(lambda: workflow.poll() is not None or is_midway(), "shard 2 to run")
        [job] = [job for job, words in calls() if "--shard 2/3" in words]
        state = ("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", job)
        assert ask(*state) == "RUNNING"
        ask("scancel", job)
        assert workflow.wait(timeout=PATIENCE) != 0
    assert ask(*state) == "CANCELLED"
    assert not Path("/proc", Path("endless").read_text().strip()).exists()
    shards = sorted(path.name for path in Path("results").glob("**/*.json"))
    assert shards == ["1-of-3.json", "3-of-3.json"]
    assert not Path("results/dose-response.csv").exists()

    Path("endless").unlink()
    run(*ON_SLURM)
    [(new_job, redone), (merge_job, merged)] = calls()
    assert int(new_job) > int(job) and "--shard 2/3" in redone
    assert merge_job == "local" and merged.startswith("merge")

    result = Path("results/dose-response.csv").read_bytes()
    assert result == local_result("results/dose-response.csv")


def test_a_fit_is_merged_on_a_node_and_is_the_local_one() -> None:
    """Its jobs have two cores each."""
    configure("fit.yaml", threads=2)
    run(*ON_SLURM)
    assert len(calls()) == 4
    assert all(job.isdigit() and "--jobs 2" in words for job, words in calls())
    assert Path("results/fit.svg").exists()

    result = Path("results/fit.json").read_bytes()
    assert result == local_result("results/fit.json")
