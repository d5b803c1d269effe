"""Grounds prepared sources with clingo's module. Nothing of clingo's outlives that."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import clingo
from clingo.control import BackendType

from . import _native
from ._errors import InputError, InternalError, warn

# The part of the program that gives names to hidden atoms.
NAMING = "_aspcount_naming"

# No atom of clingo's has this number, so it is false.
NEVER = 2**28


def ground_sources(sources: _native.Sources, constants: Mapping[str, object] | None, context: object) -> bytes:
    """The ground program in aspif, with a name for every atom."""
    if constants is not None and not isinstance(constants, Mapping):
        raise TypeError(f"constants must map names to values, and is {constants!r}")
    definitions = [f"{name}={value}" for name, value in (constants or {}).items()]
    sources.check_constants([definition.encode(errors="replace") for definition in definitions])
    options = [f"--const={definition}" for definition in definitions]
    errors: list[str] = []
    remarks: list[str] = []
    with tempfile.TemporaryDirectory(prefix="aspcount-") as folder:
        files = sources.hand_over(os.path.abspath(folder))

        def listen(code: clingo.MessageCode, message: str) -> None:
            text = files.with_original_names(message.rstrip())
            has_become_error = text.count(": error: ") > message.count(": error: ")
            (errors if code == clingo.MessageCode.RuntimeError or has_become_error else remarks).append(text)

        output = Path(folder, "program.aspif")
        control = None
        try:
            if any("\0" in option for option in options):
                raise InputError("constants has a NUL character")
            control = clingo.Control(options, listen)
            control.register_backend(BackendType.Aspif, str(output), replace=True)
            for path in files.paths():
                control.load(str(path))
            control.ground([("base", [])], context)
            hides = bool(sources.show_statements())
            if hides:
                _name_all_atoms(control)
            # Only this makes clingo write the end of the step. Its solver has no program.
            control.solve()
            text = _with_false_atoms(output.read_bytes(), control.symbolic_atoms, hides)
        except (RuntimeError, UnicodeDecodeError) as error:
            raise InputError("\n".join(errors) or files.with_original_names(str(error))) from None
        finally:
            # That closes its file.
            del control
    if errors:
        raise InputError("\n".join(errors))
    if reason := files.distrust_after(len(remarks)):
        raise InputError("\n".join([*remarks, reason]))
    for remark in remarks:
        warn(remark)
    return text


def _name_all_atoms(control: clingo.Control) -> None:
    signatures = [f"{'' if sign else '-'}{name}/{arity}" for name, arity, sign in control.symbolic_atoms.signatures]
    control.add(NAMING, [], _native.Sources.naming(signatures))
    control.ground([(NAMING, [])])


def _with_false_atoms(text: bytes, atoms: clingo.SymbolicAtoms, hides: bool) -> bytes:
    """clingo knows some atoms that it has found no rule for, and shows nothing of those."""
    statements = text.rstrip().removesuffix(b"0")
    if not statements.endswith(b"\n"):
        raise InternalError("clingo has not written its whole program; is the disk of temporary files full?")
    # Going through all atoms would take longer than grounding them.
    if text.count(_native.Sources.disguise(b"").partition(b"(")[0] if hides else b"\n4 ") >= len(atoms):
        return text
    return b"".join([statements, *(hidden_output(atom) for atom in atoms if atom.literal == 0), b"0\n"])


def hidden_output(atom: clingo.SymbolicAtom) -> bytes:
    """The statement that gives `atom` its name."""
    try:
        name = _native.Sources.disguise(str(atom.symbol).encode())
    except UnicodeDecodeError as error:
        name = _native.Sources.disguise(error.object)
    condition = b"0" if atom.is_fact else b"1 %d" % (atom.literal or NEVER)
    return b"4 %d %s %s\n" % (len(name), name, condition)
