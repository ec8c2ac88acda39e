"""The Snakemake workflow, with the local executor."""

import json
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
