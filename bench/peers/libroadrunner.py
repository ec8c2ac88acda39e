"""Solves an SBML file with libRoadRunner, and prints the CPU seconds as a line of JSON."""

import argparse
import json
import os
import signal
import time
from pathlib import Path

import roadrunner


def main() -> None:
    """Only the calls of `simulate` count as solving, and neither loading nor resetting does."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("duration", type=float)
    parser.add_argument("--rows", type=int, required=True)
    parser.add_argument("--rtol", type=float, required=True)
    parser.add_argument("--atol", type=float, required=True)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--output", type=Path, help="a JSON file for the amounts of each species")
    parser.add_argument("--give-up", type=float, help="CPU seconds of solving to stop after")
    arguments = parser.parse_args()

    started = time.process_time()
    solver = roadrunner.RoadRunner(arguments.model)
    solver.integrator.relative_tolerance = arguments.rtol
    solver.integrator.absolute_tolerance = arguments.atol
    solver.integrator.maximum_num_steps = 1_000_000
    assert solver.model is not None
    solver.timeCourseSelections = names = solver.model.getFloatingSpeciesIds()
    figures = {"load_seconds": time.process_time() - started, "finished": 1}

    if arguments.give_up:
        # Python cannot interrupt the solver, so the system ends a child that runs it.
        if child := os.fork():
            _, status = os.waitpid(child, 0)
            if os.waitstatus_to_exitcode(status) == -signal.SIGPROF:
                print(json.dumps(figures | {"simulate_seconds": arguments.give_up, "finished": 0}))
                return
            raise SystemExit(os.waitstatus_to_exitcode(status))
        signal.setitimer(signal.ITIMER_PROF, arguments.give_up)

    seconds = 0.0
    for _ in range(arguments.runs):
        solver.reset()
        started = time.process_time()
        rows = solver.simulate(0, arguments.duration, arguments.rows)
        seconds += time.process_time() - started
    if arguments.output:
        arguments.output.write_text(json.dumps(dict(zip(names, rows.T.tolist(), strict=True))))
    print(json.dumps(figures | {"simulate_seconds": seconds / arguments.runs}))


if __name__ == "__main__":
    main()
