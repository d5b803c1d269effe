#!/usr/bin/env python3
"""Times `aspcount weigh --float` on generated Bayesian networks, each as a probabilistic program and as a UAI file."""

import argparse
import itertools
import math
import random
import sys

from counters import Counter, markdown_header, markdown_row

# The variables, their values, their parents, and from how many of the variables before it a parent comes.
SHAPES = [(40, 2, 3, 22), (120, 2, 3, 28), (40, 3, 2, 20), (90, 3, 2, 26), (60, 4, 2, 20), (30, 5, 2, 10)]


def network(size: int, values: int, parents: int, window: int) -> tuple[str, str]:
    """The program and the UAI file. Both ask about the first variable, given that all without a child have value 0."""
    rng = random.Random(size * values)
    families = [sorted(rng.sample(range(max(0, child - window), child), min(child, parents))) for child in range(size)]
    leaves = set(range(size)).difference(*families)
    clauses = [f"evidence(value({leaf},0))." for leaf in sorted(leaves)]
    scopes: list[list[float]] = []
    tables: list[list[float]] = []
    for child, family in enumerate(families):
        entries = []
        for row in itertools.product(range(values), repeat=len(family)):
            cuts = [0, *sorted(rng.sample(range(1, 100), values - 1)), 100]
            chances = [(after - before) / 100 for before, after in itertools.pairwise(cuts)]
            entries += chances
            head = "; ".join(f"{chance}::value({child},{value})" for value, chance in enumerate(chances))
            body = ", ".join(f"value({parent},{value})" for parent, value in zip(family, row, strict=True))
            clauses.append(f"{head} :- {body}." if body else f"{head}.")
        scopes.append([len(family) + 1, *family, child])
        tables.append([len(entries), *entries])
    scopes += [[1, leaf] for leaf in leaves]
    tables += [[values, 1, *[0] * (values - 1)] for _ in leaves]
    lines: list[list[float]] = [[size], [values] * size, [len(scopes)], *scopes, *tables]
    return "\n".join(clauses), "MARKOV\n" + "\n".join(" ".join(map(str, line)) for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--limit", type=float, default=20, help="seconds a run")
    options = parser.parse_args()
    command = [options.binary, "weigh", "--float", "--threads", "1", "--query", "value(0,0)", "{}"]
    counters = [Counter(name, command, [r"\t(\S+)$"], suffix=f".{name}") for name in ("pl", "uai")]
    print(markdown_header(["variables", "values", "as a program", "as a UAI file"]))
    for shape in SHAPES:
        results = [
            counter.run(text.encode(), options.limit) for counter, text in zip(counters, network(*shape), strict=True)
        ]
        print(markdown_row([*map(str, shape[:2]), *map(str, results)]), flush=True)
        if all(result.count for result in results) and not math.isclose(
            *(float(result.count or 0) for result in results)
        ):
            sys.exit(f"the answers differ: {[result.count for result in results]}")


if __name__ == "__main__":
    main()
