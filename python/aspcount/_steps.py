"""What a `clingo.Control` passes to its solver, step by step.

The rules and outputs are many, so they come through a file that clingo writes at its own speed. The statements that can
be taken back are few, and are heard one by one, so that it is known which came before a removal.
"""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Sequence
from typing import IO

import clingo
from clingo.control import BackendType

from ._errors import InternalError

# The header, the end of a step, and what `Revocable` hears: minimize, project, external and assume.
NOT_LASTING = re.compile(rb"\n(?:asp [^\n]*|0|[2356] [^\n]*)(?=\n)")


class Revocable(clingo.Observer):
    """The statements that can be taken back."""

    def __init__(self) -> None:
        self.ended_steps = 0
        self.minimize_lines: list[bytes] = []
        self.project_lines: list[bytes] = []
        # The last value of each atom that was given one, and the step in which it got its first.
        self.externals: dict[int, tuple[clingo.TruthValue, int]] = {}
        self.assigned: set[int] = set()
        self.last_assigned_in: dict[int, int] = {}
        # They hold for the next solve only.
        self.assumptions: list[int] = []

    def end_step(self) -> None:
        """Hears of a call of `solve`."""
        self.ended_steps += 1
        self.assumptions = []

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        """Hears of a minimize statement."""
        terms = b"".join(b" %d %d" % term for term in literals)
        self.minimize_lines.append(b"2 %d %d%s\n" % (priority, len(literals), terms))

    def project(self, atoms: Sequence[int]) -> None:
        """Hears of projected atoms. One that clingo does not know is 0."""
        known = [b" %d" % atom for atom in atoms if atom != 0]
        self.project_lines.append(b"3 %d%s\n" % (len(known), b"".join(known)))

    def external(self, atom: int, value: clingo.TruthValue) -> None:
        """Hears of a value for an atom, which need not be external. A release is final."""
        old_value, step = self.externals.get(atom, (None, self.ended_steps))
        self.last_assigned_in[atom] = self.ended_steps
        if atom != 0 and old_value != clingo.TruthValue.Release:
            self.externals[atom] = (value, step)
            self.assigned.add(atom)

    def assume(self, literals: Sequence[int]) -> None:
        """Hears of assumptions."""
        self.assumptions.extend(literals)


class StepFile:
    """The file into which a Control writes its steps."""

    def __init__(self, control: clingo.Control) -> None:
        folder = tempfile.mkdtemp(prefix="aspcount-")
        path = os.path.join(folder, "steps.aspif")
        control.register_backend(BackendType.Aspif, path)
        self._file: IO[bytes] = open(path, "rb", buffering=0)  # noqa: SIM115
        self._read_bytes = 0
        self._size_at_fork = 0
        weakref.finalize(self, _remove, self._file, folder, os.getpid())
        _OPEN_FILES.add(self)

    def has_header(self) -> bool:
        """A backend that comes after the first rule misses those so far, and with them the header."""
        return self._file.read(4) == b"asp "

    def take_steps(self) -> list[bytes]:
        """The lasting statements of each step since the last call. A step must just have ended."""
        self._file.seek(self._read_bytes)
        raw = self._file.read()
        text = b"\n" + raw.replace(b"\r\n", b"\n")
        if not text.endswith(b"\n0\n"):
            raise InternalError("clingo has not written its whole step; is the disk of temporary files full?")
        self._read_bytes += len(raw)
        return [NOT_LASTING.sub(b"", step + b"\n")[1:] for step in re.split(rb"\n0(?=\n)", text)[:-1]]

    def before_fork(self) -> None:
        """What comes after this is the parent's alone."""
        self._size_at_fork = os.fstat(self._file.fileno()).st_size

    def part_from_parent(self) -> None:
        """In a fork, makes the copy of the Control write into a file of its own, which has what is still to be read."""
        shared = os.fstat(self._file.fileno())
        with tempfile.TemporaryFile() as own:
            while self._read_bytes < self._size_at_fork:
                part = os.pread(self._file.fileno(), self._size_at_fork - self._read_bytes, self._read_bytes)
                self._read_bytes += own.write(part)
            own.flush()
            # Both clingo's descriptor and ours. They then share a position, which reading leaves at the end.
            for descriptor in map(int, os.listdir("/dev/fd")):
                with contextlib.suppress(OSError):
                    if os.path.samestat(os.fstat(descriptor), shared):
                        os.dup2(own.fileno(), descriptor, inheritable=False)
        self._read_bytes = 0


_OPEN_FILES: weakref.WeakSet[StepFile] = weakref.WeakSet()


def _for_each_file(method: Callable[[StepFile], None]) -> None:
    for file in list(_OPEN_FILES):
        method(file)


def _remove(file: IO[bytes], folder: str, owner: int) -> None:
    file.close()
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _for_each_file(StepFile.before_fork),
        after_in_child=lambda: _for_each_file(StepFile.part_from_parent),
    )
