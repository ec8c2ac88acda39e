"""The package among threads, signals and other processes, and the command that it holds."""

import contextlib
import copy
import io
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import bindery
import pytest
from support import BINDING, ONE_OF_EACH, PINNED, ROOT, assert_equal, command

ENDLESS = {"until": 1e15, "period": 0}
LONG_CALLS: dict[str, Callable[..., object]] = {
    "run": lambda model, **more: model.run(**ENDLESS, **more),
    "step": lambda model, **more: model.start(**ENDLESS, **more).advance(),
    "ensemble": lambda model, **more: model.ensemble(4, **ENDLESS, **more),
    "sweep": lambda model, **more: model.sweep({"on": [1, 2]}, **ENDLESS, **more),
    "fit": lambda model, **more: model.fit(
        {"time": [1, 9], "AB": [5, 6]}, "on", starts=10**5, **more
    ),
}


@pytest.fixture
def usual_ctrl_c() -> Iterator[None]:
    """A shell starts a job in the background with the signal ignored, and Python keeps it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("usual_ctrl_c")
@pytest.mark.parametrize("name", LONG_CALLS)
def test_a_long_call_lets_other_threads_run_and_stops_on_ctrl_c(name: str) -> None:
    """The call reports progress, another thread then sends the signal, and the work ends."""
    has_reported = threading.Event()

    def press_ctrl_c() -> None:
        has_reported.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press_ctrl_c, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        LONG_CALLS[name](bindery.parse(BINDING), progress=lambda *_: has_reported.set())
    assert is_idle_soon()


def is_idle_soon() -> bool:
    """Whether this process stops computing. The bound is only there to end a failing test."""
    for _ in range(300):
        before = time.process_time()
        time.sleep(0.05)
        if time.process_time() - before < 0.001:
            return True
    return False


def test_a_run_does_not_hold_the_gil() -> None:
    """The main thread turns its loop many times between two reports of a run on another thread."""
    turns, seen = 0, [math.inf]

    def report(*_: object) -> None:
        seen.append(turns)
        if seen[-1] - seen[-2] > 3 or len(seen) > 300:
            raise SystemExit

    def run() -> None:
        with contextlib.suppress(SystemExit):
            bindery.parse(BINDING).run(**ENDLESS, progress=report)

    thread = threading.Thread(target=run)
    thread.start()
    while thread.is_alive():
        turns += 1
        time.sleep(0.001)
    assert seen[-1] - seen[-2] > 3


def test_a_step_that_was_interrupted_goes_on_along_the_same_trajectory() -> None:
    def interrupt(*_: object) -> None:
        if not reached:
            raise KeyboardInterrupt

    model, reached = bindery.parse(BINDING), 0
    run = model.start(period=0, seed=1, progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        run.advance(until=1e15)
    reached = run.events
    run.advance(events=100)
    whole = model.run(until=reached + 100, period=reached + 100, unit="event", seed=1)
    assert (run.time, run["AB"]) == (whole.time[-1], whole["AB"][-1])


@pytest.mark.parametrize(
    ("is_terminal", "choice", "is_shown"),
    [(True, None, True), (True, False, False), (False, None, False), (False, True, True)],
)
def test_progress_shows_on_a_terminal_or_on_request(
    is_terminal: bool, choice: bool | None, is_shown: bool, monkeypatch: pytest.MonkeyPatch
) -> None:
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: is_terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr("bindery._progress.QUIET_SECONDS", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    # It stops by its own clock, so it lasts for some reports on any machine.
    model = bindery.parse(BINDING + "%mod: alarm 10 [Tsim] > 0.25 do $STOP;")
    model.run(**ENDLESS, progress=choice)
    *lines, wiped, rest = ["", *screen.getvalue().split("\r")]
    assert any("] 0%  time " in line for line in lines) == is_shown
    assert wiped.strip() == rest == ""


@pytest.mark.parametrize("file", ONE_OF_EACH)
def test_a_pickled_model_has_its_text_and_constants(file: str, tmp_path: Path) -> None:
    path = tmp_path / file
    path.write_bytes((PINNED / file).read_bytes())
    model = bindery.load(path)
    path.unlink()
    name = next(iter(model.parameters))
    model.parameters[name] *= 2
    for other in (pickle.loads(pickle.dumps(model)), copy.copy(model)):
        assert other.parameters == model.parameters
        assert_equal(other.run(2, seed=1), model.run(2, seed=1))
        other.parameters[name] = 0
        assert model.parameters[name] != 0


def test_the_first_format_of_pickles_still_opens() -> None:
    """The fixture is `DECAY` with `k` set to 2."""
    data = (Path(__file__).parent / "fixtures/model-v1.pickle").read_bytes()
    model = pickle.loads(data)
    assert model.run(1, method="ode")["A"][-1] == pytest.approx(100 * math.exp(-2))
    with pytest.raises(ValueError, match="version 2 of its format"):
        model.__setstate__(model.__getstate__() | {"version": 2})


def test_models_go_to_other_processes_and_results_come_back() -> None:
    model = bindery.parse(BINDING)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        table = pool.submit(model.run, until=2, seed=1).result()
    assert_equal(table, model.run(until=2, seed=1))
    sweep = model.sweep({"on": [0.1, 1]}, until=2)
    for result in (sweep, sweep.at(on=1), model.ensemble(3, until=2)):
        assert_equal(pickle.loads(pickle.dumps(result)), result)


@pytest.fixture
def script(tmp_path: Path) -> Path:
    """What pip writes for the package's entry point."""
    project = tomllib.loads((ROOT / "python/pyproject.toml").read_text())["project"]
    module, function = project["scripts"]["bindery"].split(":")
    path = tmp_path / "bin/bindery"
    path.parent.mkdir()
    lines = [f"#!{sys.executable}", f"from {module} import {function}", f"exit({function}())"]
    path.write_text("\n".join(lines))
    path.chmod(0o755)
    (tmp_path / "model.ka").write_text(BINDING)
    return path


def call(folder: Path, *words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        list(map(str, words)), cwd=folder, capture_output=True, text=True, check=False
    )


def test_the_packages_command_is_the_command(script: Path, tmp_path: Path) -> None:
    flags = ["model.ka", "-l", 3, "-seed", 1, "-o", "-"]
    expected = command(tmp_path, "run", *flags)
    (tmp_path / "KaSim").symlink_to(script)
    for program in (
        [script, "run"],
        [tmp_path / "KaSim"],
        [sys.executable, "-m", "bindery", "run"],
    ):
        assert call(tmp_path, *program, *flags).stdout == expected
    (tmp_path / "KaSa").symlink_to(script)
    assert call(tmp_path, tmp_path / "KaSa", "model.ka").returncode == 0
    assert (tmp_path / "output/contact.dot").is_file()
    assert call(tmp_path, script, "--version").stdout == f"bindery {bindery.__version__}\n"
    (tmp_path / "wrong.ka").write_text("%agent: A(")
    assert call(tmp_path, script, "check", "wrong.ka").returncode == 3


def test_the_packages_command_keeps_its_rows_on_ctrl_c(script: Path, tmp_path: Path) -> None:
    words = [script, "run", "model.ka", "-l", "inf", "-p", "1000", "-o", "-"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, cwd=tmp_path, text=True, **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        errors = child.communicate()[1]
    assert child.returncode == 130
    assert "the rows so far are kept" in errors and "Traceback" not in errors


def test_importing_the_package_loads_no_other(tmp_path: Path) -> None:
    code = "import sys, bindery; print({'numpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert call(tmp_path, sys.executable, "-c", code).stdout == "set()\n"
