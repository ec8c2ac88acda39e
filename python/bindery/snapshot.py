"""The mixture of a run at one moment, and its graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from networkx import MultiGraph
    from pandas import DataFrame


class Agent(NamedTuple):
    """An agent of a complex. The equal sites of BNGL's `L(r,r)` are called `r-1` and `r-2`."""

    name: str
    states: dict[str, str | int]
    """The internal state of each site that has one, and the value of each counter."""
    compartment: str | None


class Complex(NamedTuple):
    """A connected set of agents, with the number of its copies."""

    copies: int
    text: str
    """The complex in the model's language."""
    agents: list[Agent]
    bonds: list[tuple[tuple[int, str], tuple[int, str]]]
    """The ends of each bond. An end is a position in `agents` and the name of a site."""

    def to_networkx(self) -> MultiGraph[int]:
        """One copy as a graph. `Snapshot.to_networkx` describes its attributes."""
        return _graph([self._replace(copies=1)], every_copy=True)


class Snapshot(NamedTuple):
    """The complexes and tokens of a Kappa or BNGL run. Equal complexes are listed once."""

    time: float
    events: int
    complexes: list[Complex]
    """Those whose copies hold the most agents come first."""
    tokens: dict[str, float]

    def to_networkx(self, every_copy: bool = True) -> MultiGraph[int]:
        """A graph with a node for each agent and an edge for each bond.

        A node has the `name`, `states` and `compartment` of its agent, and the position of its
        `complex` in `complexes`. An edge has `sites`, which are two pairs of a node and a site.
        Without `every_copy`, each complex is there once, and its nodes have the number of `copies`.
        """
        graph = _graph(self.complexes, every_copy)
        graph.graph.update(time=self.time, events=self.events, tokens=dict(self.tokens))
        return graph

    def to_pandas(self) -> DataFrame:
        """A row for each kind of complex, with the columns `copies`, `size` and `complex`."""
        import pandas

        rows = [(each.copies, len(each.agents), each.text) for each in self.complexes]
        return pandas.DataFrame(rows, columns=["copies", "size", "complex"])

    def __repr__(self) -> str:
        agents = sum(each.copies * len(each.agents) for each in self.complexes)
        kinds = len(self.complexes)
        return f"<Snapshot at time {self.time:g}: {agents} agents in {kinds} kinds of complex>"

    def _repr_html_(self) -> str:
        table = self.to_pandas()
        table["complex"] = [text[:200] + "…" * (len(text) > 200) for text in table["complex"]]
        return str(table.to_html(max_rows=12))


def _graph(complexes: list[Complex], every_copy: bool) -> MultiGraph[int]:
    import networkx

    graph: MultiGraph[int] = networkx.MultiGraph()
    for position, each in enumerate(complexes):
        shared = {"complex": position} | ({} if every_copy else {"copies": each.copies})
        for _ in range(each.copies if every_copy else 1):
            first = len(graph)
            for node, (name, states, compartment) in enumerate(each.agents, first):
                graph.add_node(
                    node, name=name, states=dict(states), compartment=compartment, **shared
                )
            for ends in each.bonds:
                sites = tuple((first + agent, site) for agent, site in ends)
                graph.add_edge(sites[0][0], sites[1][0], sites=sites)
    return graph
