"""Grounds prepared sources with clingo's module. Nothing of clingo's outlives that."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import clingo
from clingo.control import BackendType

from . import _native
from ._errors import InputError, InternalError, UnsupportedError

# The part of the program that gives names to hidden atoms.
NAMING = "_aspcount_naming"

# No atom of clingo's has this number, so it is false.
NEVER = 2**28


def ground_sources(sources: _native.Sources, definitions: list[str], context: object) -> tuple[bytes, list[str]]:
    """The ground program in aspif, with a name for every atom, and clingo's remarks.

    Each of the `definitions` is `name=value`.
    """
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
            hides = bool(sources.show_statements())
            driver = files.driver()
            control = _Grounder(options, listen, context, hides, driver is not None)
            control.register_backend(BackendType.Aspif, str(output), replace=True)
            main = _load(control, [path for path in files.paths() if path != driver], sources.scripts())
            if driver is not None:
                main = _load_driver(control, driver)
            if main is None:
                control.ground([("base", [])])
                control.solve()
            else:
                main(control)
            if not control.has_solved:
                raise InputError("the script's `main` must call `solve`, which ends the program")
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
    return text, remarks


class _Grounder(clingo.Control):
    """A Control that writes a program and solves nothing. A script's `main` sees of it what it would see of gringo.

    Only incremental sources may take several steps. Those name their hidden atoms themselves.
    """

    def __init__(
        self, options: list[str], logger: clingo.Logger, context: object, hides: bool, is_incremental: bool
    ) -> None:
        super().__init__(options, logger)
        # The solver has no program, so it must not take out the atoms that it holds to be false.
        self.enable_cleanup = False
        self._given_context = context
        self._hides = hides and not is_incremental
        self._is_incremental = is_incremental
        self.has_solved = False

    def ground(
        self, parts: Sequence[tuple[str, Sequence[clingo.Symbol]]] = (("base", ()),), context: Any = None
    ) -> None:
        self._refuse_second_step()
        super().ground(parts, self._given_context if context is None else context)

    def solve(self, *arguments: Any, **keywords: Any) -> Any:
        """Only this makes clingo write the end of the step."""
        self._refuse_second_step()
        if self._hides:
            _name_all_atoms(self)
        self.has_solved = True
        # The solver has no program, so its one model would be a lie. With this limit the result is unknown.
        cast(Any, self.configuration.solve).solve_limit = "0"
        return super().solve(*arguments, **keywords)

    def register_propagator(self, propagator: object) -> None:
        raise UnsupportedError("the script's `main` registers a propagator, which is not supported")

    def _refuse_second_step(self) -> None:
        if self.has_solved and not self._is_incremental:
            raise UnsupportedError("the script's `main` goes on after `solve`, and multi-shot solving is not supported")


def _load(control: clingo.Control, paths: list[Path], scripts: list[tuple[str, bool]]) -> Any:
    """Loads the files, and returns the `main` that their scripts define, or None."""
    # clingo runs scripts in the module `__main__`, where the caller may have a `main` of their own.
    namespace = vars(sys.modules["__main__"]) if scripts else {}
    callers = {"main": namespace.pop("main")} if "main" in namespace else {}
    try:
        for path in paths:
            control.load(str(path))
    finally:
        main = namespace.pop("main", None)
        namespace.update(callers)
    for language, has_main in scripts:
        if has_main and language != "python":
            raise UnsupportedError(f"a `main` in {language} cannot be run from Python; ground the program with gringo")
    return main if callable(main) else None


def _load_driver(control: clingo.Control, driver: Path) -> Any:
    """Loads aspcount's own source for the steps, and returns the `main` of its script.

    clingo would run that script only after `enable_python()`, which would also let the scripts of any other source run.
    """
    script, _, rules = driver.read_text().partition("#end.")
    control.add(rules)
    namespace: dict[str, Any] = {}
    exec(script, namespace)
    return namespace["main"]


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
