#!/usr/bin/env python3
"""Runs aspcount beside other counters, checks that the counts agree, and writes tables and a cactus plot.

The cases are generated, or come from a folder. The peers are installed from PyPI into a virtual
environment under target/. toulbar2 takes part if it is on PATH. The exit code is 1 if two counts differ.
"""

import argparse
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import cases
import counters
from counters import Counter, Result

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "benchmark-venv"
PACKAGES = [
    "clingo==5.8.3",
    "aspmc==1.1.1",
    "pyganak==2.9.0",
    "tididi-cnf==0.1.2",
    "pyapproxmc==4.4.0",
    "matplotlib==3.11.2",
]
# toulbar2 can be built to count in floating point, and then prints just six digits of a large count.
TOULBAR2_ERROR = Fraction(1, 100_000)
# Weighted formulas are counted in floating point.
WEIGHT_ERROR = Fraction(1, 10**9)
# Two estimates that keep their guarantee are each within a factor 1 + epsilon of the count.
ESTIMATE_ERROR = 1 - 1 / (1 + Fraction(counters.EPSILON)) ** 2
TITLES = {"asp": "programs", "sat": "formulas", "csp": "constraint problems"}
PEERS = ["clingo", "aspmc", "Ganak", "tididi", "toulbar2"]
NO_EXACT = "aspcount --no-exact"


@dataclass(frozen=True)
class Row:
    """What each counter has made of one case."""

    family: str
    kind: str
    is_weighted: bool
    results: dict[str, Result]

    def agrees(self) -> bool:
        counts = [Fraction(result.count) for result in self.results.values() if result.count]
        error = WEIGHT_ERROR if self.is_weighted else Fraction(0)
        error = TOULBAR2_ERROR if "toulbar2" in self.results else error
        error = ESTIMATE_ERROR if "ApproxMC" in self.results else error
        return not counts or max(counts) - min(counts) <= error * max(counts)

    def seconds(self) -> tuple[float | None, float | None]:
        """Those of aspcount and of the fastest peer, if they have answered."""
        times = {name: result.seconds for name, result in self.results.items() if result.count}
        times.pop(NO_EXACT, None)
        return times.pop("aspcount", None), min(times.values(), default=None)


def enter_environment() -> None:
    python = ENVIRONMENT / "bin" / "python"
    if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
        os.execv(python, [str(python), *sys.argv])


def extra_counter(text: str) -> Counter:
    name, _, command = text.partition("=")
    if "{}" not in command or not shutil.which(shlex.split(command)[0]):
        raise argparse.ArgumentTypeError("expected NAME=COMMAND, with a program that exists and {} for the file")
    return Counter(name, shlex.split(command), [r"^SOLUTION COUNT: (\d+)", r"(?s).*(?<![\d.])(\d+)\s*$"])


def summary(rows: list[Row]) -> list[str]:
    """A line for each family. The speed-up is the geometric mean over the cases that we and a peer have solved."""
    names = list(dict.fromkeys(name for row in rows for name in row.results))
    lines = [counters.markdown_header(["family", "cases", *names, "speed-up", "a peer is faster"])]
    for family in dict.fromkeys(row.family for row in rows):
        own = [row for row in rows if row.family == family]
        pairs = [row.seconds() for row in own]
        ratios = [theirs / ours for ours, theirs in pairs if ours and theirs]
        solved = [sum(name in row.results and bool(row.results[name].count) for row in own) for name in names]
        lost = sum(ours is None or theirs < ours for ours, theirs in pairs if theirs)
        speed_up = f"{statistics.geometric_mean(ratios):.1f}" if ratios else "-"
        lines.append(counters.markdown_row([family, str(len(own)), *map(str, solved), speed_up, str(lost)]))
    return lines


def start_up_times(rows: list[Row], binary: str, arguments: argparse.Namespace) -> str:
    """The median time of each counter on an input of one variable."""
    trivial = [cases.Case("", b"asp 1 0 0\n1 1 1 1 0 0\n0\n"), cases.Case("", b"p cnf 1 1\n1 0\n", "sat")]
    times = {
        rival.name: statistics.median(rival.run(case.content, arguments.limit).seconds for _ in range(9))
        for case in trivial
        if any(row.kind == case.kind for row in rows)
        for rival in field(case, "", binary, arguments)
    }
    return "Start-up: " + ", ".join(f"{name} {seconds:.3f} s" for name, seconds in times.items())


