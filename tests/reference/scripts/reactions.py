"""Solves a list of reactions with SciPy, as a master equation or as ODEs.

Nothing here reads a model's text. Each case states its reactions again, from the meaning of its
language, so that a mistake in Bindery's reading of the text cannot reach the expected values.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from results import TIMES, Curves
from scipy.integrate import solve_ivp
from scipy.sparse import coo_array

Amounts = Mapping[str, float]
Formula = Callable[[Amounts], float]
Change = Callable[[Amounts], Amounts]
"""Gives the new amounts of the species that change."""

Vector = NDArray[np.float64]
State = tuple[float, ...]
Distribution = dict[State, float]

MAX_LOST = 1e-9
"""The probability that may leave through the bounds of a network."""


def steady(_time: float) -> float:
    """The course of a rate that does not follow the time."""
    return 1


@dataclass(frozen=True)
class Reaction:
    """Reactants and products are names separated by spaces."""

    left: str
    right: str
    law: float | Formula
    """The whole rate, or a constant for each ordered choice of distinct reactants."""
    course: Callable[[float], float] = steady
    """A factor that depends on the time."""

    def propensity(self, amounts: Amounts) -> float:
        """The rate in the Markov chain, which is 0 when a reactant is missing."""
        needed = Counter(self.left.split()).items()
        choices = math.prod(math.perm(int(amounts[name]), count) for name, count in needed)
        if callable(self.law):
            return self.law(amounts) if choices else 0
        return self.law * choices

    def flux(self, amounts: Amounts) -> float:
        """The rate in the ODEs."""
        if callable(self.law):
            return self.law(amounts)
        return self.law * math.prod(amounts[name] for name in self.left.split())

    def fire(self, amounts: Amounts) -> Amounts:
        """The amounts after one event."""
        left, right = self.left.split(), self.right.split()
        return {name: amounts[name] - left.count(name) + right.count(name) for name in left + right}


def total(names: str) -> Formula:
    """The sum of some amounts. A name that is repeated counts each time."""
    return lambda amounts: sum(amounts[name] for name in names.split())


@dataclass(frozen=True)
class Network:
    """Reactions, their initial amounts and what is observed."""

    start: Amounts
    reactions: Sequence[Reaction]
    observables: Mapping[str, Formula]
    bounds: Amounts = field(default_factory=dict)
    """Amounts that are all but never passed, which make the master equation finite."""
    copies: int = 1
    """The model is the sum of this many independent copies of the network."""
    timed: Sequence[tuple[float, Change]] = ()
    """Changes at given times, in order. A row at such a time shows the state before it."""
    trigger: Change = lambda _amounts: {}
    """What follows at once on every event and every timed change."""

    def species(self) -> list[str]:
        """Every name, in the order of a state."""
        sides = (f"{reaction.left} {reaction.right}".split() for reaction in self.reactions)
        return sorted({*self.start, *(name for side in sides for name in side)})

    def solve_odes(self, times: Sequence[float] = TIMES) -> Curves:
        """The deterministic solution. It leaves out timed changes and the trigger."""
        species = self.species()

        def slopes(time: float, state: Vector) -> list[float]:
            amounts = dict(zip(species, state, strict=True))
            slope = dict.fromkeys(species, 0.0)
            for reaction in self.reactions:
                flux = reaction.flux(amounts) * reaction.course(time)
                for name, change in reaction.fire(defaultdict(float)).items():
                    slope[name] += change * flux
            return list(slope.values())

        start = [self.copies * self.start.get(name, 0.0) for name in species]
        states = integrate(slopes, start, 0, times, "Radau")
        rows = [dict(zip(species, state, strict=True)) for state in states]
        values = {name: list(map(read, rows)) for name, read in self.observables.items()}
        return Curves("ODEs, solved with SciPy", times, values)

    def solve_master_equation(self, times: Sequence[float] = TIMES) -> Curves:
        """The exact mean and standard deviation of each observable."""
        chain = Chain(self)
        distribution = {tuple(self.start.get(name, 0) for name in chain.species): 1.0}
        rows, now = [distribution], 0.0
        for end, change in [*self.timed, (times[-1], self.trigger)]:
            due = [time for time in times if now < time <= end]
            course = chain.evolve(distribution, now, sorted({*due, end}))
            rows += course[: len(due)]
            distribution, now = defaultdict(float), end
            for state, chance in course[-1].items():
                distribution[chain.apply(change, state)] += chance
        lost = 1 - sum(distribution.values())
        if abs(lost) > MAX_LOST:
            raise ValueError(f"a probability of {lost} passed the bounds {self.bounds}")
        means, deviations = {}, {}
        for name, read in self.observables.items():
            moments = [chain.moments(read, row) for row in rows]
            means[name] = [self.copies * mean for mean, _ in moments]
            deviations[name] = [math.sqrt(self.copies * variance) for _, variance in moments]
        return Curves("master equation, solved with SciPy", times, means, deviations)


class Chain:
    """The Markov chain of a network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.species = network.species()

    def amounts(self, state: State) -> dict[str, float]:
        """A state by name."""
        return dict(zip(self.species, state, strict=True))

    def apply(self, change: Change, state: State) -> State:
        """The state after a change and the trigger."""
        amounts = self.amounts(state)
        amounts |= change(amounts)
        amounts |= self.network.trigger(amounts)
        return tuple(amounts.values())

    def evolve(self, start: Distribution, now: float, times: Sequence[float]) -> list[Distribution]:
        """The distributions at later times, over all the states that can be reached."""
        states = list(start)
        index = {state: place for place, state in enumerate(states)}
        bounds = [self.network.bounds.get(name, math.inf) for name in self.species]
        entries = defaultdict(list)
        for source, state in enumerate(states):
            amounts = self.amounts(state)
            for reaction in self.network.reactions:
                if not (rate := reaction.propensity(amounts)):
                    continue
                entries[reaction.course].append((-rate, source, source))
                target = self.apply(reaction.fire, state)
                if any(amount > bound for amount, bound in zip(target, bounds, strict=True)):
                    continue
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                entries[reaction.course].append((rate, index[target], source))
        matrices = {}
        for course, cells in entries.items():
            rates, *places = zip(*cells, strict=True)
            matrices[course] = coo_array((rates, places), shape=(len(states),) * 2).tocsr()

        def slopes(time: float, chances: Vector) -> Any:
            return sum(course(time) * (matrix @ chances) for course, matrix in matrices.items())

        chances = [start.get(state, 0.0) for state in states]
        rows = integrate(slopes, chances, now, times, "DOP853")
        return [dict(zip(states, row, strict=True)) for row in rows]

    def moments(self, read: Formula, distribution: Distribution) -> tuple[float, float]:
        """The mean and variance of a formula."""
        values = np.array([read(self.amounts(state)) for state in distribution])
        chances = list(distribution.values())
        mean = float(np.average(values, weights=chances))
        return mean, max(0.0, float(np.average((values - mean) ** 2, weights=chances)))


def integrate(
    slopes: Callable[[float, Vector], Any],
    start: Sequence[float],
    now: float,
    times: Sequence[float],
    method: str,
) -> list[Vector]:
    """The solution at each of `times`."""
    solution = solve_ivp(slopes, (now, times[-1]), start, method, times, rtol=1e-11, atol=1e-16)
    if not solution.success:
        raise ValueError(solution.message)
    return list(solution.y.T)
