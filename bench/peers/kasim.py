"""Measures the KaSim engine of the package kappy on a Kappa 4 model.

Prints one line of JSON: `events`, the CPU times `load_seconds` and `simulate_seconds`, and
`peak_mib`, which is sampled at least twice a second.
"""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import kappy
import psutil

MAX_IDLE_SECONDS = 10


class Meter:
    """The CPU time of one process, and the largest resident size that it was seen to have."""

    def __init__(self, process: Any) -> None:
        self.process = process
        self.peak_mib = 0.0

    def cpu_seconds(self) -> float:
        """In user and system mode."""
        times = self.process.cpu_times()
        return float(times.user + times.system)

    def sample(self) -> None:
        """Looks at the resident size."""
        self.peak_mib = max(self.peak_mib, self.process.memory_info().rss / 2**20)


def wait_for_pause(client: Any, engine: Meter, events: int) -> int:
    """Waits until the engine has paused after at least `events`, and gives its count.

    It also counts as paused just before it starts. Questions are rare, since each interrupts it.
    """
    delay, idle_seconds = 0.01, 0.0
    while idle_seconds < MAX_IDLE_SECONDS:
        progress = client.simulation_info()["simulation_info_progress"]
        engine.sample()
        if not progress["simulation_progress_is_running"]:
            if progress["simulation_progress_event"] >= events:
                return int(progress["simulation_progress_event"])
            idle_seconds += delay
        time.sleep(delay)
        delay = min(2 * delay, 0.5)
    raise SystemExit(f"KaSim stopped before {events} events")


def measure(client: Any, files: list[Path], events: int) -> dict[str, float]:
    """Loads the files, and runs them from seed 1 with next to no rows."""
    for position, path in enumerate(files):
        text = path.read_text(encoding="utf-8", errors="replace")
        client.add_model_string(text, position, f"{position}-{path.name}")
    client.project_parse()
    children = psutil.Process(client.switch_agent.pid).children()
    meters = {child.name(): Meter(child) for child in children}
    engine, parser = meters["KaSimAgent"], meters["KaMoHa"]

    # It pauses at once, so that building the initial mixture is timed on its own.
    client.simulation_start(kappy.SimulationParameter(1e30, "[true]", 1))
    wait_for_pause(client, engine, 0)
    loaded = engine.cpu_seconds()
    client.simulation_continue(f"[E] > {events - 1}")
    reached = wait_for_pause(client, engine, events)
    return {
        "events": reached,
        "load_seconds": loaded + parser.cpu_seconds(),
        "simulate_seconds": engine.cpu_seconds() - loaded,
        "peak_mib": engine.peak_mib,
    }


def main() -> None:
    """Measures the model that the arguments name."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="read in this order")
    parser.add_argument("--events", type=int, required=True, help="productive events to run")
    arguments = parser.parse_args()
    client = kappy.KappaStd()
    try:
        print(json.dumps(measure(client, arguments.files, arguments.events)))
    except kappy.KappaError as error:
        raise SystemExit(f"KaSim rejected the model: {error.errors}") from error
    finally:
        client.shutdown()


if __name__ == "__main__":
    main()