def plot(rows: list[Row], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    kinds = list(dict.fromkeys(row.kind for row in rows))
    figure = Figure(figsize=(0.6 + 3.4 * len(kinds), 3.2), layout="constrained")
    panels = figure.subplots(1, len(kinds), sharey=True, squeeze=False)[0]
    names = list(dict.fromkeys(name for row in rows for name in row.results))
    for panel, kind in zip(panels, kinds, strict=True):
        runs = [row.results for row in rows if row.kind == kind]
        for name in dict.fromkeys(name for run in runs for name in run):
            times = sorted(run[name].seconds for run in runs if name in run and run[name].count)
            style = f"C{names.index(name) % 10}{'os^Dv'[names.index(name) % 5]}-"
            panel.plot(range(1, len(times) + 1), times, style, markersize=2, label=name.replace("$", r"\$"))
        panel.set(title=TITLES[kind], xlabel=f"cases solved, of {len(runs)}", xlim=(0.5, len(runs) + 0.5))
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        panel.grid(alpha=0.3)
        panel.legend(loc="lower right", fontsize="small")
    panels[0].set(yscale="log", ylim=(0.001, limit), ylabel="seconds for a case")
    figure.savefig(path, dpi=110, metadata={"Software": None})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", help="an aspcount to use, in place of building this one")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--group", nargs="+", choices=cases.GROUPS, default=list(cases.GROUPS), help="generated cases")
    source.add_argument("--graphs", type=Path, metavar="FOLDER", help="graph problems on its .gr files")
    source.add_argument(
        "--folder",
        type=Path,
        help=f"its {', '.join(cases.KINDS)} files, also compressed; each subfolder is a family",
    )
    parser.add_argument("--threads", type=int, help="for aspcount and clingo (default: each one's own)")
    parser.add_argument(
        "--dom-rec", nargs="+", default=[], metavar="FAMILY", help="count the sets that the heuristics prefer in these"
    )
    rivals = parser.add_mutually_exclusive_group()
    rivals.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS, help="the other counters (default: all)")
    rivals.add_argument(
        "--estimate",
        action="store_true",
        help=f"estimate the formulas beside ApproxMC, with epsilon {counters.EPSILON} and delta {counters.DELTA}",
    )
    parser.add_argument("--jobs", type=int, default=1, help="cases that run at a time (default: 1)")
    parser.add_argument("--limit", type=float, default=15, help="seconds for a run (default: 15)")
    parser.add_argument(
        "--counter",
        type=extra_counter,
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another answer-set counter: {} stands for an aspif file, and the count is the last number that ends "
        "a line of its output, or that after `SOLUTION COUNT:`",
    )
    return parser.parse_args()


def field(case: cases.Case, family: str, binary: str, arguments: argparse.Namespace) -> list[Counter]:
    """The counters that run on `case`."""
    threads = [f"--threads={arguments.threads}"] * (arguments.threads is not None)
    if arguments.estimate:
        no_exact = counters.aspcount_estimate(binary, "--no-exact", *threads, name=NO_EXACT)
        return [counters.aspcount_estimate(binary, *threads), no_exact, counters.approxmc()]
    # Both aspcount and clingo take these.
    question = ["--enum-mode=domRec"] if family in arguments.dom_rec else ["--project"] * case.projects()
    flags = [case.kind] * (case.kind != "asp") + ["--float"] * case.is_weighted() + question + threads
    peers = counters.peers(case.kind, arguments.threads, question)
    others: list[Counter] = arguments.counter * (case.kind == "asp")
    return [counters.aspcount(binary, *flags), *(peer for peer in peers if peer.name in arguments.peers), *others]


def main() -> None:
    arguments = parse_arguments()
    if arguments.folder:
        families = cases.families(arguments.folder)
    elif arguments.graphs:
        families = {"narrow": cases.of_graphs(arguments.graphs)}
    else:
        families = {group: cases.GROUPS[group]() for group in arguments.group}
    enter_environment()
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    binary = arguments.binary or str(ROOT / "target" / "release" / "aspcount")

    def run(family: str, case: cases.Case) -> tuple[str, Row]:
        rivals = field(case, family, binary, arguments)
        results = {rival.name: rival.run(case.content, arguments.limit) for rival in rivals}
        return case.name, Row(family, case.kind, case.is_weighted(), results)

    chosen = [
        (family, case)
        for family, members in families.items()
        for case in members
        if case.kind == "sat" or not arguments.estimate
    ]
    rows: list[Row] = []
    lines: list[str] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for name, row in pool.map(lambda pair: run(*pair), chosen):
            if not rows or rows[-1].family != row.family or rows[-1].results.keys() != row.results.keys():
                lines.append("\n" + counters.markdown_header([row.family, "digits", *row.results]))
                print(lines[-1], flush=True)
            rows.append(row)
            digits = max(result.digits() for result in row.results.values())
            size = str(digits or "?") if row.agrees() else "COUNTS DIFFER"
            lines.append(counters.markdown_row([name, size, *map(str, row.results.values())]))
            print(lines[-1], flush=True)

    if not rows:
        raise ValueError("--estimate needs formulas, and there are none")
    folder = Path(tempfile.mkdtemp(prefix="benchmark-", dir=ENVIRONMENT.parent))
    overview = [*summary(rows), "", start_up_times(rows, binary, arguments)]
    (folder / "table.md").write_text("\n".join([*overview, *lines]) + "\n")
    plot(rows, arguments.limit, folder / "cactus.png")
    print("", *overview, f"\nThe tables and the plot are in {folder}", sep="\n")
    sys.exit(not all(row.agrees() for row in rows))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
