"""Single runs: the command's numbers, constants, and what a run produces."""

import json
import math
from pathlib import Path

import bindery
import numpy as np
import pytest
from support import (
    BINDING,
    DECAY,
    ONE_OF_EACH,
    PINNED,
    assert_equal,
    assert_same,
    command,
)

# Many of these models end in a deadlock.
pytestmark = pytest.mark.filterwarnings("ignore::bindery.ModelWarning")


@pytest.mark.parametrize(
    ("pinned", "file", "options"),
    [
        ("kappa", "signalling.ka", {}),
        ("kappa_3", "old.ka", {}),
        ("kappa_exact_time", "daylight.ka", {"exact_time": True}),
        ("kappa_network", "signalling.ka", {"method": "network"}),
        ("bngl", "dimers.bngl", {}),
        ("bngl_leap", "dimers.bngl", {"method": "leap", "parameters": {"volume": 1e4}}),
        ("lbs_few_reactions", "gene.lbs", {}),
        ("sbml", "dosing.xml", {"method": "stochastic"}),
        ("spim", "chains.spi", {}),
        ("estg", "clones.estg", {}),
    ],
)
def test_a_seed_gives_the_pinned_trajectory(pinned: str, file: str, options: dict) -> None:
    loaded = bindery.load(PINNED / file)
    parsed = bindery.parse((PINNED / file).read_text(), language=loaded.language)
    for model in (loaded, parsed):
        table = model.run(until=10, period=1, seed=7, **options)
        assert_same(table, (PINNED / f"{pinned}.csv").read_text())


@pytest.mark.parametrize("file", ONE_OF_EACH)
def test_every_way_to_set_constants_gives_the_commands_numbers(file: str, tmp_path: Path) -> None:
    model = bindery.load(PINNED / file)
    listed = command(tmp_path, "check", PINNED / file, "--parameters").splitlines()
    assert model.parameters == {name: float(x) for name, x in (it.split("\t") for it in listed)}
    doubled = {name: 2 * value for name, value in model.parameters.items()}
    flags = [word for item in doubled.items() for word in ("-var", *item)]
    csv = command(tmp_path, "run", PINNED / file, "-l", 3, "-seed", 4, "-o", "-", *flags)

    before = model.run(until=3, seed=4)
    assert_same(model.run(until=3, seed=4, parameters=doubled), csv)
    assert_equal(model.run(until=3, seed=4), before)
    assert not before.to_pandas().equals(model.run(3, seed=4, parameters=doubled).to_pandas())
    model.parameters.update(doubled)
    for changed in (model, bindery.load(PINNED / file, parameters=doubled)):
        assert changed.parameters == doubled
        assert_same(changed.run(until=3, seed=4), csv)


def test_a_formula_follows_its_constants_until_it_is_set() -> None:
    model = bindery.parse(DECAY)

    def left(**parameters: float) -> float:
        return model.run(until=1, method="ode", parameters=parameters)["A"][-1]

    model.parameters["k"] = 2
    assert left() == pytest.approx(100 * math.exp(-2))
    assert left(twice=6) == pytest.approx(100 * math.exp(-3))
    model.parameters["twice"] = 2
    assert left(k=9) == pytest.approx(100 * math.exp(-1))
    assert [model.parameters[name] for name in ("k", "n", "twice")] == [2, 100, 2]


def test_several_files_form_one_model(tmp_path: Path) -> None:
    rules, rest = DECAY.split("%init")
    (tmp_path / "rules.ka").write_text(rules, encoding="utf-16")
    (tmp_path / "init.ka").write_text("%init" + rest)
    (tmp_path / "few.ka").write_text("%init: 7 A()\n")
    files = tmp_path / "rules.ka", str(tmp_path / "init.ka")
    assert bindery.load(*files).run(0)["A"] == [100]
    assert bindery.load(*files, mixture=tmp_path / "few.ka").run(0)["A"] == [7]


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"until": "auto"}, "-l auto"),
        ({"until": 40, "period": 10, "unit": "event"}, "-u event -l 40 -p 10"),
        ({"max_events": 70, "period": 0.5}, "--max-events 70 -p 0.5"),
        ({"until": 5, "initial": 2, "stream": 3}, "-l 5 --initial 2 --stream 3"),
        (
            {"until": 2, "rescale": 3, "curve": "firings(bind)"},
            "-l 2 -rescale 3 --curve firings(bind)",
        ),
        ({"until": np.float64(2), "method": "ode", "rtol": 1e-3}, "-l 2 --method ode --rtol 1e-3"),
    ],
)
def test_keywords_are_the_commands_flags(keywords: dict, flags: str, tmp_path: Path) -> None:
    text = DECAY if "auto" in flags else BINDING
    (tmp_path / "model.ka").write_text(text)
    csv = command(tmp_path, "run", "model.ka", "-seed", 5, "-o", "-", *flags.split())
    assert_same(bindery.parse(text).run(seed=np.int64(5), **keywords), csv)


