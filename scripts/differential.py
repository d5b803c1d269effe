#!/usr/bin/env python3
"""Compares aspcount with clingo 5.8 on random programs. Needs gringo on PATH.

gringo grounds each program in both formats. Small programs have every kind of statement, or compute with
aggregates, and are asked every question. Large ones are formulas, colourings and tours near the edge of having no
solution, on which the search has to learn and restart. A program on which the two differ is shrunk and printed.
"""

import argparse
import contextlib
import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import clingo

# Beyond this many answer sets, only the counts are compared.
LISTED = 300
# A program with more answer sets than this would keep clingo for too long, and another is drawn in its place.
MOST_ANSWER_SETS = 5000
# After this many conflicts, the solver has restarted and deleted clauses.
CLEAN_UP_CONFLICTS = 2000
CLINGO = (sys.executable, "-m", "clingo", "--mode=gringo")

# What was asked, our answer, and clingo's.
Check = tuple[str, object, object]


def small_program(rng: random.Random) -> list[str]:
    atoms = [f"p({index})" for index in range(rng.randint(3, 12))]

    def literal() -> str:
        return rng.choice(["", "", "", "not ", "not ", "not not "]) + rng.choice(atoms)

    def terms(least: int) -> str:
        return "; ".join(f"{rng.randint(least, 3)},{index}: {literal()}" for index in range(rng.randint(1, 5)))

    def body() -> str:
        parts = [literal() for _ in range(rng.randint(1, 3))]
        if rng.random() < 0.25:
            parts[0] = f"#sum {{ {terms(-1)} }} {rng.choice(['>=', '>=', '<=', '=', '!='])} {rng.randint(0, 4)}"
        return ", ".join(parts)

    def some() -> str:
        return "; ".join(rng.sample(atoms, rng.randint(2, 3)))

    statements = [
        (8, lambda: f"{rng.choice(atoms)} :- {body()}."),
        (3, lambda: f"{{ {some()} }}."),
        (2, lambda: f"{{ {rng.choice(atoms)} }} :- {body()}."),
        (1, lambda: f"1 {{ {some()} }} {rng.randint(1, 2)} :- {literal()}."),
        (2, lambda: f"{some()} :- {body()}."),
        (1, lambda: f"{some()}."),
        (1, lambda: f":- {body()}, {literal()}."),
        (1, lambda: f":~ {body()}. [{rng.randint(-2, 3)}@{rng.randint(0, 2)},{rng.random() < 0.5:d}]"),
        (0.4, lambda: f"#edge ({rng.randint(0, 2)},{rng.randint(0, 2)}) : {literal()}, {literal()}."),
        (0.3, lambda: f"#external e. [{rng.choice(['true', 'false', 'free'])}] {rng.choice(atoms)} :- e."),
        (0.3, lambda: f"#show t({rng.randint(0, 2)}) : {literal()}, {literal()}."),
        (0.2, lambda: f"#heuristic {rng.choice(atoms)}. [1,sign]"),
    ]
    weights, makers = zip(*statements, strict=True)
    chosen = [make() for make in rng.choices(makers, weights, k=rng.randint(2, 2 * len(atoms)))]
    # Two declarations of one external would be read in an order that the grounders need not agree on.
    externals = [statement for statement in chosen if statement.startswith("#external")]
    return [statement for statement in chosen if statement not in externals[1:]] + externals[:1]


def valued_program(rng: random.Random) -> list[str]:
    """One that assigns aggregates to variables and computes with them, large enough for the usual thresholds."""
    size = rng.randint(8, 11)

    def literal() -> str:
        return f"{rng.choice(['', '', '', 'not '])}p({rng.randrange(size)})"

    def value() -> str:
        return f"v{rng.randrange(values)}"

    rules = [f"{{ p(0..{size - 1}) }}{rng.choice(['', '', ' 1', ' 4'])}."]
    for values in range(rng.randint(1, 4)):
        if values and rng.random() < 0.5:
            result = rng.choice(["A+B", "A-B", "A*B\\7", "|A-B|", "A/2"])
            rules.append(f"v{values}({result}) :- {value()}(A), {value()}(B).")
        else:
            terms = "; ".join(f"{rng.randint(-4, 9)},{index}: {literal()}" for index in range(rng.randint(3, 12)))
            rules.append(f"v{values}(V) :- V = #{rng.choice(['sum', 'sum', 'count', 'min', 'max'])} {{ {terms} }}.")
    values += 1
    uses: list[Callable[[], str]] = [
        lambda: f":- {value()}(V), V {rng.choice(['>', '<', '='])} {rng.randint(0, 9)}, {literal()}.",
        lambda: f":- {value()}(A), {value()}(B), A > B + {rng.randint(0, 5)}.",
        lambda: f":~ {value()}(V). [V/{rng.choice([2, 3, -4])}@{rng.randint(0, 1)}]",
        lambda: f"a :- b, {value()}(V), V > 1. b :- a. b :- {literal()}. :- not a, {literal()}.",
        lambda: f":- not {value()}({rng.randint(0, 4)}), {literal()}, {literal()}.",
    ]
    return rules + [use() for use in rng.choices(uses, k=rng.randint(0, 4))]


