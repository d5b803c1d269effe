"""Prints Ganak's count for a formula, since pyganak has no command."""

import sys
from pathlib import Path

import pyganak

import cnf

sys.set_int_max_str_digits(0)
formula = cnf.read(Path(sys.argv[1]))
counter = pyganak.WeightedCounter() if formula.weights else pyganak.Counter()
counter.new_vars(formula.variables)
counter.add_clauses(formula.clauses)
for literal, weight in formula.weights.items():
    counter.set_lit_weight(literal, weight)
    counter.set_lit_weight(-literal, formula.weights.get(-literal, 1 - weight))
if formula.shown:
    counter.set_sampling_set(formula.shown)
print("count", counter.count())