def test_rows_can_be_listed_and_a_random_seed_is_told() -> None:
    model = bindery.parse(BINDING)
    table = model.run(times=np.array([0.5, 2, 3.5]))
    assert table.time.tolist() == table["time"].tolist() == [0.5, 2, 3.5]
    assert table["AB"].tolist() == model.run(3.5, 0.5, seed=table.seed)["AB"][[1, 4, 7]].tolist()


def test_a_table_holds_numpy_columns() -> None:
    table = bindery.parse(DECAY).run(until=100, period=50, seed=1)
    assert (table.columns, list(table), len(table)) == (["[T]", "A"], ["[T]", "A"], 3)
    assert table["A"].dtype == np.float64 and table["A"].tolist() == [100, 0, 0]
    assert (table.events, table.ending) == (100, "deadlock")
    with pytest.raises(KeyError, match=r"no column 'B'; there are \[T\], A"):
        table["B"]


WRITER = (
    DECAY
    + """%mod: alarm 1 do $PRINT "at " . [T]; $PRINT [T] > "times.txt"; $SNAPSHOT "s.ka"; repeat [true]"""
)


def test_a_models_files_are_kept_in_memory_or_in_a_directory(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    model = bindery.parse(WRITER)
    table = model.run(until=2, seed=1)
    assert list(tmp_path.iterdir()) == []
    assert model.run(until=2, seed=1, directory="ours").files == {}
    Path("model.ka").write_text(WRITER)
    printed = command(tmp_path, "run", "model.ka", "-l", 2, "-seed", 1, "-d", "theirs", "--no-log")
    Path("theirs/data.csv").unlink()
    assert table.printed == printed != ""
    for folder in ("ours", "theirs"):
        assert {path.name: path.read_bytes() for path in Path(folder).iterdir()} == table.files
    assert len(table.files) > 2


def test_a_model_cannot_write_outside_its_directory(tmp_path: Path) -> None:
    model = bindery.parse(WRITER.replace("times.txt", "../times.txt"))
    with pytest.raises(bindery.ModelError, match="outside the output folder") as raised:
        model.run(until=2, directory=tmp_path / "inside")
    assert "`allow_any_path`" in raised.value.hint
    assert not (tmp_path / "times.txt").exists()


def test_bngl_without_a_limit_carries_out_its_actions() -> None:
    model = bindery.load(PINNED / "dimers.bngl")
    table = model.run(seed=7)
    pinned = (PINNED / "bngl_actions.gdat").read_text()
    assert table.files["dimers.gdat"].decode() == pinned
    assert list(table.actions) == ["dimers"]
    np.testing.assert_allclose(table.to_pandas(), np.loadtxt(pinned.splitlines()))
    with pytest.raises(bindery.ModelError, match="`period` does not apply to the actions"):
        model.run(period=1)


def test_export_and_analyze_are_the_commands(tmp_path: Path) -> None:
    (tmp_path / "model.ka").write_text(BINDING + "%agent: C(s{u p})\n'never' C(s{p}) -> . @ 1\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        model = bindery.load("model.ka")
    found = model.analyze()
    assert found == json.loads(command(tmp_path, "analyze", "model.ka", "--json"))
    assert [rule["rule"] for rule in found["dead_rules"]] == ["never"]
    assert found["bonds"] == [["A.x", "B.x"]]
    model.parameters["on"] = 7
    assert "sbml" in model.formats
    exported = command(tmp_path, "export", "model.ka", "--to", "sbml", "-var", "on", 7)
    assert model.export("sbml") == exported
    copy = bindery.parse(exported, "sbml").run(1, 1, method="ode", plot="AB")
    assert copy["AB"] == pytest.approx(model.run(1, method="ode")["AB"], rel=1e-5)
