"""Asks KaSim and KaSa, as the package kappy ships them."""

import json
import re
import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import kappy
from results import FOLDER, TIMES, Curves

RUNS = 2000


@contextmanager
def opened(model: Path) -> Iterator[Any]:
    """A client of the tools, which has read the model."""
    client = kappy.KappaStd()
    try:
        client.add_model_string(model.read_text(), 0, model.name)
        client.project_parse()
        yield client
    finally:
        client.shutdown()


def kasim_run(client: Any, seed: int) -> list[list[float]]:
    """The rows of one run, with the time first."""
    client.simulation_start(kappy.SimulationParameter(TIMES[1], f"[T] > {TIMES[-1]}", seed))
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        progress = client.simulation_info()["simulation_info_progress"]
        has_ended = not progress["simulation_progress_is_running"]
        if has_ended and progress["simulation_progress_time"] > TIMES[-1]:
            break
        time.sleep(0.002)
    # The engine pauses after the event that passes the limit, so it may plot too far.
    rows: list[list[float]] = sorted(client.simulation_plot()["series"])[: len(TIMES)]
    client.simulation_delete()
    if tuple(row[0] for row in rows) != TIMES:
        raise ValueError(f"seed {seed} gave the rows {rows}")
    return rows


def kasim_ensemble(model: str) -> Curves:
    """The means and sample standard deviations of KaSim's runs from the seeds 1 to RUNS."""
    with opened(FOLDER / model) as client:
        runs = [kasim_run(client, seed) for seed in range(1, RUNS + 1)]
    # KaSim does not always title a column by its name.
    names = re.findall(r"^%obs: '(.*?)'", (FOLDER / model).read_text(), re.MULTILINE)
    samples = {
        name: [[run[row][column] for run in runs] for row in range(len(TIMES))]
        for column, name in enumerate(names, start=1)
    }
    means = {name: list(map(statistics.fmean, rows)) for name, rows in samples.items()}
    deviations = {name: list(map(statistics.stdev, rows)) for name, rows in samples.items()}
    return Curves(f"KaSim of kappy {version('kappy')}", TIMES, means, deviations, RUNS)


def bonds(contact_map: list[list[Any]]) -> list[list[str]]:
    """The bonds of a contact map, as sorted pairs of `AGENT.SITE`."""

    def name(agent: Any, site: Any) -> str:
        return f"{agent['node_type']}.{site['site_name']}"

    found = set()
    for agent in (agent for row in contact_map for agent in row):
        for site in agent["node_sites"]:
            for (row, column), other_site in site["site_type"][1]["port_links"]:
                other = contact_map[row][column]
                ends = [name(agent, site), name(other, other["node_sites"][other_site])]
                found.add(tuple(sorted(ends)))
    return [list(bond) for bond in sorted(found)]


def influences(influence_map: dict[str, Any]) -> list[str]:
    """The lines of a table of edges. A rule without a label goes by its number and text."""
    names = {
        (kind, node["id"]): node["label"] or f"{node['id']}:{node['ast'].strip()}"
        for entry in influence_map["nodes"]
        for kind, node in entry.items()
    }
    lines = []
    for key, sign in {"wake-up map": "+", "inhibition map": "-"}.items():
        for edges in influence_map[key]:
            [source] = edges["source"].items()
            for edge in edges["target map"]:
                [target] = edge["target"].items()
                lines.append(f"{names[source]}\t{names[target]}\t{target[0]}\t{sign}")
    return ["source\ttarget\ttarget_kind\tsign", *sorted(lines)]


def write_analyses() -> None:
    """Writes KaSa's findings beside each model of analysis/."""
    for model in sorted(FOLDER.glob("analysis/*/model.ka")):
        with opened(model) as client:
            dead_rules = client.analyses_dead_rules()["dead rules"]
            # The client has no method for this request.
            dead_agents = client._dispatch(["DEAD_AGENTS"])["dead agents"]
            contact_map = client.analyses_contact_map("high")["contact map"]["map"]
            # The medium accuracy is the one that KaSa's command line calls Direct.
            influence_map = json.loads(client.analyses_influence_map("medium"))
        places = [
            {
                "rule": it["label"] or None,
                "file": model.name,
                "line": it["location"]["loc"]["bline"],
            }
            for it in sorted(dead_rules, key=lambda rule: rule["id"])
        ]
        expected = {
            "source": f"KaSa of kappy {version('kappy')}",
            "files": [model.name],
            "dead_rules": places,
            "dead_agents": sorted(agent["ast"] for agent in dead_agents),
            "bonds": bonds(contact_map),
        }
        model.with_name("expected.json").write_text(json.dumps(expected, indent=2) + "\n")
        lines = influences(influence_map["influence map"]["map"])
        model.with_name("influence.tsv").write_text("\n".join(lines) + "\n")
