#!/usr/bin/env python3
"""Compares `aspcount weigh` with ProbLog on seeded random programs, and shrinks one on which they differ.

The programs lie at the edge of what is plain: each is a plain one with a few of Prolog's other numbers, terms, goals or
orders of goals. Each is saved as a .pl file, and must get ProbLog's answer, or an error where ProbLog has one. One that
needs no ProbLog must get the same through ProbLog's grounder.
"""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

from problog import get_evaluatable
from problog.errors import ProbLogError
from problog.program import PrologString

DOMAIN = [0, 1, 2]
# Each may depend on those of its layer, and negate those of the layers before it.
LAYERS = [[("a", 0), ("p", 1), ("e", 2)], [("b", 0), ("q", 1)], [("c", 0), ("r", 1)]]
PROBABILITIES = ["0.1", "0.25", "0.3", "1/3", "2.5e-1", "0.0"]
FACTS = [f"d({number})." for number in DOMAIN]

# What the two languages read differently, or one of them not at all. X is bound to a number.
ODD_TERMS = [
    "-1",
    "007",
    "3000000000",
    "0.5",
    "1-2",
    "X+1",
    "2*X",
    "f(X)",
    "(X,1)",
    "x",
    "'x'",
    '"x"',
    "[X]",
    "_y",
    "Z",
]
ODD_GOALS = [
    *[
        "X > -0.5",
        "X^2 > 2",
        "X/2 > 0",
        "X < x",
        "X =:= 1",
        "X == 1",
        "X = 1",
        "X = 0+1",
        "X @< 2",
        "Z is X*2",
        "Z = X",
    ],
    *["abs(X-2) > 1", "X mod 2 =:= 0", "a ; p(X)", "(a ; p(X))", "not p(Z), d(Z)", "Z \\= X, d(Z)", "\\+ (a, p(X))"],
    *["typo(X)", "\\+ typo", "true", "fail", "between(1,2,X)", "not not a", "not(a)", "length([X],1)"],
]

Answer = dict[str, float] | None


def atom(rng: random.Random, layers: list[list[tuple[str, int]]], terms: list[str]) -> str:
    name, arity = rng.choice([predicate for layer in layers for predicate in layer])
    return name + (f"({','.join(rng.choice(terms) for _ in range(arity))})" if arity else "")


def goal(rng: random.Random, layer: int, terms: list[str]) -> str:
    match rng.choice(["atom"] * 5 + ["test"] * 2 + ["not"] * 3 * (layer > 0)):
        case "atom":
            return atom(rng, LAYERS[: layer + 1], [*terms, "_"])
        case "not":
            return rng.choice(["\\+ ", "not "]) + atom(rng, LAYERS[:layer], [*terms, "_"])
    operator = rng.choice(["<", ">", "=<", ">=", "\\=", "\\=="])
    return f"{rng.choice(terms)} {operator} {rng.choice(terms)}"


def clause(rng: random.Random, is_odd: bool) -> str:
    layer = rng.randrange(is_odd, len(LAYERS))
    variables = rng.choice([[], ["X"], ["X"], ["X", "Y"]][is_odd:])
    terms = [*variables, *variables, "1", "2"]
    oddity = rng.choice(["term", "goal", "goal", "order", "probability"]) if is_odd else None
    if oddity == "term":
        terms += [rng.choice(ODD_TERMS)] * 3
    goals = [goal(rng, layer, terms) for _ in range(rng.randrange(3))]
    # ProbLog 2.3 miscounts where two heads of one clause can be the same atom.
    heads = [atom(rng, [[predicate]], terms) for predicate in rng.sample(LAYERS[layer], rng.choice([1, 1, 1, 2]))]
    # It also does where a ground clause has its own head in its body, so cycles go through two predicates.
    goals = [part for part in goals if not any(re.search(rf"\b{head[0]}\b", part) for head in heads)]
    body = [f"d({variable})" for variable in variables] + goals + [rng.choice(ODD_GOALS)] * (oddity == "goal")
    if oddity == "order":
        rng.shuffle(body)
    if oddity == "probability":
        heads, body = [f"P::{heads[0]}"], [*body, rng.choice(["P is 1/(X+3)", "P = 1/2", "P is X//2", "P = 0.25"])]
    elif len(heads) > 1 or rng.random() < 0.6:
        heads = [f"{rng.choice(PROBABILITIES)}::{head}" for head in heads]
    return "; ".join(heads) + (f" :- {', '.join(body)}." if body else ".")


