"""Reads a formula in the model counting competition's format, for the peers that are libraries without a reader."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True)
class Formula:
    """`shown` is empty if the formula has no projection."""

    variables: int
    clauses: list[list[int]]
    weights: dict[int, float]
    shown: list[int]


def read(path: Path) -> Formula:
    variables = 0
    clauses: list[list[int]] = [[]]
    weights: dict[int, float] = {}
    shown: list[int] = []
    for line in path.read_text().splitlines():
        match line.split():
            case ["p", _, number, *_]:
                variables = int(number)
            case ["c", "p", "weight", literal, weight, *_]:
                weights[int(literal)] = float(Fraction(weight))
            case ["c", "p", "show", *numbers, "0"]:
                shown += map(int, numbers)
            case words if not line.startswith("c"):
                for word in words:
                    if word == "0":
                        clauses.append([])
                    else:
                        clauses[-1].append(int(word))
    return Formula(variables, clauses[:-1], weights, shown)