def large_program(rng: random.Random) -> list[str]:
    """One with few answer sets, so that the time goes into conflicts and not into listing."""

    def graph(size: int, edges: int) -> list[str]:
        pairs = [rng.sample(range(1, size + 1), 2) for _ in range(edges)]
        return [f"v(1..{size}).", *(f"e({u},{v})." for u, v in pairs)]

    def clause(size: int) -> str:
        return ", ".join(f"{rng.choice(['', 'not '])}x({v})" for v in rng.sample(range(1, size + 1), 3))

    kind = rng.randrange(4)
    if kind == 0:
        rules = ["{ x(1..150) }.", *(f":- {clause(150)}." for _ in range(670))]
    elif kind == 1:
        rules = [*graph(60, 275), "1 { x(V,1..4) } 1 :- v(V).", ":- e(U,V), x(U,C), x(V,C).", ":- not x(1,1)."]
        rules += ["x(V) :- x(V,1)."]
    elif kind == 2:
        rules = [*graph(20, 88), "1 { s(U,V) : e(U,V) } 1 :- v(U).", ":- v(V), 2 { s(U,V) }."]
        rules += ["r(V) :- s(1,V).", "r(V) :- r(U), s(U,V).", ":- v(V), not r(V).", "x(U) :- s(U,V), U < V."]
    else:
        rules = ["{ x(1..24) }.", "y(V,0) ; y(V,1) :- V = 1..9.", "y(1..9,0..1) :- w.", ":- not w."]
        rules += [f":- {clause(24)}." for _ in range(75)]
        for _ in range(150):
            inner = ", ".join(f"y({v},{rng.randint(0, 1)})" for v in rng.sample(range(1, 10), 3))
            rules += [f"w :- {inner}, {rng.choice(['', 'not '])}x({rng.randint(1, 24)})."]
    if rng.random() < 0.4:
        rules.append("#minimize { 1+V\\3,V : x(V) }.")
    return rules


@dataclass
class Solutions:
    """`shown` and `costs` are complete only up to LISTED answer sets."""

    number: int
    cost: list[int]
    shown: list[frozenset[str]]
    costs: list[list[int]]


class TooManyAnswerSetsError(Exception):
    pass


def by_clingo(text: str, mode: str = "optN") -> Solutions:
    control = clingo.Control(["0", f"--opt-mode={mode}", "--warn=none", "--eq=0"])
    control.add("base", [], text)
    control.ground([("base", [])])
    found = Solutions(0, [], [], [])
    # With `--eq=0`, clingo lists some answer sets of a disjunctive program twice.
    seen: set[frozenset[clingo.Symbol]] = set()
    with control.solve(yield_=True) as models:
        for model in models:
            if mode == "optN" and model.cost and not model.optimality_proven:
                continue
            atoms = frozenset(model.symbols(atoms=True))
            if atoms in seen:
                continue
            seen.add(atoms)
            found.number, found.cost = len(seen), model.cost
            if found.number > MOST_ANSWER_SETS:
                raise TooManyAnswerSetsError
            if found.number <= LISTED:
                found.shown.append(frozenset(map(str, model.symbols(shown=True))))
                found.costs.append(model.cost)
    return found


