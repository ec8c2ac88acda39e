"""PySB, unchanged, with KAPPAPATH pointing at links named KaSim and KaSa."""

import json
import math
import os
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

import networkx
import pysb
import pysb.kappa
import pytest
from pysb.examples import robertson
from pysb.simulator import KappaSimulator
from pysb.util import read_dot

ANALYSES = sorted(Path(__file__).resolve().parents[1].glob("reference/analysis/*/model.ka"))
AMOUNT = 20_000
RATE = 0.5
TIMES = [0.0, 1.0, 2.0, 3.0, 4.0]

pytestmark = pytest.mark.filterwarnings("ignore:run_simulation will be removed")


@pytest.fixture(autouse=True, scope="module")
def links(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """PySB remembers where it found the programs, so one folder serves all tests."""
    folder = tmp_path_factory.mktemp("kappa")
    for name in ("KaSim", "KaSa"):
        (folder / name).symlink_to(Path(os.environ["BINDERY"]).resolve())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KAPPAPATH", str(folder))
        yield


def modification() -> pysb.Model:
    """A is modified at a constant rate, and then binds B, which does not change the count."""
    model = pysb.Model("modification", _export=False)
    a = pysb.Monomer("A", ["s", "b"], {"s": ["u", "p"]}, _export=False)
    b = pysb.Monomer("B", ["a"], _export=False)
    values = {"k": RATE, "on": 1e-4, "off": 1, "A_0": AMOUNT, "B_0": 100}
    k, on, off, a_0, b_0 = (pysb.Parameter(*item, _export=False) for item in values.items())
    binding = a(s="p", b=None) + b(a=None) | a(s="p", b=1) % b(a=1)
    for component in (a, b, k, on, off, a_0, b_0):
        model.add_component(component)
    model.add_component(pysb.Rule("modify", a(s="u") >> a(s="p"), k, _export=False))
    model.add_component(pysb.Rule("bind", binding, on, off, _export=False))
    model.add_component(pysb.Observable("unmodified", a(s="u"), _export=False))
    model.add_initial(pysb.Initial(a(s="u", b=None), a_0, _export=False))
    model.add_initial(pysb.Initial(b(a=None), b_0, _export=False))
    return model


def assert_binomial_decay(counts: Iterable[float]) -> None:
    """Each count is within five standard deviations of the exact mean."""
    for time, count in zip(TIMES, counts, strict=True):
        left = math.exp(-RATE * time)
        assert abs(count - AMOUNT * left) <= 5 * math.sqrt(AMOUNT * left * (1 - left))


def test_run_simulation() -> None:
    """The rows and their names arrive."""
    result = pysb.kappa.run_simulation(modification(), time=4, points=4, seed=1)
    assert result["time"].ravel().tolist() == TIMES
    assert_binomial_decay(result["unmodified"].ravel())


def test_kappa_simulator() -> None:
    """Several runs arrive."""
    result = KappaSimulator(modification(), tspan=TIMES).run(n_runs=2, seed=1)
    assert len(result.observables) == 2
    for observables in result.observables:
        assert_binomial_decay(observables["unmodified"])


def test_flux_map() -> None:
    """`$DIN` gives a graph in which modification uses itself up and enables binding."""
    result = pysb.kappa.run_simulation(modification(), time=1, points=1, seed=1, flux_map=True)
    heads = {(a, b): edge["arrowhead"] for a, b, edge in result.flux_map.edges(data=True)}
    assert heads["modify", "modify"] == "tee"
    assert heads["modify", "bind"] == "normal"


def bonds(contact_map: networkx.MultiGraph) -> list[list[str]]:
    """The edges, as sorted pairs of `AGENT.SITE`."""
    names = {node: f"{it['agent']}.{it['label']}" for node, it in contact_map.nodes(data=True)}
    return sorted(sorted([names[a], names[b]]) for a, b in contact_map.edges())


def influences(influence_map: networkx.MultiDiGraph) -> list[tuple[str, str, str]]:
    """The source, the target and the sign of each edge."""
    signs = {("green", "normal"): "+", ("red", "tee"): "-"}
    edges = influence_map.edges(data=True)
    return sorted((a, b, signs[edge["color"], edge["arrowhead"]]) for a, b, edge in edges)


@pytest.mark.parametrize("has_amounts", [True, False])
def test_contact_map(has_amounts: bool) -> None:
    """As in KaSa, a bond is there even if the model has no molecules to form it."""
    model = modification()
    if not has_amounts:
        model.initials.clear()
    contact_map = pysb.kappa.contact_map(model)
    assert not contact_map.is_directed()
    assert bonds(contact_map) == [["A.b", "B.a"]]
    assert sorted(label for _, label in contact_map.nodes(data="label")) == ["a", "b", "s"]


def test_influence_map() -> None:
    """Its nodes are named as PySB names the rules and the observables."""
    influence_map = pysb.kappa.influence_map(modification())
    shapes = {"modify": "box", "bind": "box", "bind_rev": "box", "unmodified": "ellipse"}
    assert dict(influence_map.nodes(data="shape")) == shapes
    assert influences(influence_map) == [
        ("bind", "bind_rev", "+"),
        ("bind_rev", "bind", "+"),
        ("modify", "bind", "+"),
        ("modify", "bind_rev", "+"),
        ("modify", "unmodified", "-"),
    ]


def test_rules_that_turn_one_monomer_into_another() -> None:
    """PySB writes them as `A() -> B()`, which is not Kappa 4. Each deletes and creates."""
    found = influences(pysb.kappa.influence_map(robertson.model))
    of_first = [(target, sign) for source, target, sign in found if source == "A_to_B"]
    assert of_first == [("A_total", "-"), ("BB_to_BC", "+"), ("BC_to_AC", "+"), ("B_total", "+")]


@pytest.mark.parametrize("model", ANALYSES, ids=lambda model: model.parent.name)
def test_the_maps_are_those_of_kasa(model: Path, tmp_path: Path) -> None:
    """PySB reads from our files what the real KaSa has found in the reference models."""
    kasa = Path(os.environ["KAPPAPATH"], "KaSa")
    subprocess.run([kasa, model, "--contact-map-accuracy-level", "High"], cwd=tmp_path, check=True)
    expected = json.loads(model.with_name("expected.json").read_text())
    assert bonds(read_dot(tmp_path / "output/contact.dot")) == expected["bonds"]

    rows = [line.split("\t") for line in model.with_name("influence.tsv").read_text().splitlines()]
    found = influences(read_dot(tmp_path / "output/influence.dot"))
    assert len(found) == len(rows) - 1
    # KaSa names a rule that has no label by its number and a colon.
    assert {(a, b, sign) for a, b, _, sign in rows[1:] if ":" not in a + b} <= set(found)
