#!/usr/bin/env python3
"""Times `aspcount weigh`, ProbLog and aspmc on generated probabilistic programs, from the source to the answer.

Run it with a Python that has `pip install problog pysdd aspmc`, and with its folder on PATH.
aspcount gets one thread, as the others have.
"""

import argparse
import itertools
import math
import random
import sys
from collections.abc import Callable
from pathlib import Path

from counters import Counter, markdown_header, markdown_row


def smokers(people: int) -> str:
    """Each newcomer befriends two of those before, and friends influence each other."""
    rng = random.Random(people)
    friends = {(new, old) for new in range(2, people + 1) for old in rng.sample(range(1, new), min(2, new - 1))}
    lines = [f"0.3::stress({person}). 0.4::frail({person})." for person in range(1, people + 1)]
    lines += [f"0.2::influences({a},{b}). 0.2::influences({b},{a})." for a, b in sorted(friends)]
    lines += [
        "smokes(X) :- stress(X).",
        "smokes(X) :- influences(Y,X), smokes(Y).",
        "asthma(X) :- smokes(X), frail(X).",
    ]
    return "\n".join([*lines, f"query(asthma({people}))."])


def network(side: int) -> str:
    """A grid of links that may fail, each of which leads right, down or both."""
    lines = []
    for x, y, (dx, dy) in itertools.product(range(side), range(side), [(1, 0), (0, 1), (1, 1)]):
        if x + dx < side and y + dy < side:
            lines.append(f"0.6::link({x * side + y},{(x + dx) * side + y + dy}).")
    lines += ["reached(0).", "reached(Y) :- reached(X), link(X,Y)."]
    return "\n".join([*lines, f"query(reached({side * side - 1}))."])


def inheritance(people: int) -> str:
    """Blood types in a pedigree, in which each child has two of the six people before it as its parents."""
    rng = random.Random(people)
    lines = [f"founder({person})." for person in range(6)]
    for child in range(6, people):
        lines += [
            f"parent({child},{side},{own})."
            for side, own in zip("fm", rng.sample(range(child - 6, child), 2), strict=True)
        ]
    lines += [
        "side(f). side(m).",
        "0.3::gene(P,S,a); 0.1::gene(P,S,b); 0.6::gene(P,S,o) :- founder(P), side(S).",
        "0.5::from(P,S,f); 0.5::from(P,S,m) :- parent(P,S,Q).",
        "gene(P,S,G) :- parent(P,S,Q), from(P,S,T), gene(Q,T,G).",
        "type_ab(P) :- gene(P,f,a), gene(P,m,b).",
        "type_ab(P) :- gene(P,f,b), gene(P,m,a).",
    ]
    return "\n".join([*lines, f"query(type_ab({people - 1}))."])


def sequences(length: int) -> str:
    """Whether a random word has a run of three. Its lists need ProbLog's grounder."""
    lines = [
        ":- use_module(library(lists)).",
        "0.5::letter(I,a); 0.3::letter(I,b); 0.2::letter(I,c) :- integer(I).",
        "spells(_,[]).",
        "spells(I,[L|Rest]) :- letter(I,L), J is I+1, spells(J,Rest).",
        "run(N) :- between(1,N,I), member(L,[a,b,c]), spells(I,[L,L,L]).",
    ]
    return "\n".join([*lines, f"query(run({length}))."])


FAMILIES: dict[Callable[[int], str], list[int]] = {
    smokers: [12, 13, 20],
    network: [6, 11],
    inheritance: [15, 16, 60],
    sequences: [20, 200],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--limit", type=float, default=60, help="seconds a run")
    options = parser.parse_args()
    tool = Path(sys.executable).with_name
    counters = [
        Counter("aspcount", [options.binary, "weigh", "--threads", "1", "{}"], [r"\t(\S+)$"], suffix=".pl"),
        Counter("ProbLog", [str(tool("problog")), "{}"], [r"\):\s+(\S+)\s*$"], suffix=".pl"),
        Counter("aspmc", [str(tool("aspmc")), "-m", "problog", "-c", "{}"], [r"RESULT.*\):\s+(\S+)\s*$"], suffix=".pl"),
    ]
    print(markdown_header(["program", *(counter.name for counter in counters)]))
    ratios: dict[str, list[float]] = {counter.name: [] for counter in counters[1:]}
    for family, size in ((family, size) for family, sizes in FAMILIES.items() for size in sizes):
        ours, *others = results = [counter.run(family(size).encode(), options.limit) for counter in counters]
        print(markdown_row([f"{family.__name__} {size}", *map(str, results)]), flush=True)
        for name, result in zip(ratios, others, strict=True):
            if result.count and not math.isclose(float(result.count), float(ours.count or "nan"), rel_tol=1e-6):
                sys.exit(f"{name} has {result.count}, and aspcount {ours.count}")
            if result.count and result.seconds >= 1:
                ratios[name].append(result.seconds / ours.seconds)
    for name, own in ratios.items():
        if own:
            mean = math.exp(sum(map(math.log, own)) / len(own))
            print(f"{name}: {mean:.0f} times as long in the geometric mean, on the {len(own)} that take it 1 s or more")


if __name__ == "__main__":
    main()
