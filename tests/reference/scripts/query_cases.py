"""Answers the queries of queries/query.katie by a naive search of the recorded trace.

The whole mixture is copied at every step, and each query is a plain loop over those copies.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from results import FOLDER

CASE = FOLDER / "queries"

# The codes of KaSim's JSON.
INITIAL_STEP = 3
CREATE, SET_STATE, BIND, BIND_NEW, FREE, DELETE = range(6)

# Each agent of the model binds by its first site, and has its state on the second.
KINDS = ["K", "S"]
STATES = {"K": ["off", "on"], "S": ["u", "p"]}


@dataclass(frozen=True)
class Agent:
    """An agent at one moment."""

    kind: str
    state: str | None = None
    partner: int | None = None


Mixture = dict[int, Agent]


@dataclass(frozen=True)
class Step:
    """An event, with the mixture on either side of it. Agents are numbered as they are created."""

    number: int
    time: float
    rule: str
    before: Mixture
    after: Mixture

    def changed(self, kind: str, test: Callable[[Agent | None, Agent | None], bool]) -> list[int]:
        """The agents of a kind that pass a test of what they were and what they are."""
        agents = (self.before | self.after).items()
        numbers = (number for number, agent in agents if agent.kind == kind)
        return [it for it in numbers if test(self.before.get(it), self.after.get(it))]


def replay(trace: dict[str, Any]) -> Iterator[Step]:
    """The steps of a trace."""
    model = trace["model"]
    mixture: Mixture = {}
    numbers: dict[int, int] = {}
    created = 0

    def free(number: int) -> None:
        for end in (mixture[number].partner, number):
            if end is not None:
                mixture[end] = replace(mixture[end], partner=None)

    for place, step in enumerate(trace["trace"]):
        before = dict(mixture)
        if step[0] == INITIAL_STEP:
            actions, time, rule = step[1], 0.0, "_init_"
        else:
            written = model["elementary_rules"][step[1]]["syntactic_rule"]
            actions, time, rule = step[2][1], step[3][1], model["ast_rules"][written - 1][0]
        for code, subject, *rest in actions:
            if code == CREATE:
                numbers[subject[0]], mixture[created] = created, Agent(KINDS[subject[1]])
                created += 1
            elif code == DELETE:
                free(numbers[subject[0]])
                del mixture[numbers[subject[0]]]
            elif code == SET_STATE:
                agent = mixture[number := numbers[subject[0][0]]]
                mixture[number] = replace(agent, state=STATES[agent.kind][rest[0]])
            elif code in (BIND, BIND_NEW):
                ends = numbers[subject[0][0]], numbers[rest[0][0][0]]
                for end, other in (ends, ends[::-1]):
                    mixture[end] = replace(mixture[end], partner=other)
            elif code == FREE and subject[1] == 0:
                free(numbers[subject[0][0]])
        yield Step(place, time, rule, before, dict(mixture))


def is_bound(agent: Agent | None) -> bool:
    """Whether it exists and has a partner."""
    return agent is not None and agent.partner is not None


def binds(step: Step) -> list[int]:
    """The substrates that a step binds."""
    return step.changed("S", lambda old, new: not is_bound(old) and is_bound(new))


def bonds(steps: Sequence[Step]) -> list[tuple[Step, Step, int]]:
    """The start, end and substrate of each bond that ends, in the order of the ends."""
    found = []
    for start in steps:
        for substrate in binds(start):
            free = [it for it in steps[start.number :] if not is_bound(it.after.get(substrate))]
            if free:
                found.append((start, free[0], substrate))
    return sorted(found, key=lambda bond: bond[1].number)


Rows = Iterator[tuple[float | str | None, ...]]


def bindings(steps: Sequence[Step]) -> Rows:
    """One event, two agents and a state."""
    for step in steps:
        for substrate in binds(step):
            if (kinase := step.after[substrate].partner) is not None:
                yield step.number, step.time, kinase, substrate, step.before[kinase].state


def lifetimes(steps: Sequence[Step]) -> Rows:
    """A bond also ends when its substrate is deleted."""
    for start, end, _ in bonds(steps):
        yield end.time - start.time, end.rule


def waits(steps: Sequence[Step]) -> Rows:
    """Looks back from each marking."""
    for step in steps:
        for substrate, agent in step.before.items():
            if agent.state == "u" and step.after.get(substrate, agent).state == "p":
                earlier = [it for it in steps[: step.number] if substrate in binds(it)]
                yield substrate, step.time - earlier[-1].time


def marked_while_bound(steps: Sequence[Step]) -> Rows:
    """A further condition on the second event."""
    for start, end, substrate in bonds(steps):
        if (start.before[substrate].state, end.before[substrate].state) == ("u", "p"):
            yield start.number, end.number


def deletions(steps: Sequence[Step]) -> list[tuple[Step, int]]:
    """Each substrate that is deleted, with its step."""
    return [(step, it) for step in steps for it in step.changed("S", lambda _, new: new is None)]


def lives(steps: Sequence[Step]) -> Rows:
    """Creation, also by an initial complex, and deletion."""
    for end, substrate in deletions(steps):
        start = next(step for step in steps if substrate in step.after)
        yield substrate, start.rule, end.time - start.time


def removals(steps: Sequence[Step]) -> Rows:
    """A complex has one substrate, and at most one kinase."""
    for step, substrate in deletions(steps):
        kinases = int(is_bound(step.before[substrate]))
        yield kinases + 1, kinases, 1


def switches(steps: Sequence[Step]) -> Rows:
    """A choice of rules, a condition, and a state before and after."""
    for step in (it for it in steps if it.rule in ("switch", "rest") and it.time < 12):
        for kinase in step.changed("K", lambda old, new: old != new and is_bound(new)):
            if step.after[kinase].state == "on":
                yield step.number, step.before[kinase].state, step.after[kinase].state


def sampled(steps: Sequence[Step]) -> Rows:
    """Matches are skipped for a while after each row."""
    due = 0.0
    for step in steps:
        if step.rule in ("bind", "release") and step.time >= due:
            due = step.time + 1.5
            yield step.time, step.rule


def write_answers() -> None:
    """Writes a file for each query in KaTie's layout, and the list of those to be refused."""
    steps = list(replay(json.loads((CASE / "trace.json").read_text())))
    folder = CASE / "expected" / "results"
    folder.mkdir(parents=True, exist_ok=True)
    queries = [bindings, lifetimes, waits, marked_while_bound, lives, removals, switches, sampled]
    for query in queries:
        header = ["'lifetime', 'ended by'"] if query is lifetimes else []
        lines = header + [", ".join(map(json.dumps, row)) for row in query(steps)]
        (folder / f"{query.__name__}.csv").write_text("\n".join(lines) + "\n")
    refused = {"unknown_site.csv": "S has no site z", "no_root.csv": "no clause gives the event f"}
    (CASE / "expected" / "errors.json").write_text(json.dumps(refused, indent=2) + "\n")
