#!/usr/bin/env python3
"""Measures what each engine, special path and pass is worth, by switching it off.

The cases are generated, and have the home ground of each engine that counts. A run without something gets a few times
as long as the usual run, so a large loss shows as a lower bound. The exit code is 1 if two counts differ.
"""

import argparse
import itertools
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import cases
import everyday
import graphs
from cases import Case

# These only take part in estimates, or nothing is counted without them.
NOT_MEASURED = {"simplifier", "decomposer", "sampling", "hashing", "probing", "search-cubes"}
PATIENCE = 4
# Differences below this many seconds are noise.
NOISE = 0.05

# With the vertices and edges of a random graph: for the growth, the counts of cones, and the optimizer by cores.
ON_DENSE_GRAPHS = {
    ("short paths", 80, 320): """
        arc(U,V; V,U) :- edge(U,V). r(1). :- not r(80).
        1 { go(U,V) : arc(U,V) } 1 :- r(U), U != 80. r(V) :- go(U,V).
        :- go(U,1). :- vertex(V), 2 { go(U,V) }. :- 8 { go(U,V) }.""",
    ("one query", 40, 120): """
        { up(V) } :- vertex(V). r(1). :- not r(40).
        r(V) :- r(U), edge(U,V), up(V). r(U) :- r(V), edge(U,V), up(U).""",
    ("cheapest cover", 150, 450): """
        { in(V) } :- vertex(V). :- edge(U,V), not in(U), not in(V).
        #minimize { 1 + V*V*V \\ 97, V : in(V) }.""",
}

# For the passes on values.
WITH_VALUES = {
    "a difference of sums": """
        { p(1..40) }. a(V) :- V = #sum { I\\7, I : p(I), I < 26 }. b(V) :- V = #sum { I\\5, I : p(I), I > 15 }.
        d(A-B) :- a(A), b(B). :- d(D), D\\3 = 0.""",
    "a difference of extremes": """
        { p(1..80) }. a(V) :- V = #min { I : p(I); 81 }. b(V) :- V = #max { I*37\\83 : p(I); 0 }.
        :- a(A), b(B), (B-A)\\3 = 0.""",
}


@dataclass(frozen=True)
class Run:
    """The `count` is None if the time ran out."""

    seconds: float
    count: str | None
    winner: str = ""


def home_grounds() -> Iterator[Case]:
    yield from itertools.chain(cases.narrow(), cases.wide())
    for (name, size, edges), text in ON_DENSE_GRAPHS.items():
        yield Case(f"{name}, random {size}/{edges}", cases.ground(text + graphs.scattered(size, edges, 1).to_facts()))
    yield from (Case(name, cases.ground(text)) for name, text in WITH_VALUES.items())
    yield Case("queens 12", cases.ground(cases.encoding("queens"), "n=12"))
    yield from (Case(own.name, cases.ground(own.encoding, f"n={own.size}")) for own in everyday.PROBLEMS)


def measure(command: list[str], case: Case, limit: float) -> Run:
    started = time.perf_counter()
    done = subprocess.run([*command, "--json", "--timeout", f"{limit:.2f}"], input=case.content, capture_output=True)
    seconds = time.perf_counter() - started
    if done.returncode != 0:
        return Run(limit, None)
    answer = json.loads(done.stdout)
    return Run(seconds, answer["count"], answer["statistics"]["winner"])


def switches(binary: str) -> list[str]:
    """The command lists them when it is given one that it does not know."""
    refusal = subprocess.run([binary, "--without", "?"], input="", capture_output=True, text=True).stderr
    return [name for name in refusal.strip().rpartition(": ")[2].split(", ") if name not in NOT_MEASURED]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--threads", default="2")
    parser.add_argument("--limit", type=float, default=10, help="seconds for the usual run of a case")
    parser.add_argument("--only", help="comma-separated switches; by default all")
    options = parser.parse_args()
    command = [options.binary, "--threads", options.threads]

    usual = {case: measure(command, case, options.limit) for case in home_grounds()}
    for case, run in usual.items():
        print(f"{case.name:45} {run.seconds:6.2f} s  {run.winner or 'not solved'}")
    print("\n| without | time, geometric mean | the largest loss | on |\n| --- | --- | --- | --- |")
    agrees = True
    for name in options.only.split(",") if options.only else switches(options.binary):
        losses = {}
        for case, run in usual.items():
            if run.count is not None:
                lacking = measure([*command, "--without", name], case, PATIENCE * (run.seconds + NOISE))
                agrees &= lacking.count in (None, run.count)
                losses[case.name] = (lacking.seconds + NOISE) / (run.seconds + NOISE)
        worst = max(losses, key=losses.__getitem__)
        print(
            f"| {name} | {statistics.geometric_mean(losses.values()):.2f} | {losses[worst]:.1f} | {worst} |", flush=True
        )
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
