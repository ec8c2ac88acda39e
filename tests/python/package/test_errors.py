"""What a wrong model or call raises."""

import logging
import pickle
from pathlib import Path

import bindery
import pytest
from support import DECAY, FAILING, ONE_OF_EACH, PINNED


def test_a_wrong_model_raises_the_located_message(tmp_path: Path) -> None:
    (tmp_path / "rules.ka").write_text("%agent: Kinase()\n")
    (tmp_path / "init.ka").write_text("// é\n/* é */ %init: 5 Kinsae()\n")
    with pytest.raises(bindery.ModelError) as raised:
        bindery.load(tmp_path / "rules.ka", tmp_path / "init.ka")
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.file, error.line, error.column) == (str(tmp_path / "init.ka"), 2, 18)
        assert error.hint == "did you mean `Kinase`?"
        assert "init.ka:2:18" in str(error) and "%init: 5 Kinsae()" in str(error)


@pytest.mark.parametrize("file", ONE_OF_EACH)
def test_every_language_locates_errors_and_refuses_unknown_constants(file: str) -> None:
    model = bindery.load(PINNED / file)
    lines = (PINNED / file).read_text().splitlines()
    with pytest.raises(bindery.ModelError) as raised:
        bindery.parse("\n".join([*lines[:2], "<) ?", *lines[2:]]), model.language)
    assert raised.value.line == 3
    before = dict(model.parameters)
    for call in (
        lambda: model.run(1, parameters={"nonesuch": 1}),
        lambda: model.run(1, parameters={"nonesuch": float("inf")}),
        lambda: model.sweep({"nonesuch": [1]}, until=1),
        lambda: model.parameters.update(dict.fromkeys([*before, "nonesuch"], 1)),
        lambda: bindery.load(PINNED / file, parameters={"nonesuch": 1}),
    ):
        with pytest.raises(bindery.ModelError, match="`nonesuch`"):
            call()
    assert model.parameters == before


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({}, bindery.ModelError, '`until=100` or `until="auto"`, or `until=math.inf`'),
        ({"untill": 1}, TypeError, "did you mean `until`"),
        ({"until": 1, "jobs_": 1}, TypeError, "no keyword of this call"),
        ({"until": -1}, ValueError, "`until` cannot be -1: it is negative"),
        ({"until": 1, "period": float("nan")}, ValueError, "`period` cannot be nan"),
        ({"until": 1, "seed": 1.5}, ValueError, "`seed` cannot be 1.5"),
        ({"until": 1, "method": "odd"}, bindery.ModelError, "`method` cannot be `odd`"),
        ({"until": 1, "parameters": {"twise": 1}}, bindery.ModelError, "not a constant"),
        ({"until": 1, "parameters": {"k": "fast"}}, ValueError, "`k` cannot be 'fast'"),
        ({"until": 1, "parameters": {"k": float("nan")}}, ValueError, "`k` cannot be nan"),
        ({"times": [1], "period": 1}, ValueError, "takes the place of `period`"),
    ],
)
def test_a_wrong_call_is_refused_in_pythons_words(
    keywords: dict, kind: type[Exception], message: str
) -> None:
    with pytest.raises(kind, match=message):
        bindery.parse(DECAY).run(**keywords)


def test_missing_files_languages_and_formats_are_named(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="absent.ka"):
        bindery.load(tmp_path / "absent.ka")
    with pytest.raises(bindery.ModelError, match="the languages are kappa"):
        bindery.parse(DECAY, "cobol")
    with pytest.raises(bindery.ModelError, match="has the formats"):
        bindery.parse(DECAY).export("pdf")
    with pytest.raises(bindery.ModelError, match="not available for SPiM"):
        bindery.load(PINNED / "chains.spi").analyze()


def test_a_failed_run_keeps_its_rows() -> None:
    model = bindery.parse(FAILING)
    for call in (model.run, model.start().advance):
        with pytest.raises(bindery.RunError, match="negative") as raised:
            call(until=9)
        error = pickle.loads(pickle.dumps(raised.value))
        assert error.line == 9
        assert (error.result.time.tolist(), error.result.ending) == ([0, 1, 2], "failed")


def test_warnings_and_notes_go_through_pythons_own_channels(
    capfd: pytest.CaptureFixture[str], caplog: pytest.LogCaptureFixture
) -> None:
    caplog.set_level(logging.INFO, "bindery")
    with pytest.warns(bindery.ModelWarning, match="model.ka:6") as caught:
        bindery.parse(DECAY).run(1, parameters={"n": 2.5}, rtol=0.01)
    assert caught[0].filename == __file__
    assert "`rtol` and `atol` are ignored" in caplog.text
    assert capfd.readouterr() == ("", "")


def test_a_loop_of_runs_warns_of_its_deadlocks_once() -> None:
    model = bindery.parse(DECAY)
    with pytest.warns(bindery.ModelWarning, match="deadlock") as caught:
        endings = {model.run(until=99, seed=seed).ending for seed in range(5)}
    assert (endings, len(caught)) == ({"deadlock"}, 1)
