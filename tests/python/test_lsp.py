"""`bindery lsp` with one file, through a real client."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from editor import started
from lsprotocol import types

ROOT = Path(__file__).resolve().parents[2]

# For each language: a valid text, which declares `decay` and then uses it. A comment with
# letters of two, three and four bytes comes before that use, on its line if the language allows.
SAMPLES = {
    "ka": "%agent: A()\n%var: decay 2\n%init: 9 A()\nA()- @ /* é€🧬 */ decay\n",
    "bngl": (
        "begin parameters\ndecay 2 # é€🧬\nend parameters\nbegin seed species\nA() 9\n"
        "end seed species\nbegin reaction rules\nA() -> 0 decay\nend reaction rules\n"
    ),
    "lbs": "rate decay = 2;\nspec A = new{};\ninit A 9 | /* é€🧬 */ A ->{decay}\n",
    "spi": "val decay = 2.0\nlet A() = (* é€🧬 *) delay@decay\nrun 9 of A()\n",
    "estg": "param decay = 2 // é€🧬\nA -> decay {0}\ninit A 9\nuntil 1\n",
}


def serious(diagnostics: list[types.Diagnostic]) -> list[types.Diagnostic]:
    """The errors."""
    return [it for it in diagnostics if it.severity == types.DiagnosticSeverity.Error]


@pytest.mark.asyncio
@pytest.mark.parametrize("extension", SAMPLES)
async def test_every_kind_of_help(extension: str, tmp_path: Path) -> None:
    """The buffer has never been saved, and its lines end as on Windows."""
    text, name = SAMPLES[extension].replace("\n", "\r\n"), "decay"
    uri = (tmp_path / f"modèle 1.{extension}").as_uri()
    async with started("visual-studio-code") as editor:
        assert serious(await editor.put(uri, text)) == []
        assert any(it.startswith(name) for it in await editor.completions(uri, name[:3]))

        hover = await editor.hover(uri, name[:3])
        assert editor.under(text, hover.range) == name
        assert name in hover.contents.value and "2" in hover.contents.value

        place = await editor.definition(uri, name[:3])
        assert place.uri == uri and name in editor.under(text, place.range)
        assert place.range.start <= editor.position(text[: text.index(name)])

        [entry] = [it for it in await editor.outline(uri) if it.name == name]
        assert name in editor.under(text, entry.location.range)

        colours = await editor.colours(uri)
        assert colours.count((name, "variable")) == 2 and ("9", "number") in colours
        assert any("é€🧬" in word and kind == "comment" for word, kind in colours)

        wrong = "decya".join(text.rsplit(name, 1))
        [error] = serious(await editor.put(uri, wrong))
        assert editor.under(wrong, error.range) == "decya" and f"`{name}`" in error.message
        [fix] = await editor.fixes(uri, error.range)
        assert editor.edited(uri, fix.edit.changes[uri]) == text


@pytest.mark.asyncio
async def test_sbml_has_diagnostics_an_outline_and_colours(tmp_path: Path) -> None:
    """Its root element tells the language."""
    text = (ROOT / "tests/reference/sbml/bursts.xml").read_text()
    uri = (tmp_path / "model.xml").as_uri()
    async with started() as editor:
        assert serious(await editor.put(uri, text)) == []
        species = [it for it in await editor.outline(uri) if it.container_name == "Species"]
        assert len(species) == text.count("<species ")
        assert len({kind for _, kind in await editor.colours(uri)}) > 2

        wrong = text.replace('species="', 'species="no_', 1)
        error = serious(await editor.put(uri, wrong))[0]
        assert "no_" in error.message and "no_" in editor.under(wrong, error.range)


@pytest.mark.asyncio
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\r\n"), ("utf-16", "\n"), ("utf-32", "\r")]
)
async def test_positions_follow_the_encoding(encoding: str, line_end: str) -> None:
    """The text starts with a byte-order mark, and the buffer has no file."""
    text = "\ufeff%var: 'é€🧬' 1 %agent: Kinase()\n/* 🧬\n\né */ Kinase()- @ 'é€🧬' Kin\n"
    text, uri = text.replace("\n", line_end), "untitled:Untitled-1"
    async with started(encoding=encoding) as editor:
        await editor.put(uri, text, "kappa")
        colours = await editor.colours(uri)
        assert colours[0] == ("%var:", "keyword") and colours.count(("Kinase", "type")) == 2
        assert [word for word, kind in colours if kind == "comment"] == ["/* 🧬", "é */"]
        assert editor.under(text, (await editor.hover(uri, "'é€")).range) == "é€🧬"
        assert editor.under(text, (await editor.definition(uri, "*/ Ki")).range) == "Kinase"

        await editor.put(uri, text.replace("' Kin", "' %init: 1 Kin"))
        edit = (await editor.completions(uri, "1 Kin"))["Kinase"]
        assert editor.edited(uri, [edit]) == text.replace("' Kin", "' %init: 1 Kinase")


@pytest.mark.asyncio
async def test_the_editor_names_the_language_of_a_buffer_without_an_extension() -> None:
    """The text would be wrong in Kappa, which is the default."""
    async with started() as editor:
        assert serious(await editor.put("untitled:1", SAMPLES["spi"], "spim")) == []
        assert serious(await editor.put("untitled:2", SAMPLES["spi"], "plaintext")) != []


@pytest.mark.asyncio
async def test_all_sure_fixes_are_one_action() -> None:
    """It is offered beside a sure fix, and anywhere to an editor that asks for it."""
    uri, top = "untitled:1", types.Range(types.Position(0, 0), types.Position(0, 0))
    async with started() as editor:
        errors = await editor.put(uri, "// é\r\n%var: k = 0,5;\r\nA() -> 0 @ k\r\n")
        assert await editor.fixes(uri, top) == []
        [action] = await editor.fixes(uri, top, "source")
        fixed = "// é\r\n%var: k 0.5\r\nA() -> . @ k\r\n"
        assert editor.edited(uri, action.edit.changes[uri]) == fixed
        assert action in await editor.fixes(uri, errors[0].range)
        assert action not in await editor.fixes(uri, errors[0].range, "quickfix")


@pytest.mark.asyncio
async def test_a_dead_rule_is_faded() -> None:
    """Closing the buffer takes its diagnostics away."""
    text = "%agent: A(s{u p})\n%init: 9 A()\n'back' A(s{p/u}) @ 1\n%obs: 'A' |A()|\n"
    async with started() as editor:
        [dead] = await editor.put("untitled:1", text)
        assert list(dead.tags) == [types.DiagnosticTag.Unnecessary] and dead.range.start.line == 2
        editor.close("untitled:1")
        await editor.until(lambda: editor.messages("untitled:1") == [])


def converse(*messages: dict[str, object]) -> tuple[int, dict[int, dict[str, object]]]:
    """The exit status of a server that is sent these messages, and its answers by their ids."""
    bodies = [json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages]
    stream = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
    command = [os.environ["BINDERY"], "lsp", "--stdio"]
    done = subprocess.run(command, input=stream, capture_output=True, timeout=60, check=False)
    parts = done.stdout.split(b"Content-Length: ")[1:]
    answers = [json.loads(part.partition(b"\r\n\r\n")[2]) for part in parts]
    return done.returncode, {answer["id"]: answer for answer in answers if "id" in answer}


def test_a_wrong_request_gets_an_error_and_the_server_goes_on() -> None:
    """The exit status tells whether the server was shut down."""
    start = {"id": 1, "method": "initialize", "params": {"capabilities": []}}
    status, answers = converse(
        start,
        {"method": "textDocument/didOpen", "params": {}},
        {"id": 2, "method": "textDocument/rename"},
        {"id": 3, "method": "textDocument/hover", "params": {"textDocument": {"uri": "a:b"}}},
        {"id": 4, "method": "shutdown"},
        {"id": 5, "method": "shutdown"},
        {"method": "exit"},
    )
    codes = [answers[number].get("error", {}).get("code") for number in range(1, 6)]
    assert (status, codes) == (0, [None, -32601, -32602, None, -32600])
    assert [converse()[0], converse(start)[0], converse(start, {"method": "exit"})[0]] == [1, 1, 1]
