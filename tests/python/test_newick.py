"""The lineage trees of eSTG, as Biopython reads them."""

import csv
import os
import subprocess
from pathlib import Path
from typing import Any

import pytest
from Bio.Phylo import NewickIO

END = 4.0
MODEL = f"""
state Age of Stem, Old = 0 next Age + 1
Stem -> 1 {{Stem,Stem,Stem}}_0.4 | {{Stem}}_0.3 | {{0}}_ow
convert Stem to Old when Age > 4
init Stem 5
until {END}
"""


def simulate(folder: Path, *flags: str) -> list[Any]:
    """The trees that a run writes."""
    (folder / "m.estg").write_text(MODEL)
    program = Path(os.environ["BINDERY"]).resolve()
    subprocess.run([program, "run", "m.estg", "-seed", "1", *flags], cwd=folder, check=True)
    with (folder / "m.newick").open() as file:
        return list(NewickIO.parse(file))  # type: ignore[no-untyped-call]


def test_depths_are_times_and_living_leaves_are_the_population(tmp_path: Path) -> None:
    """The tree agrees with the table of states and with the plot."""
    (tree,) = simulate(tmp_path, "--newick", "--states")
    depths = {clade.name: depth for clade, depth in tree.depths().items()}
    individuals = list(csv.DictReader((tmp_path / "m.states.csv").read_text().splitlines()))
    assert len(individuals) > 50
    for individual in individuals:
        assert depths[individual["node"]] == pytest.approx(float(individual["ended"] or END))
    species = [leaf.name.split("_")[1] for leaf in tree.get_terminals()]
    last_row = (tmp_path / "data.csv").read_text().splitlines()[-1].split(",")
    assert [float(cell) for cell in last_row] == [END, species.count("Stem"), species.count("Old")]
    assert "Dead" in species


def test_each_founder_can_have_its_own_tree(tmp_path: Path) -> None:
    """A line of the file is a tree."""
    roots = [tree.root.name for tree in simulate(tmp_path, "--separate-trees")]
    assert roots == [f"Run1_Stem_{number}" for number in range(1, 6)]
