"""PySB, unchanged, with KAPPAPATH pointing at a link named KaSim."""

import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import pysb
import pysb.kappa
import pytest
from pysb.simulator import KappaSimulator

AMOUNT = 20_000
RATE = 0.5
TIMES = [0.0, 1.0, 2.0, 3.0, 4.0]

pytestmark = pytest.mark.filterwarnings("ignore:run_simulation will be removed")


@pytest.fixture(autouse=True, scope="module")
def kasim_link(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """PySB remembers where it found KaSim, so one link serves all tests."""
    folder = tmp_path_factory.mktemp("kappa")
    (folder / "KaSim").symlink_to(Path(os.environ["BINDERY"]).resolve())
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
