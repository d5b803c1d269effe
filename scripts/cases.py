"""The instances of the benchmark: generated ones, which are the same on every machine, and the files of a folder."""

import bz2
import gzip
import lzma
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import graphs
import tgrid

ENCODINGS = Path(__file__).resolve().parent.parent / "encodings"

# The problems that each graph of a user's folder gets.
GRAPH_PROBLEMS = ["vertex-cover-least", "vertex-cover-minimal", "dominating-set-least", "reliability", "steiner-tree"]

KINDS = {".aspif": "asp", ".sm": "asp", ".smodels": "asp", ".cnf": "sat", ".wcsp": "csp"}
UNPACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.decompress,
    ".xz": lzma.decompress,
    ".bz2": bz2.decompress,
}


@dataclass(frozen=True)
class Case:
    """The content is a ground program, a CNF or a .wcsp file, as `kind` says."""

    name: str
    content: bytes
    kind: str = "asp"

    def is_weighted(self) -> bool:
        return self.kind == "sat" and b"c p weight" in self.content

    def projects(self) -> bool:
        """Whether it is a program with a `#project` statement."""
        return self.content.startswith(b"asp ") and re.search(rb"^3 ", self.content, re.MULTILINE) is not None


def ground(text: str, *constants: str) -> bytes:
    """With clingo's Python module if there is one, and else with gringo."""
    clingo = [sys.executable, "-m", "clingo", "--mode=gringo", "--single-shot"]
    command = [*(clingo if find_spec("clingo") else ["gringo"]), "--warn=none"]
    command += [f"--const={constant}" for constant in constants]
    return subprocess.run(command, input=text.encode(), stdout=subprocess.PIPE, check=True).stdout


def encoding(name: str) -> str:
    return (ENCODINGS / f"{name}.lp").read_text()


def on_graph(problem: str, name: str, graph: graphs.Graph) -> Case:
    return Case(f"{problem}, {name}", ground(encoding(problem) + graph.to_facts()))


def narrow() -> Iterator[Case]:
    small, large = graphs.network(9, 16, 4), graphs.network(24, 40, 1)
    for problem in ["vertex-cover-least", "two-colouring-weighted", "reliability"]:
        yield on_graph(problem, "small rail", small)
    for problem in [*GRAPH_PROBLEMS, "dominating-set-minimal", "three-colouring"]:
        yield on_graph(problem, "large rail", large)
    yield on_graph("vertex-cover-minimal", "grid 8x30", graphs.grid(8, 30))
    yield on_graph("round-trip", "grid 8x12", graphs.grid(8, 12))
    for family, height, length in [("asp", 3, 400), ("asp", 12, 60), ("2asp", 3, 400)]:
        text = tgrid.generate(family, height, length, density=0.5, existential=0.99, seed=1)
        yield Case(f"{family.upper()}-TGRID {height}x{length}", ground(text))


def boolean_network(genes: int, seed: int) -> str:
    """The fixed points of a network in which a fifth of the genes are inputs, and each other follows three."""
    rng = random.Random(seed)
    lines = [f"{{ on(1..{genes}) }}."]
    for gene in range(genes // 5 + 1, genes + 1):
        a, b, c = (f"{rng.choice(['', '', 'not '])}on({other})" for other in rng.sample(range(1, genes + 1), 3))
        lines += [f"next({gene}) :- {a}, {b}.", f"next({gene}) :- {c}."]
        lines += [f":- on({gene}), not next({gene}).", f":- next({gene}), not on({gene})."]
    return "\n".join(lines)


def admissible_sets(arguments: int, attacks: int, seed: int) -> str:
    """Sets of arguments that attack none of their members, and every attacker of one."""
    rng = random.Random(seed)
    lines = ["attack({},{}).".format(*rng.sample(range(1, arguments + 1), 2)) for _ in range(attacks)]
    lines += [f"{{ held(1..{arguments}) }}.", "beaten(B) :- attack(A,B), held(A).", ":- held(A), beaten(A)."]
    return "\n".join([*lines, ":- held(B), attack(A,B), not beaten(A)."])


def wide() -> Iterator[Case]:
    for problem, size in [("queens", 9), ("queens", 11), ("latin-square", 6)]:
        yield Case(f"{problem} {size}", ground(encoding(problem), f"n={size}"))
    for size, edges in [(14, 45), (16, 60)]:
        yield on_graph("round-trip", f"random {size}/{edges}", graphs.scattered(size, edges, 1))
    yield on_graph("vertex-cover-least", "random 70/400", graphs.scattered(70, 400, 1))
    for genes in [100, 160]:
        yield Case(f"fixed points, {genes} genes", ground(boolean_network(genes, 1)))
    yield Case("admissible sets, 250/500", ground(admissible_sets(250, 500, 1)))


def formulas() -> Iterator[Case]:
    for height, length in [(3, 2000), (10, 60), (15, 40)]:
        text = tgrid.generate("sat", height, length, density=0.5, existential=1, seed=1)
        yield Case(f"SAT-TGRID {height}x{length}", text.encode(), "sat")
    for variables, count in [(60, 120), (80, 240), (150, 600)]:
        rng = random.Random(1)
        clauses = [[rng.choice([v, -v]) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(count)]
        yield Case(f"random 3-SAT {variables}/{count}", tgrid.dimacs(variables, clauses).encode(), "sat")


def colouring(graph: graphs.Graph, colours: int) -> bytes:
    equal = "".join(f"{colour} {colour} 1\n" for colour in range(colours))
    header = f"colouring {graph.size} {colours} {len(graph.edges)} 1\n{f'{colours} ' * graph.size}\n"
    return (header + "".join(f"2 {u - 1} {v - 1} 0 {colours}\n{equal}" for u, v in graph.edges)).encode()


def constraint_problems() -> Iterator[Case]:
    for name, graph, colours in [
        ("small rail", graphs.network(9, 16, 4), 3),
        ("large rail", graphs.network(24, 40, 1), 4),
        ("grid 7x20", graphs.grid(7, 20), 4),
        ("random 30/70", graphs.scattered(30, 70, 1), 4),
        ("random 40/150", graphs.scattered(40, 150, 1), 4),
    ]:
        yield Case(f"{colours} colours, {name}", colouring(graph, colours), "csp")


def of_graphs(folder: Path) -> Iterator[Case]:
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".gr")
    if not paths:
        raise ValueError(f"{folder} has no .gr file")
    for path in paths:
        graph = graphs.read_gr(path)
        yield from (on_graph(problem, path.stem, graph) for problem in GRAPH_PROBLEMS)


def of_files(paths: list[Path]) -> Iterator[Case]:
    for path in paths:
        content = UNPACKERS.get(path.suffix.lower(), bytes)(path.read_bytes())
        yield Case(unpacked(path).stem, content, KINDS[unpacked(path).suffix.lower()])


def unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in UNPACKERS else path


def families(folder: Path) -> dict[str, Iterator[Case]]:
    """The programs, formulas and constraint problems under `folder`. Those that lie side by side are a family."""
    found: dict[str, list[Path]] = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and unpacked(path).suffix.lower() in KINDS:
            family = folder.resolve().name if path.parent == folder else str(path.parent.relative_to(folder))
            found.setdefault(family, []).append(path)
    if not found:
        raise ValueError(f"{folder} has no file that ends in {', '.join(KINDS)}")
    return {family: of_files(paths) for family, paths in found.items()}


GROUPS = {"narrow": narrow, "wide": wide, "sat": formulas, "csp": constraint_problems}
