"""Plots, what a notebook shows, the example notebook, and the types that the package ships."""

import ast
import inspect
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import bindery
import matplotlib
import nbclient
import nbformat
import pytest
from bindery import _native
from matplotlib import pyplot
from support import BINDING, DECAY, ONE_OF_EACH, PINNED, ROOT, command


@pytest.fixture(autouse=True)
def no_windows() -> Iterator[None]:
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def texts(svg: str) -> str:
    """All the text of a drawing, which must be well formed."""
    return " ".join(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize(
    ("file", "name"), [*zip(ONE_OF_EACH, ["R", "L", "mrna", "drug", "Free", "Stem"], strict=True)]
)
def test_a_model_shows_its_picture(file: str, name: str) -> None:
    assert name in texts(bindery.load(PINNED / file)._repr_svg_())


def test_results_show_the_commands_charts(tmp_path: Path) -> None:
    (tmp_path / "model.ka").write_text(BINDING)
    model, keywords = bindery.parse(BINDING), {"until": 3, "seed": 1}
    for result, words in [
        (model.run(**keywords), ["run"]),
        (model.ensemble(4, **keywords), ["run", "--runs", 4]),
        (model.sweep({"on": [1, 2]}, **keywords), ["sweep", "--vary", "on=1,2"]),
    ]:
        command(tmp_path, *words, "model.ka", "-l", 3, "-seed", 1, "-o", "chart.svg")
        assert result._repr_svg_() == (tmp_path / "chart.svg").read_text()
    assert "<svg" in result.at(on=2)._repr_svg_()


def test_plots_draw_the_columns() -> None:
    model = bindery.parse(BINDING)
    table = model.run(3, seed=1)
    ax = table.plot()
    assert [line.get_ydata().tolist() for line in ax.lines] == [list(table["AB"]), list(table["P"])]
    sweep = model.sweep({"on": [1, 2]}, until=3)
    assert sweep.plot("P", ax=ax, linestyle=":") is ax
    assert ax.lines[-1].get_ydata().tolist() == sweep.at(on=2).mean["P"].tolist()
    labels = [text.get_text() for text in ax.get_legend().texts]
    assert labels == ["AB", "P", "P at on = 1", "P at on = 2"]
    found = bindery.parse(DECAY).fit({"time": [1, 2], "A": [50, 25]}, "k", method="ode", starts=1)
    dots, curve = found.plot().lines
    assert dots.get_xydata().tolist() == [[1, 50], [2, 25]]
    assert curve.get_xydata()[-1] == pytest.approx([2, 25], rel=1e-3)


def test_a_models_names_stay_text() -> None:
    name = r"_<b>&$\wrong$"
    table = bindery.parse(DECAY.replace("'A' |", f"'{name}' |")).run(1, seed=1, trace=True)
    assert name in texts(table._repr_svg_())
    ax = table.plot()
    ax.figure.canvas.draw()
    assert len(ax.get_legend().texts) == 1
    (answer,) = bindery.query(table, "match e:{ -a:A } return '<b>'").values()
    assert "<b>" not in answer._repr_html_() and "&lt;b&gt;" in answer._repr_html_()


def test_the_example_notebook_runs_and_shows_its_pictures(tmp_path: Path) -> None:
    notebook = nbformat.read(ROOT / "python/example.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=str(tmp_path), kernel_name="python3", timeout=None)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    drawings = [it.data["image/svg+xml"] for it in outputs if "image/svg+xml" in it.get("data", {})]
    assert "Kinase" in texts(drawings[0]) and "seed 1" in texts(drawings[1])
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [it.text for it in outputs if it.get("name") == "stderr" and "\r" not in it.text] == []


def test_the_stub_lists_what_the_compiled_module_has() -> None:
    def assert_lists(nodes: list[ast.stmt], owner: object) -> None:
        stubs = {it.name: it for it in nodes if isinstance(it, ast.FunctionDef | ast.ClassDef)}
        public = {name for name in vars(owner) if name[0] != "_" and callable(getattr(owner, name))}
        assert set(stubs) - {"__new__"} == public
        for name, stub in stubs.items():
            if isinstance(stub, ast.ClassDef):
                assert_lists(stub.body, getattr(owner, name))
                continue
            real = inspect.signature(owner if name == "__new__" else getattr(owner, name))
            assert [it.arg for it in stub.args.args if it.arg != "cls"] == list(real.parameters)

    folder = Path(bindery.__file__).parent
    assert (folder / "py.typed").is_file()
    assert_lists(ast.parse((folder / "_native.pyi").read_text()).body, _native)
