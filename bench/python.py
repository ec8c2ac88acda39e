"""Many short runs with a changing constant: from Python, in the command's sweep, and in kappy."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import bindery
import harness
import kappy
import numpy as np
import psutil
from harness import Figures, Measure

MODEL = """
%agent: A(x)
%agent: B(x)
%var: 'on' 0.02
'bind' A(x[.]), B(x[.]) <-> A(x[1]), B(x[1]) @ 'on', 1
%init: 100 A(), B()
%obs: 'free' |A(x[.])|
%obs: 'bound' |A(x[_])|
"""
ROWS = 10
DURATIONS = [1, 20]
"""These give about a hundred and about two thousand events a run."""

Way = Callable[[Path, list[float], float], float]
"""Given the model, the rates and the duration, it returns the mean of `bound` at the end."""


def command_sweep(file: Path, rates: list[float], until: float) -> Figures:
    """The whole process of `bindery sweep`, on one thread."""
    vary = "on=" + ",".join(map(str, rates))
    flags = ["--vary", vary, "--runs", 1, "--jobs", 1, "-l", until, "-p", until / ROWS, "-seed", 1]
    process = harness.measure([harness.program(), "sweep", file, *map(str, flags), "-o", "-"])
    rows = [line.split(",") for line in process.stdout.splitlines()[3:]]
    ends = [float(row[2]) for row in rows if float(row[0]) == until and row[1] == "bound"]
    cost = {"cpu": process.cpu_seconds, "wall": process.wall_seconds}
    return cost | {"bound": float(np.mean(ends))}


def python_loop(file: Path, rates: list[float], until: float) -> float:
    """A call of `run` for each rate."""
    model = bindery.load(file)
    runs = (model.run(until, until / ROWS, seed=1, parameters={"on": rate}) for rate in rates)
    return float(np.mean([table["bound"][-1] for table in runs]))


def python_sweep(file: Path, rates: list[float], until: float) -> float:
    """One call of `sweep`, on one thread."""
    model = bindery.load(file)
    table = model.sweep({"on": rates}, runs=1, until=until, period=until / ROWS, seed=1, jobs=1)
    return float(table["mean"][(table["time"] == until) & (table["observable"] == "bound")].mean())


def kappy_loop(file: Path, rates: list[float], until: float) -> Figures:
    """One client for all runs. The CPU time includes that of the engine's processes."""
    started, cpu, ends = time.perf_counter(), time.process_time(), []
    client = kappy.KappaStd()
    try:
        client.add_model_string(file.read_text())
        for rate in rates:
            client.project_parse(on=rate)
            client.simulation_start(kappy.SimulationParameter(until / ROWS, f"[T] > {until}", 1))
            while not has_passed(client.simulation_info()["simulation_info_progress"], until):
                time.sleep(0.001)
            rows = client.simulation_plot()["series"]
            ends.append(min(rows, key=lambda row: abs(row[0] - until))[2])
            client.simulation_delete()
        switch = psutil.Process(client.switch_agent.pid)
        engine = sum(sum(it.cpu_times()[:2]) for it in [switch, *switch.children()])
    finally:
        client.shutdown()
    cost = {"cpu": time.process_time() - cpu + engine, "wall": time.perf_counter() - started}
    return cost | {"bound": float(np.mean(ends))}


def has_passed(progress: Figures, until: float) -> bool:
    """KaSim also counts as paused just before it starts."""
    is_paused = not progress["simulation_progress_is_running"]
    return is_paused and progress["simulation_progress_time"] >= until


def timed(way: Way, file: Path, rates: list[float], until: float) -> Figures:
    """From reading the model to having the numbers. Python and NumPy are loaded already."""
    started, cpu = time.perf_counter(), time.process_time()
    bound = way(file, rates, until)
    return {"cpu": time.process_time() - cpu, "wall": time.perf_counter() - started, "bound": bound}


def compare(file: Path, rates: list[float], until: float, repeats: int) -> list[Measure]:
    """Prints the table for runs of one length."""
    trials = {
        "`bindery sweep`": partial(command_sweep, file, rates, until),
        "A loop over `run`": partial(timed, python_loop, file, rates, until),
        "`sweep`": partial(timed, python_sweep, file, rates, until),
    }
    results = harness.medians(trials, repeats)
    if len({figures["bound"] for figures in results.values()}) > 1:
        raise SystemExit(f"Python and the command disagree: {results}")
    # It takes so much longer that one measurement is enough.
    results["A loop in kappy"] = kappy_loop(file, rates, until)
    events = bindery.load(file).run(until, seed=1).events
    size = f"about {events:,} events"
    rows = [(name, it["cpu"], it["wall"], it["bound"]) for name, it in results.items()]
    header = ["Way", "CPU s", "Clock s", "Mean of `bound`"]
    harness.print_table(f"{len(rates):,} runs of {size}", header, rows)
    command, loop, sweep, peer = (figures["cpu"] for figures in results.values())
    return [
        Measure(f"Loop / command, {size}", loop / command),
        Measure(f"`sweep` / command, {size}", sweep / command),
        Measure(f"kappy / loop, {size}", peer / loop),
    ]


def main() -> None:
    """Compares the four ways, for very short runs and for longer ones."""
    parser = harness.parser(__doc__)
    parser.add_argument("--runs", type=harness.positive, default=1000)
    arguments = parser.parse_args()
    rates = np.linspace(0.01, 0.03, arguments.runs).round(8).tolist()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "binding.ka"
        file.write_text(MODEL)
        measures = [
            it for until in DURATIONS for it in compare(file, rates, until, arguments.repeats)
        ]
    harness.print_measures(measures, arguments.repeats)


if __name__ == "__main__":
    main()
