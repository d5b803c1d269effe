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
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import cases
import counters
from counters import Counter, Result

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "benchmark-venv"
PACKAGES = ["clingo==5.8.3", "aspmc==1.1.1", "pyganak==2.9.0", "pyapproxmc==4.4.0", "matplotlib==3.11.2"]
# toulbar2 can be built to count in floating point, and then prints just six digits of a large count.
TOULBAR2_ERROR = Fraction(1, 100_000)
# Ganak weighs in floating point.
WEIGHT_ERROR = Fraction(1, 10**9)
# Two estimates that keep their guarantee are each within a factor 1 + epsilon of the count.
ESTIMATE_ERROR = 1 - 1 / (1 + Fraction(counters.EPSILON)) ** 2
TITLES = {"asp": "programs", "sat": "formulas", "csp": "constraint problems"}
PEERS = ["clingo", "aspmc", "Ganak", "toulbar2"]
NO_EXACT = "aspcount --no-exact"


@dataclass(frozen=True)
class Row:
    """What each counter has made of one case."""

    family: str
    kind: str
    results: dict[str, Result]

    def agrees(self) -> bool:
        counts = [Fraction(result.count) for result in self.results.values() if result.count]
        error = WEIGHT_ERROR if any(count.denominator > 1 for count in counts) else Fraction(0)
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
    """A line for each family. The speed-up is the geometric mean over the cases that both sides have solved."""
    lines = [counters.markdown_header(["family", "cases", "aspcount", "best peer", "speed-up", "a peer is faster"])]
    for family in dict.fromkeys(row.family for row in rows):
        pairs = [row.seconds() for row in rows if row.family == family]
        ratios = [theirs / ours for ours, theirs in pairs if ours and theirs]
        solved = [sum(ours is not None for ours, _ in pairs), sum(theirs is not None for _, theirs in pairs)]
        lost = sum(ours is None or theirs < ours for ours, theirs in pairs if theirs)
        speed_up = f"{statistics.geometric_mean(ratios):.1f}" if ratios else "-"
        lines.append(counters.markdown_row([family, str(len(pairs)), *map(str, solved), speed_up, str(lost)]))
    return lines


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
    flags = [case.kind] * (case.kind != "asp") + question + threads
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

    rows: list[Row] = []
    lines: list[str] = []
    for family, members in families.items():
        for case in members:
            if arguments.estimate and case.kind != "sat":
                continue
            results = {
                rival.name: rival.run(case.content, arguments.limit) for rival in field(case, family, binary, arguments)
            }
            if not rows or rows[-1].family != family or rows[-1].results.keys() != results.keys():
                lines.append("\n" + counters.markdown_header([family, "digits", *results]))
                print(lines[-1], flush=True)
            rows.append(Row(family, case.kind, results))
            digits = max(result.digits() for result in results.values())
            size = str(digits or "?") if rows[-1].agrees() else "COUNTS DIFFER"
            lines.append(counters.markdown_row([case.name, size, *map(str, results.values())]))
            print(lines[-1], flush=True)

    if not rows:
        raise ValueError("--estimate needs formulas, and there are none")
    folder = Path(tempfile.mkdtemp(prefix="benchmark-", dir=ENVIRONMENT.parent))
    (folder / "table.md").write_text("\n".join([*summary(rows), *lines]) + "\n")
    plot(rows, arguments.limit, folder / "cactus.png")
    print("", *summary(rows), f"\nThe tables and the plot are in {folder}", sep="\n")
    sys.exit(not all(row.agrees() for row in rows))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
