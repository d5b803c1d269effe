"""Learns the probabilities of a program's causes from observations of their effects alone."""

from __future__ import annotations

from collections import Counter

import numpy
from numpy.typing import NDArray

import aspcount

PROGRAM = """
{ rain; sprinkler; leak }.
wet(lawn) :- rain.      wet(lawn) :- sprinkler.
wet(street) :- rain.    wet(street) :- leak.
"""
CAUSES = ["rain", "sprinkler", "leak"]
EFFECTS = ["wet(lawn)", "wet(street)"]
TRUTH = [0.3, 0.6, 0.1]

Observation = tuple[tuple[str, bool], ...]


def observe(worlds: aspcount.AnswerSets, days: int) -> Counter[Observation]:
    """How often each combination of effects is seen."""
    weights = dict(zip(CAUSES, TRUTH))
    draws = ({str(atom) for atom in world} for world in worlds.sample(days, weights=weights))
    return Counter(tuple((effect, effect in world) for effect in EFFECTS) for world in draws)


def learn(worlds: aspcount.AnswerSets, seen: Counter[Observation]) -> NDArray[numpy.float64]:
    """The probabilities under which the observations are likeliest, by gradient ascent on their log-odds."""
    literals = CAUSES + [f"not {cause}" for cause in CAUSES]
    weighers = [(worlds.assuming(*effects).weigher(literals, log=True), times) for effects, times in seen.items()]
    odds = numpy.zeros(len(CAUSES))
    for _ in range(300):
        chances = 1 / (1 + numpy.exp(-odds))
        row = numpy.log([[*chances, *(1 - chances)]])
        slope = sum(times * weigh.with_gradients(row)[1][0] for weigh, times in weighers) / sum(seen.values())
        for_cause, against = numpy.split(numpy.asarray(slope), 2)
        odds += 4 * (for_cause * (1 - chances) - against * chances)
    return numpy.asarray(1 / (1 + numpy.exp(-odds)), dtype=numpy.float64)


def main() -> None:
    """Prints each cause with what has been learned, and the truth."""
    worlds = aspcount.ground(PROGRAM).compile()
    for cause, learned, true in zip(CAUSES, learn(worlds, observe(worlds, 20_000)), TRUTH):
        print(f"{cause}: {learned:.2f} (truly {true})")


if __name__ == "__main__":
    main()
