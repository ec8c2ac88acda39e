"""Stepping a run, its snapshots, and the questions that its trace answers."""

import json
import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bindery
import networkx as nx
import numpy as np
import pytest
from support import BINDING, DECAY, ONE_OF_EACH, PINNED, assert_equal, command

# Many of these models end in a deadlock.
pytestmark = pytest.mark.filterwarnings("ignore::bindery.ModelWarning")

LIFETIMES = "query 'lives' {'death', 'rule'} match e:{ -a:A } return time[e], rule[e]"


@pytest.mark.parametrize(
    ("file", "method"),
    [(file, "stochastic" if file.endswith("xml") else None) for file in ONE_OF_EACH]
    + [("signalling.ka", "network"), ("crowd.ka", "leap"), ("crowd.lbs", "leap")]
    + [("signalling.ka", "ode"), ("dosing.xml", "ode"), ("seasons.estg", "ode")],
)
def test_steps_follow_the_whole_run_and_show_the_present(file: str, method: str | None) -> None:
    model = bindery.load(PINNED / file)
    fine = model.run(until=4, period=0.25, seed=7, method=method).to_pandas().to_numpy()
    run = model.start(until=4, period=1, seed=7, method=method)
    # Most of these times have no row of their own.
    for row in (0, 1, 2, 7, 8, 13):
        if row:
            assert run.advance(until=row / 4) == "limit"
        assert run.time == row / 4
        assert list(run.observables.values()) == pytest.approx(fine[row, 1:], rel=1e-6, abs=1e-9)
    run.advance()
    np.testing.assert_allclose(run.table.to_pandas(), fine[::4], rtol=1e-6, atol=1e-9)


def test_steps_can_count_events_or_wait_for_a_condition() -> None:
    run = bindery.parse(DECAY).start(seed=1)
    assert (run.advance(events=10), run.events, run["A"]) == ("limit", 10, 90)
    assert (run.advance(condition="|A()| < 50"), run["A"]) == ("paused", 49)
    before = run.time
    assert run.advance(by=0.01, condition="|A()| < 5") == "limit"
    assert run.time == before + 0.01
    assert (run.advance(until=math.inf), run["A"]) == ("deadlock", 0)
    run.intervene("$ADD 3 A()")
    assert (run["A"], run.advance(by=1000), run.events) == (3, "deadlock", 103)


def test_an_intervention_is_the_same_as_one_in_the_text() -> None:
    run = bindery.parse(BINDING).start(seed=3)
    run.advance(until=1.5)
    run.intervene("$ADD 30 B()")
    run.intervene("$UPDATE 'on' 0.1;")
    run.advance(until=5)
    written = BINDING + "%mod: alarm 1.5 [T] > 1 do $ADD 30 B(); $UPDATE 'on' 0.1; repeat [false]"
    assert_equal(run.table, bindery.parse(written).run(5, seed=3))


def test_a_large_intervention_is_complete_when_it_returns() -> None:
    run = bindery.parse(DECAY).start(seed=1)
    run.intervene("$ADD 500000 A()")
    assert (run["A"], run.events) == (500_100, 0)


def test_a_wrong_step_leaves_the_run_as_it_was() -> None:
    run = bindery.parse(BINDING).start(seed=3)
    run.advance(2)
    with pytest.raises(bindery.ModelError, match="Q") as raised:
        run.intervene("$ADD 5 Q()")
    assert (raised.value.line, raised.value.column) == (1, 8)
    for keywords, message in [
        ({"until": 1}, "cannot go back"),
        ({}, "no end"),
        ({"by": 1, "events": 1}, "only one of"),
        ({"by": -1}, "negative"),
        ({"condition": "|Q()| > 1"}, "Q"),
    ]:
        with pytest.raises(ValueError, match=message):
            run.advance(**keywords)
    with ThreadPoolExecutor() as other_thread:
        other_thread.submit(run.advance, 4).result()
    assert_equal(run.finish(), bindery.parse(BINDING).run(4, seed=3))
    with pytest.raises(bindery.ModelError, match="finished"):
        run.advance(5)


def test_other_languages_say_what_they_lack() -> None:
    run = bindery.load(PINNED / "gene.lbs").start()
    with pytest.raises(bindery.ModelError, match="no interventions"):
        run.intervene("$ADD 1 gene")
    with pytest.raises(bindery.ModelError, match="Kappa and BNGL have one"):
        run.snapshot()
    run = bindery.parse(DECAY).start(method="ode", initial=3)
    with pytest.raises(bindery.ModelError, match="no events"):
        run.advance(events=1)
    run.advance(by=2)
    assert (run.time, run["A"]) == (5, pytest.approx(100 * math.exp(-1)))


