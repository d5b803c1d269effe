#!/usr/bin/env python3
"""Compares `aspcount --subset heuristic` with clingo's domRec on seeded random programs. Needs gringo on PATH."""

import argparse
import json
import random
import subprocess
import sys
from pathlib import Path

import clingo

PREFERRED = Path(__file__).parents[1] / "encodings" / "preferred-extensions.lp"


def framework(rng: random.Random) -> list[str]:
    count = rng.randint(5, 30)
    pairs = [(rng.randint(1, count), rng.randint(1, count)) for _ in range(2 * count)]
    pairs += [(second, first) for first, second in pairs[::3]]
    return [PREFERRED.read_text(), f"arg(1..{count}).", *(f"att({first},{second})." for first, second in pairs)]


def steered(rng: random.Random) -> list[str]:
    """Loops, disjunction and sums over free atoms, of which some have heuristics in several wordings."""

    def literal() -> str:
        return rng.choice(["p({})", "p({})", "not p({})", "q({})", "q({})", "not q({})"]).format(rng.randint(1, 7))

    statements = ["{ p(1..7) }. #defined q/1."]
    for _ in range(rng.randint(4, 12)):
        head = rng.choice(["", "", "q({})", "q({})", "q({}); q({})", "{{ q({}) }}"]).format(*rng.sample(range(1, 8), 2))
        body = rng.choice(["{}, {}", "{}, {}, {}", "2 {{ {}; {}; {} }}"]).format(literal(), literal(), literal())
        statements.append(f"{head} :- {body}.")
    for number in rng.sample(range(1, 8), rng.randint(1, 7)):
        atom, level = f"#heuristic p({number}).", rng.randint(1, 3)
        wordings = [f"{atom} [{level},false]", f"{atom} [{level},true]", f"{atom} [{level},level] {atom} [-1,sign]"]
        wordings.append(f"{atom} [1@1,true] {atom} [{level}@2,false]")
        statements.append(rng.choice(wordings))
    return statements


def steered_parts(answers: list[list[str]], text: str) -> list[list[str]]:
    """The other atoms can differ between answer sets that have the same set."""
    return sorted(sorted(n for n in names if f"#heuristic {n}." in text or n.startswith("in(")) for names in answers)


def difference(binary: str, statements: list[str], method: str) -> str | None:
    text = "\n".join(statements)
    control = clingo.Control(["0", "--heuristic=Domain", "--enum-mode=domRec", "--warn=none"], lambda *_: None)
    control.add(text)
    control.ground()
    with control.solve(yield_=True) as models:
        shown = [list(map(str, model.symbols(shown=True))) for model in models]
    theirs = steered_parts(shown, text)
    if theirs and theirs[0] == theirs[-1]:
        # If all steered atoms are fixed, clingo ignores domRec, and lists the one set once for each answer set.
        theirs = theirs[:1]
    command = [binary, "enumerate", "--enum-mode=domRec", "--json", "--method", method]
    run = subprocess.run(command, input=text, capture_output=True, text=True)
    ours = steered_parts(json.loads(run.stdout)["answers"], text) if run.returncode == 0 else run.stderr
    return None if ours == theirs else f"{text}\nclingo: {theirs}\naspcount --method {method}: {ours}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--cases", type=int, default=180)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for case in range(options.cases):
        method = ["auto", "tables", "search"][case % 3]
        statements = (steered if case % 4 else framework)(random.Random(f"{options.seed} {case}"))
        if difference(options.binary, statements, method):
            for position in reversed(range(2, len(statements))):
                fewer = statements[:position] + statements[position + 1 :]
                if "#heuristic" in "".join(fewer) and difference(options.binary, fewer, method):
                    statements = fewer
            sys.exit(f"case {case} differs:\n{difference(options.binary, statements, method)}")
    print(f"ok: {options.cases} programs have the sets of clingo's domRec")


if __name__ == "__main__":
    main()
