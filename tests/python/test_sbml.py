"""Exported SBML is valid for libSBML, and libRoadRunner solves it to our curves."""

import csv
import os
import subprocess
from pathlib import Path

import libsbml
import numpy as np
import pytest
import roadrunner

ROOT = Path(__file__).resolve().parents[2]
END = 20
ROWS = 41

KAPPA = """
%agent: R(d, s{u p})
%token: ATP
%var: 'on' 0.001
%var: 'kinase' 0.5
%var: 'receptors' 300.5
R(d[.]), R(d[.]) <-> R(d[1]), R(d[1]) @ 'on', 0.3
R(d[_], s{u/p}) | -1 ATP @ 'kinase' * |ATP| / (100 + |ATP|)
R(s{p/u}) @ [min] 0.2 (0.01 * [sqrt] (1 + [T]))
%init: 'receptors' R()
%init: 400 ATP
%obs: 'active' |R(s{p})|
%obs: 'fuel' |ATP|
%mod: [T] > 5.25 do $UPDATE 'kinase' 2; $ADD 100 R();
"""

LBS = """
comp c = new comp vol 3; comp n = new comp vol 0.5 inside c;
spec time = new{}, A = new{p:bool}, A_p = new{}, Ω = new{};
rate k = 1e-7;
c[ constant time 2 | n[init A 50] |
   time ~ n[A{p=x}] ->{if x then 1 else 0.1} A{p} |
   A{p} ->[max(A{p} / c, 0) ^ 1.5 + abs(sin(n[A] -- A_p))] A_p |
   3 A_p <->{k * 1e5}{0.1} A_p-n[Ω] ]
"""

SOURCES = {
    "features.ka": KAPPA,
    "features.lbs": LBS,
    "dosing.xml": (ROOT / "engine/languages/sbml/tests/sbml/dosing.xml").read_text(),
    **{
        path.name: path.read_text()
        for path in sorted((ROOT / "engine/languages/sbml/tests/sbml/models").glob("*.xml"))
    },
    **{
        path.name: path.read_text() for path in sorted((ROOT / "static/examples/lbs").glob("*.lbs"))
    },
}


def bindery(folder: Path, *arguments: str) -> str:
    """What the program writes to standard output."""
    command = [str(Path(os.environ["BINDERY"]).resolve()), *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def our_curves(folder: Path, name: str, *options: str) -> dict[str, list[float]]:
    """The columns of the deterministic solution, without the time."""
    flags = ["--method", "ode", "-l", str(END), "-p", str(END / (ROWS - 1)), "-o", "-"]
    lines = bindery(folder, "run", name, *flags, *options).splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {title: [float(row[at]) for row in rows] for at, title in enumerate(header) if at > 0}


def assert_solved_alike(text: str, curves: dict[str, list[float]]) -> None:
    """Finds each of our columns in the document, by name or by identifier."""
    document = libsbml.readSBMLFromString(text)
    model = document.getModel()
    quantities = [*model.getListOfSpecies(), *model.getListOfParameters()]
    quantities += model.getListOfCompartments()
    identifiers = {each.getName() or each.getId(): each.getId() for each in quantities}
    solver = roadrunner.RoadRunner(text)
    solver.integrator.relative_tolerance = 1e-10
    solver.integrator.absolute_tolerance = 1e-12
    theirs = solver.simulate(0, END, ROWS, [identifiers[title] for title in curves])
    for at, (title, ours) in enumerate(curves.items()):
        tolerance = 1e-5 * max(map(abs, ours))
        np.testing.assert_allclose(ours, theirs[:, at], rtol=0, atol=tolerance, err_msg=title)


@pytest.mark.parametrize("name", SOURCES)
def test_an_export_is_valid_and_has_our_solution(name: str, tmp_path: Path) -> None:
    (tmp_path / name).write_text(SOURCES[name])
    text = bindery(tmp_path, "export", name, "--to", "sbml")
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    findings = (document.getError(at) for at in range(document.getNumErrors()))
    assert [each.getMessage() for each in findings if each.isError() or each.isFatal()] == []
    assert document.getLevel() == 3
    assert_solved_alike(text, our_curves(tmp_path, name))


@pytest.mark.parametrize("name", ["assigned-size.xml", "dosing.xml"])
def test_concentrations_and_fluxes_are_theirs_also_in_an_export(name: str, tmp_path: Path) -> None:
    (tmp_path / name).write_text(SOURCES[name])
    for text in [SOURCES[name], bindery(tmp_path, "export", name, "--to", "sbml")]:
        solver = roadrunner.RoadRunner(text)
        solver.integrator.relative_tolerance = 1e-10
        species = solver.model.getFloatingSpeciesIds()[0]
        reaction = solver.model.getReactionIds()[0]
        theirs = solver.simulate(0, END, ROWS, [f"[{species}]", reaction])
        options = ["--units", "concentration", "--plot", f"{species},{reaction}"]
        ours = np.transpose(list(our_curves(tmp_path, name, *options).values()))
        np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(("level", "version"), [(2, 1), (2, 4), (3, 1), (3, 2)])
def test_an_import_of_each_level_has_their_solution(
    level: int, version: int, tmp_path: Path
) -> None:
    document = libsbml.readSBMLFromString(SOURCES["dosing.xml"])
    assert document.setLevelAndVersion(level, version, False)
    text = libsbml.writeSBMLToString(document)
    (tmp_path / "model.xml").write_text(text)
    assert_solved_alike(text, our_curves(tmp_path, "model.xml"))
