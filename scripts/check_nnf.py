#!/usr/bin/env python3
"""Checks that ddnnife reads what `aspcount compile --nnf` writes, and finds the same counts. Needs gringo on PATH."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ddnnife import Ddnnf

ROOT = Path(__file__).resolve().parent.parent
PROBLEMS = ["reliability", "steiner-tree", "dominating-set-minimal"]


def check(binary: str, problem: str, method: str, folder: Path) -> None:
    sources = [str(ROOT / "encodings" / f"{problem}.lp"), str(ROOT / "instances" / "rail.lp")]
    path = folder / f"{problem}-{method}.nnf"
    subprocess.run([binary, "compile", "--method", method, "--nnf", path, *sources], check=True)
    ours = json.loads(subprocess.check_output([binary, "marginals", "--json", *sources]))
    circuit = Ddnnf.from_file(str(path), None)
    if int(circuit.rc()) != int(ours["count"]):
        sys.exit(f"{problem} by {method}: ddnnife counts {circuit.rc()}, and aspcount {ours['count']}")
    counts = {atom["name"]: int(atom["count"]) for atom in ours["atoms"]}
    mutable = circuit.as_mut()
    for line in Path(f"{path}.names").read_text().splitlines():
        literal, name = line.split("\t")
        if literal not in ("true", "false") and int(mutable.count([int(literal)])) != counts[name]:
            sys.exit(f"{problem} by {method}: ddnnife and aspcount differ on {name}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for problem in PROBLEMS:
            check(sys.argv[1], problem, "tables", Path(folder))
        check(sys.argv[1], "dominating-set-minimal", "search", Path(folder))
    print("ok: ddnnife agrees on each count and marginal")


if __name__ == "__main__":
    main()
