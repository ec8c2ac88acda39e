"""Simulates, fits and analyses stochastic models of biology.

The languages are Kappa, BNGL, LBS, SBML, SPiM and eSTG. A seed gives the same numbers as it does
in the `bindery` command and in the page.

    model = bindery.load("rules.ka", "init.ka")
    table = model.run(until=50, period=10, seed=4, parameters={"k": 2})
    table["AB"], table.to_pandas(), table.plot()
"""

# NumPy, pandas, Matplotlib and NetworkX are imported where they are used. The command imports this
# package too, and would otherwise take several times as long to start.

from ._native import VERSION as __version__
from .errors import Message, ModelError, ModelWarning, RunError
from .experiments import Ensemble, Sweep
from .fitting import Fit, fit
from .model import Model, Parameters, load, parse
from .simulation import Simulation
from .snapshot import Agent, Complex, Snapshot
from .table import Table
from .traces import Stories, Story, query, stories
from .trajectory import TimeCourse, Trajectory

__all__ = [
    "Agent",
    "Complex",
    "Ensemble",
    "Fit",
    "Message",
    "Model",
    "ModelError",
    "ModelWarning",
    "Parameters",
    "RunError",
    "Simulation",
    "Snapshot",
    "Stories",
    "Story",
    "Sweep",
    "Table",
    "TimeCourse",
    "Trajectory",
    "__version__",
    "fit",
    "load",
    "parse",
    "query",
    "stories",
]