def program(rng: random.Random) -> list[str]:
    # ProbLog refuses a predicate without a clause.
    base = [f"0.4::{atom(rng, [[predicate]], ['1', '2'])}." for layer in LAYERS for predicate in layer]
    asked = [f"query({atom(rng, LAYERS, ['1', '2', '0', '_'])})." for _ in range(3)]
    given = [f"evidence({atom(rng, LAYERS, ['1', '2'])},{rng.choice(['true', 'false'])})." for _ in range(2)]
    odd = [clause(rng, True) for _ in range(rng.choice([0, 1, 1]))]
    # The odd clause is asked about, so that it matters.
    asked += [f"query({name}{'(_)' * arity})." for name, arity in LAYERS[1] + LAYERS[2] if odd]
    return base + [clause(rng, False) for _ in range(rng.randint(2, 7))] + odd + asked + given[: rng.randrange(3)]


def theirs(text: str) -> Answer:
    """None for an error."""
    try:
        found = get_evaluatable("ddnnf").create_from(PrologString(text)).evaluate()
    except ProbLogError:
        return None
    return {str(name): float(value) for name, value in found.items()}


def agree(expected: Answer, run: subprocess.CompletedProcess[str]) -> bool:
    if expected is None or run.returncode:
        return expected is None and run.returncode in (3, 4)
    found = {own["name"]: float(Fraction(own["exact"])) for own in json.loads(run.stdout)["atoms"]}
    return all(abs(expected.get(name, 0) - found.get(name, 0)) < 1e-9 for name in expected | found)


class Checker:
    def __init__(self, binary: str, folder: Path) -> None:
        self.binary, self.path = Path(binary).absolute(), folder / "model.pl"
        # With this as all of PATH, there is gringo and no Python.
        (folder / "gringo").symlink_to(shutil.which("gringo") or sys.exit("gringo is not on PATH"))
        self.plain_programs = 0

    def weigh(self, *options: str) -> subprocess.CompletedProcess[str]:
        command = [str(self.binary), "weigh", "--json", str(self.path), *options]
        return subprocess.run(command, capture_output=True, text=True, env={"PATH": str(self.path.parent)})

    def difference(self, statements: list[str]) -> str | None:
        text = "\n".join(FACTS + statements)
        self.path.write_text(text)
        runs = [self.weigh("--language", "problog", "--grounder", sys.executable), self.weigh()]
        if "pip install problog" in runs[-1].stderr:
            runs.pop()
        self.plain_programs += len(runs) - 1
        expected = theirs(text)
        wrong = [run for run in runs if not agree(expected, run)]
        return f"{text}\nProbLog: {expected}\naspcount: {wrong[0]}" if wrong else None

    def shrunk(self, statements: list[str]) -> list[str]:
        for position in reversed(range(sum(map(len, LAYERS)), len(statements))):
            fewer = statements[:position] + statements[position + 1 :]
            if any(own.startswith("query") for own in fewer) and self.difference(fewer):
                statements = fewer
        return statements


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The use of")
    with tempfile.TemporaryDirectory() as folder:
        checker = Checker(options.binary, Path(folder))
        for case in range(options.cases):
            statements = program(random.Random(f"{options.seed} {case}"))
            if checker.difference(statements):
                sys.exit(f"case {case} differs:\n{checker.difference(checker.shrunk(statements))}")
    if not options.cases / 5 < checker.plain_programs < options.cases * 4 / 5:
        sys.exit(f"{checker.plain_programs} of the programs are plain, which leaves one of the two ways hardly tested")
    print(f"ok: {options.cases} programs agree with ProbLog, {checker.plain_programs} of them through both grounders")


if __name__ == "__main__":
    main()
