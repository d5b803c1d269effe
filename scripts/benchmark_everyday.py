#!/usr/bin/env python3
"""Times binaries of aspcount on the problems of everyday.py, and checks each count."""

import argparse
import subprocess
import sys

from counters import aspcount, markdown_header, markdown_row
from everyday import PROBLEMS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", nargs="+")
    parser.add_argument("--limit", type=float, default=10, help="seconds a run")
    parser.add_argument("--match", default="", help="only the problems with this in their name")
    parser.add_argument("--scale", type=int, default=1, help="a factor on each size")
    options = parser.parse_args()
    print(markdown_header(["problem", "n", "digits", *options.binaries]))
    for problem in (problem for problem in PROBLEMS if options.match in problem.name):
        size = options.scale * problem.size
        program = subprocess.check_output(["gringo", f"--const=n={size}"], input=problem.encoding.encode())
        results = [aspcount(binary).run(program, options.limit) for binary in options.binaries]
        expected = str(problem.count(size))
        print(markdown_row([problem.name, str(size), str(len(expected)), *map(str, results)]), flush=True)
        if any(result.count not in (None, expected) for result in results):
            sys.exit(f"expected {expected}, and not {[result.count for result in results]}")


if __name__ == "__main__":
    main()
