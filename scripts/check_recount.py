#!/usr/bin/env python3
"""Compares aspcount with the independent recount, on seeded narrow programs that are too large for any listing.

A case is a random graph under a few of the WORDINGS. The recount knows only plain counts, so a weighted, a projected
or a minimal count is checked through a plain twin that must have the same number. Needs a grounder on PATH.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

COMMON = """
link(U,V) :- edge(U,V). link(V,U) :- edge(U,V).
{ on(V) } :- vertex(V).
"""

# Each `K` becomes 1, 2 or 3. `mark` is a few of the vertices, and `w` gives each a weight.
WORDINGS = [
    ":- edge(U,V), on(U), on(V), not mark(U).",
    "seen(V) :- link(U,V), on(U). :- vertex(V), not on(V), not seen(V).",
    ":- mark(V), K { on(U) : link(U,V) }, on(V).",
    ":- not K { on(V) : mark(V) } K+3.",
    "1 { hue(V,1..K) } 1 :- on(V). :- edge(U,V), hue(U,C), hue(V,C), not mark(V).",
    "a(V) :- on(V), not b(V). b(V) :- on(V), not a(V). :- edge(U,V), a(U), b(V).",
    # Values that aggregates assign, and what is computed from those.
    "load(V,S) :- mark(V), S = #sum { W-K,U : on(U), link(U,V), w(U,W) }. :- load(V,S), S > K+1.",
    "near(V,N) :- mark(V), N = #count { U : on(U), link(U,V) }. :~ near(V,N). [|N-K|@K,V,near]",
    "low(V,M) :- mark(V), M = #min { W : on(U), link(U,V), w(U,W); 9 }. :- low(V,K), on(V).",
    "top(V,M) :- mark(V), M = #max { W : on(U), link(U,V), w(U,W); 0 }. :~ top(V,M). [-M,V,top]",
    "odd(S) :- S = #sum { W,V : on(V), mark(V), w(V,W), V\\2 = 1 }. total(A+B) :- odd(A), even(B)."
    "even(S) :- S = #count { V : on(V), mark(V), V\\2 = 0 }. :- total(T), T\\(K+1) = 1.",
    # Loops.
    "lit(1). lit(V) :- lit(U), link(U,V), on(V). :- mark(V), not lit(V).",
    "{ use(U,V) } :- edge(U,V). got(1). got(V) :- got(U), use(U,V). got(U) :- got(V), use(U,V)."
    ":- mark(V), not got(V). :- vertex(V), K+2 { use(U,V); use(V,U) }.",
    "{ step(U,V) } :- edge(U,V). in(V) :- step(U,V). in(U) :- step(U,V). :- not in(1)."
    ":- in(V), not 2 { step(U,V); step(V,U) } 2. way(1). way(V) :- way(U), step(U,V). way(U) :- way(V), step(U,V)."
    ":- in(V), not way(V).",
    "{ arc(U,V) : link(U,V) } 1 :- vertex(V), V > 1. tree(1). tree(V) :- tree(U), arc(U,V)."
    ":- mark(V), not tree(V). :- arc(U,V), not tree(U). :~ arc(U,V), w(V,W). [W@K,U,V]",
    "hit(V) :- on(V). hit(V) :- vertex(V), K+1 #sum { W,U : hit(U), link(U,V), w(U,W) }. :- mark(V), not hit(V).",
    "ok(V) :- on(V). ok(V) :- vertex(V), ok(U) : link(U,V). :- mark(V), not ok(V).",
    "#edge (U,V) : link(U,V), on(U), on(V), (U+V*K)\\3 > 0.",
    # Disjunction, without and with head cycles.
    "c(U); c(V) :- edge(U,V), not on(U).",
    "l(V); r(V) :- vertex(V). l(V) :- r(U), edge(U,V), on(V). r(U) :- l(V), edge(U,V), on(U). l(V) :- r(V), mark(V).",
    "x(V); y(V) :- vertex(V). bad :- edge(U,V), on(U), x(U), y(V). bad :- x(V) : mark(V). bad :- y(V) : mark(V)."
    "bad :- edge(U,V), on(U), y(U), x(V). x(V) :- bad, vertex(V). y(V) :- bad, vertex(V). :- not bad.",
    ":~ on(V), w(V,W). [W-K@K,V]",
]

# An atom of weight W is an atom with W copies to choose from.
COPIES = "1 { copy(V,1..W) } 1 :- on(V), w(V,W)."
# Whatever is on, some independent set dominates it. So the hidden atoms rule out no answer set.
HIDDEN = "{ h(V) } :- vertex(V). :- edge(U,V), h(U), h(V). :- on(V), not h(V), not h(U) : link(U,V)."
PROJECTION = "#project on/1. #project hue/2. #project a/1. #project use/2. #project step/2. #project arc/2."
PROJECTION += "#project c/1. #project l/1. #project r/1."
# A set that meets some given sets is minimal just if each of its vertices is the only one in one of those.
COVERING = ":- edge(U,V), not on(U), not on(V). :- mark(V), not on(U) : link(U,V). #show on/1."
MINIMAL = "needed(U) :- link(U,V), not on(V). needed(U) :- mark(V), link(U,V), not on(T) : link(T,V), T != U."
MINIMAL += ":- on(U), not needed(U)."


@dataclass(frozen=True)
class Case:
    """The statements with `twin` are recounted. With `asked` in its place, `question` must give the same number."""

    statements: list[str]
    twin: str = ""
    asked: str = ""
    question: list[str] = field(default_factory=list)
    weights: str = ""


def narrow_edges(rng: random.Random, size: int) -> Iterator[str]:
    """Each vertex is tied to some of a few others, and takes the place of one of those."""
    width, bags = rng.randint(2, 4), [[1]]
    for vertex in range(2, size + 1):
        bag = rng.choice(bags[-3:])
        yield from (f"edge({other},{vertex})." for other in rng.sample(bag, rng.randint(1, min(len(bag), 3))))
        recent = [other for other in bag if other > vertex - 9]
        bags.append([*rng.sample(recent, min(len(recent), width - 1)), vertex])


def random_case(rng: random.Random) -> Case:
    size = rng.randint(50, 120)
    weights = {vertex: rng.randint(1, 4) for vertex in range(1, size + 1)}
    facts = f"vertex(1..{size}). " + " ".join(f"w({vertex},{weight})." for vertex, weight in weights.items())
    marks = [f"mark({vertex})." for vertex in rng.sample(range(1, size + 1), rng.randint(2, 9))]
    graph = [COMMON + facts, *marks, *narrow_edges(rng, size)]
    wordings = [text.replace("K", str(rng.randint(1, 3))) for text in rng.sample(WORDINGS, rng.randint(1, 3))]
    lines = "".join(f"{weight} on({vertex})\n" for vertex, weight in weights.items())
    cases = [
        Case(graph + wordings),
        Case(graph + wordings, COPIES, "", ["weigh", "--query", "on(1)"], lines),
        Case(graph + wordings, "", HIDDEN + PROJECTION, ["--project"]),
        Case([graph[0] + COVERING, *graph[1:]], MINIMAL, "", ["--subset", "min"]),
    ]
    return rng.choices(cases, [14, 3, 2, 1])[0]


def verdict(binary: str, case: Case) -> str:
    """`confirmed`, `zero` for a confirmed count of 0, `skipped` at a limit, or else what is wrong."""

    def run(addition: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [binary, *arguments, "--json", "--timeout", "1", "--memory", "1G"]
        return subprocess.run(command, input="\n".join([*case.statements, addition]), capture_output=True, text=True)

    plain = run(case.twin, "--recount")
    if plain.returncode != 0:
        return "skipped" if plain.returncode == 5 else plain.stderr
    result = json.loads(plain.stdout)
    if result["recount"] != "confirmed":
        return "skipped"
    if result["count"] == "0":
        return "zero"
    if case.question:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "weights")
            path.write_text(case.weights)
            asked = run(case.asked, *case.question, *(["--weights", str(path)] if case.weights else []))
        if asked.returncode != 0:
            return "skipped" if asked.returncode == 5 else asked.stderr
        if json.loads(asked.stdout)["weighted_count" if case.weights else "count"] != result["count"]:
            return f"{' '.join(case.question)} gives {asked.stdout}, and its twin {result['count']}"
    return "confirmed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--cases", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    tally = {"confirmed": 0, "zero": 0, "skipped": 0}
    for number in range(options.cases):
        case = random_case(random.Random(f"{options.seed} {number}"))
        outcome = verdict(options.binary, case)
        if outcome not in tally:
            for position in reversed(range(1, len(case.statements))):
                fewer = replace(case, statements=case.statements[:position] + case.statements[position + 1 :])
                case = case if verdict(options.binary, fewer) in tally else fewer
            sys.exit(f"case {number}: {outcome}\n" + "\n".join([*case.statements, case.twin]) + f"\n{case.asked}")
        tally[outcome] += 1
    print("{confirmed} counts confirmed, and {zero} of zero; {skipped} skipped at a limit".format(**tally))
    if 2 * tally["confirmed"] < options.cases:
        sys.exit("too few cases have checked anything")


if __name__ == "__main__":
    main()
