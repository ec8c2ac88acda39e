"""Writes example models of PySB as SBML. The arguments are a folder and the models' names."""

import importlib
import importlib.util
import os
import sys
from pathlib import Path


def main() -> None:
    """PySB expands its rules with the BioNetGen that comes with the package `bionetgen`."""
    package = importlib.util.find_spec("bionetgen")
    if package and package.origin:
        system = {"darwin": "bng-mac", "win32": "bng-win"}.get(sys.platform, "bng-linux")
        os.environ.setdefault("BNGPATH", str(Path(package.origin).parent / system))
    export = importlib.import_module("pysb.export").export
    folder, *names = sys.argv[1:]
    for name in names:
        model = importlib.import_module(f"pysb.examples.{name}").model
        Path(folder, f"{name}.xml").write_text(export(model, "sbml"))


if __name__ == "__main__":
    main()
