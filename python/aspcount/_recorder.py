"""Follows what a `clingo.Control` grounds, through the aspif that it writes into a file.

Invariant: the program that this gives is that of all steps up to now, and never an earlier one.
"""

from __future__ import annotations

import re
import shutil
import tempfile
import weakref
from pathlib import Path

import clingo
from clingo.control import BackendType

from . import _native
from ._errors import InternalError, OptionsError
from ._settings import Settings
from ._values import symbol_of

# What the names of hidden atoms start with, on their way to the native half. No symbol does.
HIDDEN = b"?"

# Assumptions last one step, and a line with just 0 ends one.
STEP_LINES = re.compile(rb"\n(?:0|6 [^\n]*)(?=\n)")
EXTERNAL = re.compile(rb"^5 (\d+) (\d)$", re.MULTILINE)
RULE = re.compile(rb"^1 [01] ([1-9]\d*) (.*)", re.MULTILINE)

# What an external of each value says as a rule: a choice if it is free, and a fact if it is true.
EXTERNAL_RULES = {b"0": b"1 1 1 %s 0 0\n", b"1": b"1 0 1 %s 0 0\n"}


class Recorder:
    """A `Source` for the program of a Control. With `is_own`, that Control does nothing else, and never changes."""

    def __init__(self, control: clingo.Control, is_own: bool = False) -> None:
        self._control = control
        self._is_own = is_own
        folder = tempfile.mkdtemp(prefix="aspcount-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self._path = Path(folder, "steps.aspif")
        self._read_bytes = 0
        self._statements: list[bytes] = []
        self._hidden: set[bytes] = set()
        self._program: _native.Program | None = None
        control.register_backend(BackendType.Aspif, str(self._path), is_own)
        if not is_own:
            # A backend that comes after the first rule misses those so far, and with them the header.
            self._end_step()
            if control.is_conflicting or not self._path.read_bytes().startswith(b"asp "):
                raise OptionsError("attach comes too late: this Control has grounded or solved something already")

    def __call__(self, names: list[bytes]) -> _native.Program:
        if self._program is None or not self._is_own:
            self._take_steps()
        if self._program is None or not self._hidden.issuperset(names):
            self._hidden.update(names)
            self._program = None
            self._program = self._parse()
        return self._program

    def _end_step(self) -> None:
        """Only a call of `solve` does that. This one stops at once."""
        solving = self._control.configuration.solve
        assert isinstance(solving, clingo.Configuration)
        limit, cleans_up = solving.solve_limit, self._control.enable_cleanup
        solving.solve_limit, self._control.enable_cleanup = "0", False
        try:
            self._control.solve()
        finally:
            solving.solve_limit, self._control.enable_cleanup = limit, cleans_up

    def _take_steps(self) -> None:
        self._end_step()
        with self._path.open("rb") as file:
            file.seek(self._read_bytes)
            text = file.read()
        if self._control.is_conflicting:
            # clingo may have left the step unwritten. No later step can take a conflict back.
            statements, text = b"1 0 0 0 0\n", b""
        elif text == b"0\n" or text.endswith(b"\n0\n"):
            lines = text if self._read_bytes > 0 else text.partition(b"\n")[2]
            statements = STEP_LINES.sub(b"", b"\n" + lines)[1:]
        else:
            raise InternalError(f"clingo has not written its whole step to {self._path}; is that disk full?")
        if statements:
            self._program = None
            self._statements.append(statements)
        self._read_bytes += len(text)

    def _lasting_externals(self) -> list[bytes]:
        """Rules for the externals that have got a rule, and are still external.

        A rule ends an external, unless clingo sees that its body is false. Only the Control knows whether it has.
        """
        text = b"" if self._is_own else b"".join(self._statements)
        values = dict(EXTERNAL.findall(text))
        if not values:
            return []
        heads = {atom for length, rest in RULE.findall(text) for atom in rest.split()[: int(length)] if atom in values}
        if not heads:
            return []
        lasting = heads & {b"%d" % atom.literal for atom in self._control.symbolic_atoms if atom.is_external}
        return [EXTERNAL_RULES[values[atom]] % atom for atom in sorted(lasting) if values[atom] in EXTERNAL_RULES]

    def _parse(self) -> _native.Program:
        outputs = []
        for name in self._hidden:
            atom = self._control.symbolic_atoms[symbol_of(name)]
            if atom is not None:
                condition = b"0" if atom.is_fact else b"1 %d" % atom.literal
                outputs.append(b"4 %d %s%s %s\n" % (len(HIDDEN + name), HIDDEN, name, condition))
        program = _native.read(
            b"".join([b"asp 1 0 0\n", *self._statements, *self._lasting_externals(), *outputs, b"0\n"]),
            HIDDEN,
            Settings({}),
        )
        assert isinstance(program, _native.Program)
        return program
