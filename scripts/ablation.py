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
import graphs
from cases import Case

# These only take part in estimates, or nothing is counted without them.
NOT_MEASURED = {"simplifier", "decomposer", "sampling", "hashing", "probing", "search-cubes"}
PATIENCE = 4
# Differences below this many seconds are noise.
NOISE = 0.05


@dataclass(frozen=True)
class Run:
    """The `count` is None if the time ran out."""

    seconds: float
    count: str | None
    winner: str = ""


def home_grounds() -> Iterator[Case]:
    yield from itertools.chain(cases.narrow(), cases.wide())
    yield from (
        cases.on_graph("reliability", f"random {n}/{m}", graphs.scattered(n, m, 1)) for n, m in [(16, 40), (20, 46)]
    )
    yield Case("queens 12", cases.ground(cases.encoding("queens"), "n=12"))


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
