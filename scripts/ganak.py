"""Prints Ganak's count for a formula in the model counting competition's format, since pyganak has no command."""

import sys
from fractions import Fraction
from pathlib import Path

import pyganak

sys.set_int_max_str_digits(0)
variables = 0
clauses: list[list[int]] = [[]]
weights: dict[int, float] = {}
shown: list[int] = []
for line in Path(sys.argv[1]).read_text().splitlines():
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

counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
counter.new_vars(variables)
counter.add_clauses(clauses[:-1])
for weighed, share in weights.items():
    counter.set_lit_weight(weighed, share)
    counter.set_lit_weight(-weighed, weights.get(-weighed, 1 - share))
if shown:
    counter.set_sampling_set(shown)
print("count", counter.count())