def projected_by_clingo(text: str) -> int:
    control = clingo.Control(["0", "--opt-mode=ignore", "--warn=none", "--eq=0", "--project"])
    control.add("base", [], text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return sum(1 for _ in models)


def ground(text: str, form: str, grounder: tuple[str, ...] = ("gringo",)) -> bytes:
    command = [*grounder, "--warn=none", f"--output={form}"]
    return subprocess.run(command, input=text.encode(), stdout=subprocess.PIPE, check=True).stdout


class Comparison:
    def __init__(self, binary: str, counts_only: bool) -> None:
        self.binary = binary
        self.counts_only = counts_only
        self.conflicts: list[int] = []

    def ask(self, program: bytes, *arguments: str) -> Any:
        run = subprocess.run([self.binary, *arguments, "--json"], input=program, capture_output=True)
        if run.returncode != 0:
            sys.exit(f"aspcount {' '.join(arguments)} has failed: {run.stderr.decode()}{program.decode()}")
        return json.loads(run.stdout)

    def differences(self, statements: list[str], large: bool) -> list[str]:
        text = "\n".join(statements)
        expected, aspif = by_clingo(text), ground(text, "intermediate")
        checks: list[Check] = []
        for method in ["auto", "search"] if large else ["auto", "search", "tables"]:
            found = self.ask(aspif, "--method", method)
            self.conflicts.append(found["statistics"]["conflicts"])
            checks.append((f"count by {method}", int(found["count"]), expected.number))
            # Grounders differ in whether they write a level that no answer set pays at.
            checks.append((f"cost by {method}", [c for c in found["cost"] if c], [c for c in expected.cost if c]))
        # The two grounders write an assigned aggregate differently.
        if " = #" in text:
            found = self.ask(ground(text, "intermediate", CLINGO), "--method", "tables")
            checks.append(("count in clingo's translation", int(found["count"]), expected.number))
        if not self.counts_only:
            checks += self.other_questions(text, aspif, expected, large)
        return [f"{what}: aspcount {ours}, clingo {theirs}" for what, ours, theirs in checks if ours != theirs]

    def other_questions(self, text: str, aspif: bytes, expected: Solutions, large: bool) -> list[Check]:
        checks: list[Check] = []
        # The smodels format has no edges.
        if "#edge" not in text:
            checks.append(("count in smodels", int(self.ask(ground(text, "smodels"))["count"]), expected.number))
        if 0 < expected.number <= LISTED:
            listed = Counter(map(frozenset, self.ask(aspif, "enumerate")["answers"]))
            checks.append(("answer sets", listed, Counter(expected.shown)))
            for question, combine in [("brave", frozenset.union), ("cautious", frozenset.intersection)]:
                checks.append((question, set(self.ask(aspif, question)["atoms"]), combine(*expected.shown)))
        if not large and expected.number > 0:
            checks += self.beyond_the_optimum(text, aspif, expected)
        text += "\n#project x(V) : V = 1..12." if large else "\n#project p(I) : I = (0;2;3;5). #project v1/1."
        text += "\n{ spare }. #project spare."
        found = self.ask(ground(text, "intermediate"), "--project", "--opt-mode", "ignore")
        checks.append(("projected count", int(found["count"]), projected_by_clingo(text)))
        return checks

    def beyond_the_optimum(self, text: str, aspif: bytes, optimal: Solutions) -> list[Check]:
        checks: list[Check] = []
        if optimal.shown[0]:
            name = min(optimal.shown[0])
            # A shown term is no atom, so no constraint can name it.
            if not name.startswith("t("):
                found = self.ask(aspif, "--require", f"not {name}")
                checks.append(("--require", int(found["count"]), by_clingo(f"{text}\n:- {name}.").number))
        # Where the grounders differ in their levels, a bound means something else to each.
        if not optimal.cost or len(self.ask(aspif)["cost"]) != len(optimal.cost):
            return checks
        bound = ",".join(map(str, [optimal.cost[0] + 1, *optimal.cost[1:]]))
        within = by_clingo(text, f"enum,{bound}")
        checks.append(("--max-cost", int(self.ask(aspif, f"--max-cost={bound}")["count"]), within.number))
        if within.number <= LISTED:
            best = self.ask(aspif, "enumerate", "--best", str(within.number))
            checks.append(("costs of --best", best["costs"], sorted(within.costs)))
            checks.append(("--best", Counter(map(frozenset, best["answers"])), Counter(within.shown)))
        return checks

    def failing_program(self, rng: random.Random, large: bool) -> list[str] | None:
        """Draws one program, and returns it if the two differ on it."""
        while True:
            statements = large_program(rng) if large else rng.choice([small_program] * 4 + [valued_program])(rng)
            with contextlib.suppress(TooManyAnswerSetsError):
                return statements if self.differences(statements, large) else None

    def shrink(self, statements: list[str], large: bool) -> list[str]:
        for index in reversed(range(0 if large else len(statements))):
            shorter = statements[:index] + statements[index + 1 :]
            with contextlib.suppress(TooManyAnswerSetsError):
                if self.differences(shorter, large):
                    statements = shorter
        return statements


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="the aspcount to test")
    parser.add_argument("--small", type=int, default=300, help="the number of small programs")
    parser.add_argument("--large", type=int, default=16, help="the number of large ones")
    parser.add_argument("--counts-only", action="store_true", help="ask for no more than count and cost, in a long run")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not clingo.__version__.startswith("5.8."):
        sys.exit(f"the reference is clingo 5.8, not {clingo.__version__}")
    comparison = Comparison(arguments.binary, arguments.counts_only)
    for index in range(arguments.small + arguments.large):
        rng, large = random.Random(f"{arguments.seed}/{index}"), index >= arguments.small
        if statements := comparison.failing_program(rng, large):
            statements = comparison.shrink(statements, large)
            sys.exit("\n".join([f"program {index} differs:", *statements, *comparison.differences(statements, large)]))
    long_runs = sum(conflicts > CLEAN_UP_CONFLICTS for conflicts in comparison.conflicts)
    if arguments.large >= 10 and long_runs == 0:
        sys.exit(f"no run took more than {CLEAN_UP_CONFLICTS} conflicts, so the deletion of clauses is untested")
    print(
        f"ok: {arguments.small} small and {arguments.large} large programs agree with clingo {clingo.__version__}; "
        f"{long_runs} runs took over {CLEAN_UP_CONFLICTS} conflicts"
    )


if __name__ == "__main__":
    main()
