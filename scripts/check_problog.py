#!/usr/bin/env python3
"""Compares `aspcount weigh` with ProbLog on seeded random programs, and shrinks one on which they differ.

The programs are stratified and have a domain for each variable, so both must answer. The grounders take turns:
gringo from PATH, and this Python's clingo.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import warnings
from fractions import Fraction

from problog import get_evaluatable
from problog.errors import InconsistentEvidenceError
from problog.program import PrologString

DOMAIN = [-1, 1, 2]
# Each may depend on those of its layer, and negate those of the layers before it.
LAYERS = [[("a", 0), ("p", 1), ("e", 2)], [("b", 0), ("q", 1)], [("c", 0), ("r", 1)]]
PROBABILITIES = ["0.1", "0.25", "0.3", "1/3", "2.5e-1", "0.0"]
FACTS = [*(f"d({number})." for number in DOMAIN), "w(-1,0.2).", "w(1,0.75).", "w(2,0.5).", "n('New York').", "n(x)."]

Answer = dict[str, float] | None


def atom(rng: random.Random, layers: list[list[tuple[str, int]]], terms: list[str]) -> str:
    name, arity = rng.choice([predicate for layer in layers for predicate in layer])
    return name + (f"({','.join(rng.choice(terms) for _ in range(arity))})" if arity else "")


def goal(rng: random.Random, layer: int, terms: list[str], depth: int = 0) -> str:
    first, second = rng.choice(terms), rng.choice(terms)
    kinds = ["atom"] * 5 + ["test"] * 2 + ["or"] * (depth < 2) + ["not"] * 3 * (layer > 0)
    match rng.choice(kinds):
        case "atom":
            return atom(rng, LAYERS[: layer + 1], terms + ["_"] * (depth == 0))
        case "or":
            return f"({goal(rng, layer, terms, depth + 1)} ; {goal(rng, layer, terms, depth + 1)})"
        case "not" if rng.random() < 0.3:
            return f"\\+ ({goal(rng, layer - 1, terms, 1)}, {goal(rng, layer - 1, terms, 1)})"
        case "not":
            return "\\+ " + atom(rng, LAYERS[:layer], [*terms, "_"])
    operator = rng.choice(["<", "=<", ">=", "=:=", "=\\=", "\\=", "==", "\\==", "="])
    if operator in ("\\=", "==", "\\==", "="):
        return f"{first} {operator} {second}"
    return (
        rng.choice(["{}", "{} mod 2", "{} // 2", "abs({}) - 1", "max({}, 1) * 2"]).format(first)
        + f" {operator} {second}"
    )


def clause(rng: random.Random) -> str:
    layer, variables = rng.randrange(len(LAYERS)), rng.choice([[], ["X"], ["X"], ["X", "_y"]])
    terms = [*variables, *variables, "1", "2"]
    body = [f"d({variable})" for variable in variables] + [goal(rng, layer, terms) for _ in range(rng.randrange(3))]
    if any(" ; " in part for part in body):
        body = [part for part in body if "_" not in part.replace("_y", "") or part.startswith("\\+")]
    # ProbLog 2.3 miscounts where two heads of one clause can be the same atom.
    heads = [atom(rng, [[predicate]], terms) for predicate in rng.sample(LAYERS[layer], 2)]
    kind = rng.choice(["plain", "plain", "one", "one", "one", "several", "bound", "computed", "named"])
    used = 2 if kind in ("several", "computed") else 1
    # It also does where a ground clause has its own head in its body, so cycles go through two predicates.
    body = [part for part in body if not any(re.search(rf"\b{head[0]}\b", part) for head in heads[:used])]
    match kind:
        case "one":
            head = f"{rng.choice(PROBABILITIES)}::{heads[0]}"
        case "several":
            head = "; ".join(f"{rng.choice(PROBABILITIES)}::{own}" for own in heads)
        case "bound":
            head, body = f"P::{heads[0]}", [*body, f"w({rng.choice(terms)},P)"]
        case "computed":
            head, body = f"P::{heads[0]}; Q::{heads[1]}", [*body, f"P is 1/({rng.choice(terms)}+3)", "Q is 1-P"]
        case "named":
            head, body = f"0.5::{heads[0]}", [*body, "n(N)"]
        case _:
            head = heads[0]
    return head + (f" :- {', '.join(body)}." if body else ".")


def program(rng: random.Random) -> list[str]:
    # ProbLog refuses a predicate without a clause.
    base = [f"0.4::{atom(rng, [[predicate]], ['1', '2'])}." for layer in LAYERS for predicate in layer]
    asked = [f"query({atom(rng, LAYERS, ['1', '2', '-1', '_'])})." for _ in range(3)]
    given = [f"evidence({atom(rng, LAYERS, ['1', '2'])},{rng.choice(['true', 'false'])})." for _ in range(2)]
    return base + [clause(rng) for _ in range(rng.randint(2, 7))] + asked + given[: rng.randrange(3)]


def theirs(text: str) -> Answer:
    """None for impossible evidence."""
    try:
        found = get_evaluatable("ddnnf").create_from(PrologString(text)).evaluate()
    except InconsistentEvidenceError:
        return None
    return {str(name): float(value) for name, value in found.items()}


def ours(command: list[str], text: str) -> Answer:
    run = subprocess.run(command, input=text, capture_output=True, text=True)
    if run.returncode == 3 and "evidence is impossible" in run.stderr:
        return None
    if run.returncode:
        return {run.stderr: 1.0}
    return {own["name"]: float(Fraction(own["exact"])) for own in json.loads(run.stdout)["atoms"]}


def difference(command: list[str], statements: list[str]) -> str | None:
    text = "\n".join(FACTS + statements)
    expected, found = theirs(text), ours(command, text)
    if expected is None or found is None:
        agree = expected == found
    else:
        agree = all(abs(expected.get(name, 0) - found.get(name, 0)) < 1e-9 for name in expected | found)
    return None if agree else f"{text}\nProbLog: {expected}\naspcount: {found}"


def shrunk(command: list[str], statements: list[str]) -> list[str]:
    for position in reversed(range(sum(map(len, LAYERS)), len(statements))):
        fewer = statements[:position] + statements[position + 1 :]
        if any(own.startswith("query") for own in fewer) and difference(command, fewer):
            statements = fewer
    return statements


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--cases", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The use of")
    for case in range(options.cases):
        grounder = f"{sys.executable} -m clingo" if case % 3 == 0 else "gringo"
        command = [options.binary, "weigh", "--json", "--grounder", grounder]
        statements = program(random.Random(f"{options.seed} {case}"))
        if difference(command, statements):
            sys.exit(f"case {case} differs, with {grounder}:\n{difference(command, shrunk(command, statements))}")
    print(f"ok: {options.cases} probabilistic programs agree with ProbLog")


if __name__ == "__main__":
    main()
