"""Prints ApproxMC's estimate for a formula, given a file, epsilon and delta, since pyapproxmc has no command."""

import sys
from pathlib import Path

import pyapproxmc

import cnf

sys.set_int_max_str_digits(0)
formula = cnf.read(Path(sys.argv[1]))
if formula.weights:
    sys.exit("ApproxMC takes no weights")
counter = pyapproxmc.Counter(epsilon=float(sys.argv[2]), delta=float(sys.argv[3]))
counter.add_clauses(formula.clauses)
counted = set(formula.shown or range(1, formula.variables + 1))
# pyapproxmc leaves out the factor 2 of a free variable. This makes up for those that are in no clause.
free = counted - {abs(literal) for clause in formula.clauses for literal in clause}
in_cell, parities = counter.count(sorted(counted - free))
print("count", in_cell << (parities + len(free)))