def test_a_snapshot_is_a_graph_of_agents_and_bonds() -> None:
    text = """%agent: A(l, r, s{u p}, c{=0 / +=5})
        %token: atp
        %init: 2 A(l[1], r[2], s{p}, c{=3}), A(l[2], r[1])
        %init: 1 A(l[1], r[1])
        %init: 2.5 atp"""
    snapshot = bindery.parse(text).start().snapshot()
    assert snapshot.tokens == {"atp": 2.5}
    assert snapshot.to_pandas()[["copies", "size"]].to_numpy().tolist() == [[2, 2], [1, 1]]
    graph = snapshot.to_networkx()
    assert nx.is_isomorphic(graph, nx.MultiGraph([(0, 1), (0, 1), (2, 3), (2, 3), (4, 4)]))
    states = Counter((it["s"], it["c"]) for _, it in graph.nodes(data="states"))
    assert states == {("p", 3): 2, ("u", 0): 3}
    ends = [end for *_, sites in graph.edges(data="sites") for end in sites]
    assert sorted(ends) == [(node, site) for node in range(5) for site in "lr"]
    assert list(snapshot.to_networkx(every_copy=False).nodes(data="copies")) == [
        (0, 2),
        (1, 2),
        (2, 1),
    ]
    assert snapshot.complexes[0].to_networkx().number_of_edges() == 2


def test_a_snapshot_that_the_model_wrote_is_read_as_a_model() -> None:
    text = BINDING + '%token: atp\n%init: 2.5 atp\n%mod: alarm 1 do $SNAPSHOT "s.ka";'
    table = bindery.parse(text).run(until=1.5, seed=1)
    snapshot = bindery.parse(table.files["s.ka"].decode()).start().snapshot()
    assert (snapshot.time, snapshot.tokens) == (1, {"atp": 2.5})
    assert snapshot.to_networkx().number_of_edges() == table["AB"][1] > 0


def test_a_bngl_snapshot_agrees_with_the_observables() -> None:
    run = bindery.load(PINNED / "dimers.bngl").start(seed=2)
    run.advance(3)
    graph = run.snapshot().to_networkx()
    names = graph.nodes(data="name")
    assert Counter(name for _, name in names) == {"L": 60, "R": 100}
    assert graph.number_of_edges() == run["bound"] > 0
    assert sum(len(part) == 3 for part in nx.connected_components(graph)) == run["dimers"] > 0
    assert sum(it.get("y") == "p" for _, it in graph.nodes(data="states")) == run["active"]


def test_a_bngl_snapshot_has_compartments() -> None:
    text = """begin compartments
        outside 3 10
        membrane 2 1 outside
        end compartments
        begin seed species
        @membrane:L(r!1)@outside.R(l!1) 4
        end seed species"""
    (found,) = bindery.parse(text, "bngl").start().snapshot().complexes
    assert found.copies == 4
    assert sorted(found.agents) == [("L", {}, "outside"), ("R", {}, "membrane")]


@pytest.mark.parametrize("kept", [True, "run.json", "run.btrace"])
def test_a_query_lists_the_events_that_steps_see(
    kept: bool | str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    run, deaths = bindery.parse(DECAY).start(seed=1, trace=kept), []
    for _ in range(20):
        run.advance(events=1)
        deaths.append(run.time)
    table = run.finish()
    Path("lives.katie").write_text(LIFETIMES)
    for queries in (LIFETIMES, "lives.katie", Path("lives.katie")):
        answer = bindery.query(table if kept is True else kept, queries)["lives"]
        assert answer["death"].tolist() == deaths
        assert set(answer["rule"]) == {"decay"}
    with pytest.raises(bindery.ModelError, match="Z") as raised:
        bindery.query(table, "\nmatch e:{ -a:Z } return time[e]")
    assert raised.value.line == 2


def test_stories_are_the_commands(tmp_path: Path) -> None:
    table = bindery.parse(BINDING).run(until=3, seed=1, trace=tmp_path / "run.btrace")
    found = bindery.stories(table, rule="modify")
    printed = command(tmp_path, "stories", "-t", "run.btrace", "--rule", "modify", "--json")
    assert found.details == json.loads(printed)
    assert sum(story.count for story in found) == table["P"][-1]
    graph = found[0].to_networkx()
    assert [graph.nodes[node]["label"] for node in nx.dag_longest_path(graph)][1:] == [
        "bind",
        "modify",
    ]
    for keywords in ({}, {"trace": True, "method": "ode"}):
        with pytest.raises(AttributeError, match="trace=True"):
            bindery.stories(bindery.parse(BINDING).run(1, **keywords), rule="modify")
