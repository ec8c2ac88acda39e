"""`bindery lsp` with a model in several files, through a real client."""

import json
from pathlib import Path

import pytest
from editor import started

pytestmark = pytest.mark.asyncio

AGENTS = "/* é */ %agent: Kinase(site)\r\n%agent: Target(dock)\r\n"
RATES = "%var: 'affinité' 2\n"
RULES = "'bind' Kinase(site[./1]), Target(dock[./1]) @ 'affinité'\n"
INIT = "%init: 9 Kinase(), Target()\n%obs: 'free' |Kinase(site[.])|\n"


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    """One model in four files, beside another that declares some of the same names."""
    folder = tmp_path / "mes modèles #1 100%"
    folder.mkdir()
    (folder / "z agents é.ka").write_bytes(AGENTS.encode("cp1252"))
    (folder / "rates.ka").write_bytes(RATES.encode("utf-16"))
    (folder / "rules.ka").write_bytes(RULES.encode())
    (folder / "init.ka").write_text(INIT)
    other = "%agent: Kinase()\n%var: 'off' 1\nKinase()- @ 'off'\n%init: 1 Kinase()\n"
    (folder / "other.ka").write_text(other)
    return folder


async def test_names_come_from_the_other_files(folder: Path) -> None:
    """None of those is open, and two are not in UTF-8."""
    rules = (folder / "rules.ka").as_uri()
    async with started() as editor:
        assert await editor.open(folder / "rules.ka") == []
        place = await editor.definition(rules, "Kin")
        assert place.uri == (folder / "z agents é.ka").as_uri()
        assert editor.under(AGENTS, place.range) == "Kinase"
        assert "2" in (await editor.hover(rules, "'affi")).contents.value
        assert list(await editor.completions(rules, "Target(")) == ["dock"]
        [logged] = editor.client.log_messages
        assert logged.message.endswith(": init.ka, rates.ka, rules.ka, z agents é.ka")


async def test_an_unrelated_model_supplies_nothing(folder: Path) -> None:
    """It declares the name that the rule lacks."""
    async with started() as editor:
        [error] = await editor.put((folder / "rules.ka").as_uri(), RULES.replace("affinité", "off"))
        assert "`off`" in error.message
        await editor.open(folder / "other.ka")
        assert editor.client.log_messages[-1].message.endswith(": other.ka")


async def test_a_buffer_counts_in_place_of_its_file_until_it_is_closed(folder: Path) -> None:
    """The editor spells the URI in its own way. Files that are not open get diagnostics too."""
    rules, init = (folder / "rules.ka").as_uri(), (folder / "init.ka").as_uri()
    agents = folder.as_uri() + "/z%20agents%20%c3%a9%2eka"
    async with started() as editor:
        await editor.open(folder / "rules.ka")
        await editor.put(agents, AGENTS.replace("site", "spot"))
        await editor.until(lambda: editor.messages(rules) and editor.messages(init))
        assert "`site`" in editor.messages(init)[0]
        assert (await editor.definition(rules, "Kin")).uri == agents
        editor.close(agents)
        await editor.until(lambda: not editor.messages(rules) and not editor.messages(init))


async def test_changes_on_the_disk_and_new_buffers_are_noticed(folder: Path) -> None:
    """The editor tells the server nothing about the disk."""
    rules = (folder / "rules.ka").as_uri()
    async with started() as editor:
        await editor.open(folder / "rules.ka")
        (folder / "rates.ka").unlink()
        await editor.until(lambda: editor.messages(rules))
        await editor.put((folder / "not saved.ka").as_uri(), RATES)
        await editor.until(lambda: not editor.messages(rules))


async def test_a_project_lists_the_files_in_any_language_and_folder(tmp_path: Path) -> None:
    """It is in the format of the page's zips. A mistake in it is reported in the open file."""
    (tmp_path / "parts").mkdir()
    (tmp_path / "rates.lbs").write_text("rate decay = 2;\nspec A = new{}")
    (tmp_path / "old.lbs").write_text("not a model")
    main, project = tmp_path / "parts/main.lbs", tmp_path / "bindery-project.json"
    main.write_text("init A 9 | A ->{decay}\n")
    names = ["old.lbs", "rates.lbs", "parts/main.lbs", "lost.lbs"]
    files = [{"name": name, "enabled": name != "old.lbs"} for name in names]
    project.write_text(json.dumps({"version": 1, "files": files}))
    async with started() as editor:
        [lost] = await editor.open(main)
        assert "lost.lbs" in lost.message
        place = await editor.definition(main.as_uri(), "dec")
        assert place.uri == (tmp_path / "rates.lbs").as_uri()
        project.write_text("{")
        await editor.until(lambda: "is ignored" in editor.messages(main.as_uri())[0])


async def test_queries_are_checked_against_their_model(folder: Path, tmp_path: Path) -> None:
    """Without one, only their syntax is."""
    query = "match e:{ Target(dokc[./_]) } return time[e]\n"
    async with started() as editor:
        [error] = await editor.put((folder / "q.katie").as_uri(), query)
        assert editor.under(query, error.range) == "dokc"
        assert await editor.put((tmp_path / "q.katie").as_uri(), query) == []
        assert await editor.put((tmp_path / "q.katie").as_uri(), "match {") != []


async def test_a_bngl_model_finds_its_table(tmp_path: Path) -> None:
    """The table may be written later."""
    blocks = {
        "seed species": "A() 9",
        "observables": "Molecules N A()",
        "functions": 'f() = TFUN(N,"tables/rate.dat")',
        "reaction rules": "A() -> 0 f()",
    }
    text = "".join(f"begin {name}\n{line}\nend {name}\n" for name, line in blocks.items())
    uri = (tmp_path / "model.bngl").as_uri()
    async with started() as editor:
        assert any("rate.dat" in found.message for found in await editor.put(uri, text))
        (tmp_path / "tables").mkdir()
        (tmp_path / "tables/rate.dat").write_text("0 1\n5 2\n")
        await editor.until(lambda: not any("rate.dat" in it for it in editor.messages(uri)))
