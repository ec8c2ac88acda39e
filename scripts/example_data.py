"""Writes the simulated tables of the two fitting examples and the last lesson, without Bindery.

Run it as `python3 scripts/example_data.py`. Only `random()` is drawn from Python's generator,
because that alone gives the same numbers in every version of Python.
"""

import math
import random
import re
import statistics
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "static/examples"
LESSON = EXAMPLES.parent.parent / "engine/course/lessons/10-fit.md"
SEED = 1


def drug() -> str:
    """The exact solution of the ODEs, plus normal noise of a known standard deviation."""
    absorption, clearance = 1.2, 0.25
    chance = random.Random(SEED)
    lines = [
        "# Simulated data, not measurements.",
        f"# From scripts/example_data.py with seed {SEED}:",
        f"# absorption {absorption} and clearance {clearance}, plus normal noise.",
        "dose,Time (h),Blood,Blood_SD",
    ]
    for dose in (40, 100):
        for time in (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12):
            decay = math.exp(-clearance * time) - math.exp(-absorption * time)
            exact = dose * absorption / (absorption - clearance) * decay
            deviation = dose / 40
            value = statistics.NormalDist(exact, deviation).inv_cdf(chance.random())
            lines.append(f"{dose},{time},{value:.1f},{deviation}")
    return "\n".join(lines) + "\n"


def count_messengers(chance: random.Random, made: float, lost: float, end: float) -> int:
    """The messengers in one cell at a time, by Gillespie's direct method."""
    time, count = 0.0, 0
    while True:
        total = made + lost * count
        time -= math.log(1 - chance.random()) / total
        if time > end:
            return count
        count += 1 if chance.random() * total < made else -1


def messengers() -> str:
    """The mean count of some cells, with its standard error. Each time has cells of its own."""
    transcription, decay, cells = 6, 0.2, 20
    chance = random.Random(SEED)
    lines = [
        "# Simulated data, not measurements.",
        f"# From scripts/example_data.py with seed {SEED}:",
        f"# transcription {transcription} and decay {decay}. Each row is the mean",
        f"# of {cells} cells, with the standard error of that mean.",
        "Time (min),RNA,RNA_SD",
    ]
    for time in (1, 2, 3, 5, 7, 10, 15, 20, 25, 30):
        counts = [count_messengers(chance, transcription, decay, time) for _ in range(cells)]
        error = statistics.stdev(counts) / math.sqrt(cells)
        lines.append(f"{time},{statistics.mean(counts):.2f},{error:.2f}")
    return "\n".join(lines) + "\n"


def pulse_chase() -> str:
    """The exact amount of a protein that matures and is then lost, plus normal noise."""
    maturation, loss, labelled, deviation = 0.3, 0.05, 500, 8
    chance = random.Random(SEED)
    lines = [
        "# Simulated data, not measurements.",
        f"# From scripts/example_data.py with seed {SEED}.",
        "Time (min),mature,mature_SD",
    ]
    for time in (1, 2, 3, 5, 7, 10, 14, 18, 22, 27, 33, 40):
        decay = math.exp(-loss * time) - math.exp(-maturation * time)
        exact = labelled * maturation / (maturation - loss) * decay
        value = statistics.NormalDist(exact, deviation).inv_cdf(chance.random())
        lines.append(f"{time},{value:.0f},{deviation}")
    return "\n".join(lines) + "\n"


def lesson() -> str:
    """The text of the lesson, with that table in its block."""
    return re.sub(r"(?<=```file simulated-data.csv\n)[^`]*", pulse_chase(), LESSON.read_text())


TABLES = {"lbs/05-drug-fit.csv": drug, "kappa/14-messenger-fit.csv": messengers}

if __name__ == "__main__":
    for name, table in TABLES.items():
        (EXAMPLES / name).write_text(table())
    LESSON.write_text(lesson())
