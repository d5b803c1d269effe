"""Runs a counter on a file, and reads its count. Also prints tables of such runs."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import normalize

sys.set_int_max_str_digits(0)

# The guarantee of estimates: ApproxMC's default.
EPSILON = "0.8"
DELTA = "0.2"


@dataclass(frozen=True)
class Result:
    """`count` is None unless the run answered, and then `note` says why."""

    seconds: float
    count: str | None
    note: str = ""

    def digits(self) -> int:
        """Those of the count before the point; 0 without a count."""
        return len(str(int(Fraction(self.count)))) if self.count else 0

    def __str__(self) -> str:
        return self.note or f"{self.seconds:.{3 if self.seconds < 1 else 2}f}"


@dataclass(frozen=True)
class Counter:
    """`{}` in the command stands for the file. The first of the patterns that matches has the count."""

    name: str
    command: list[str]
    patterns: list[str]
    # Rewrites the input, or returns None if the counter cannot take it. This is not timed.
    prepare: Callable[[bytes], bytes | None] = bytes
    suffix: str = ""

    def run(self, content: bytes, limit: float) -> Result:
        prepared = self.prepare(content)
        if prepared is None:
            return Result(0, None, "n/a")
        with tempfile.TemporaryDirectory() as folder:
            path, log = Path(folder, f"input{self.suffix}"), Path(folder, "output")
            path.write_bytes(prepared)
            seconds = timed([word.replace("{}", str(path)) for word in self.command], log, limit)
            output = log.read_text(errors="replace")
        if seconds >= limit:
            return Result(seconds, None, f">{limit:g}")
        matches = (re.search(pattern, output, re.MULTILINE) for pattern in self.patterns)
        count = next((match[1] for match in matches if match), None)
        return Result(seconds, "1" if count == "yes" else count, "" if count else "failed")


def timed(command: list[str], log: Path, limit: float) -> float:
    """The wall time of the whole process. At the limit it is killed, with all that it has started."""

    def kill() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    with log.open("wb") as out:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=out, process_group=0)
        timer = threading.Timer(limit, kill)
        timer.start()
        try:
            child.wait()
            return time.perf_counter() - start
        finally:
            timer.cancel()
            kill()


def aspcount(binary: str, *arguments: str, name: str = "aspcount") -> Counter:
    return Counter(name, [binary, *arguments, "{}"], [r"^(?:SOLUTION COUNT:|c s exact \w+ [\w-]+) (\S+)$"])


def aspcount_estimate(binary: str, *arguments: str, name: str = "aspcount") -> Counter:
    command = [binary, "estimate", f"--epsilon={EPSILON}", f"--delta={DELTA}", *arguments, "{}"]
    return Counter(name, command, [r"^ESTIMATE: (\d\S*)$"])


def approxmc() -> Counter:
    command = [sys.executable, str(Path(__file__).with_name("approxmc.py")), "{}", EPSILON, DELTA]
    return Counter("ApproxMC", command, [r"^count (\d+)$"])


def peers(kind: str, threads: int | None, question: list[str]) -> list[Counter]:
    """The other counters for "asp", "sat" or "csp". Only clingo takes a number of threads, and a `question`."""
    if kind == "sat":
        # A weight that overflows floating point is `inf`, which is no answer.
        scripts = {name: str(Path(__file__).with_name(f"{name.lower()}.py")) for name in ("Ganak", "tididi")}
        return [Counter(name, [sys.executable, script, "{}"], [r"^count (\d\S*)$"]) for name, script in scripts.items()]
    if kind == "csp":
        pattern = r"^Number of solutions\s*: =\s*([\d.e+]+)"
        toulbar2 = Counter("toulbar2", ["toulbar2", "{}", "-a", "-B=1", "-hbfs:", "-O=-3"], [pattern], suffix=".wcsp")
        return [toulbar2] if shutil.which("toulbar2") else []
    # clingo counts the models on its way to the optimum too, and leaves out the line `Optimal` if there is just one.
    patterns = [r"^\s*Optimal\s*: (\d+)", r"^\s*Optimum\s*: (yes)", r"^Models\s*: (\d+)$"]
    clingo = [sys.executable, "-m", "clingo", "--mode=clasp", "--opt-mode=optN", "--models=0", "--quiet=2", "{}"]
    clingo += question + ["--heuristic=Domain"] * ("--enum-mode=domRec" in question)
    clingo += [f"--parallel-mode={threads}"] * (threads is not None)
    aspmc = [str(Path(sys.executable).with_name("aspmc")), "-m", "asp", "-c", "{}"]
    weight = r"weight of the program is (\d+)\s*$"
    return [Counter("clingo", clingo, patterns)] + [Counter("aspmc", aspmc, [weight], normalize.normal_rules)] * (
        not question
    )


def markdown_row(cells: list[str]) -> str:
    return "| " + " | ".join(re.sub(r"([\\|*_`<\[])", r"\\\1", " ".join(cell.split())) for cell in cells) + " |"


def markdown_header(cells: list[str]) -> str:
    return f"{markdown_row(cells)}\n| --- |{' ---: |' * (len(cells) - 1)}"
