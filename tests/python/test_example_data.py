"""The tables of the fitting examples and of the last lesson are what their script writes."""

import runpy
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/example_data.py"


def test_the_tables_come_from_the_script() -> None:
    script = runpy.run_path(str(SCRIPT))
    assert len(script["TABLES"]) == 2
    for name, table in script["TABLES"].items():
        assert (script["EXAMPLES"] / name).read_text() == table()


def test_the_table_of_the_lesson_comes_from_the_script() -> None:
    script = runpy.run_path(str(SCRIPT))
    assert script["pulse_chase"]() in script["LESSON"].read_text()
