"""Follows what a `clingo.Control` grounds.

Invariant: the program that this gives is the one that the Control would solve now, and never an earlier one.
"""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import clingo

from . import _native
from ._configuration import LastingSettings, has_propagator, ignores_costs, refusal_of_options
from ._errors import OptionsError
from ._grounding import hidden_output
from ._loops import Dependencies
from ._program import Ground
from ._settings import Settings
from ._steps import Revocable, StepFile
from ._values import parse
from ._watch import Watch

RULE = re.compile(rb"^1 [01] ([1-9]\d*) (.*)", re.MULTILINE)
SIGNATURE = re.compile(r"\s*(-?)([\w']+)\s*/\s*(\d{1,4})\s*")

# What an external of each value says as a rule: a choice if it is free, and a fact if it is true.
EXTERNAL_RULES = {clingo.TruthValue.Free: b"1 1 1 %d 0 0\n", clingo.TruthValue.True_: b"1 0 1 %d 0 0\n"}
ASPIF_VALUES = [clingo.TruthValue.Free, clingo.TruthValue.True_, clingo.TruthValue.False_, clingo.TruthValue.Release]


class Follower:
    """A `Source` for the program of a Control."""

    def __init__(self, control: clingo.Control) -> None:
        self._control = control
        self._process = os.getpid()
        self._lock = threading.RLock()
        self._lasting = LastingSettings(control)
        self._lasting.raise_if_ever_on()
        self._file = StepFile(control)
        self._revocable = Revocable()
        control.register_observer(self._revocable)
        control.register_observer(self._lasting)
        self._end_step()
        if control.is_conflicting or not self._file.has_header():
            raise OptionsError("attach comes too late: this Control has grounded or solved something already")
        # A solver that is passed the program cannot meet these assumptions.
        if not self._end_step(assumptions=[1, -1], conflicts="umax").unsatisfiable:
            raise OptionsError(
                "an observer or a backend with `replace=True` keeps the program from this Control's solver"
            )
        self._watch = Watch(control, self._revocable)
        # The rules and outputs of each step, and how many of the steps have had their heads looked at.
        self._steps: list[bytes] = []
        self._scanned_steps = 0
        # The first step in which each atom is a head. This is kept up only once there are externals.
        self._heads: dict[int, int] = {}
        self._dependencies = Dependencies()
        self._has_loop_across_steps = False
        # The atoms that the Control takes for external, and those that it cannot be asked about for lack of a symbol.
        self._external: set[int] = set()
        self._nameless: set[int] = set()
        # The name of each atom that has been asked for. A cleanup makes the Control forget the false ones.
        self._named: dict[clingo.Symbol, bytes] = {}
        self._latest: Ground | None = None

    def subject(self, names: list[bytes], reports_shown: bool, settings: Settings) -> _native.Subject:
        """See `Source`. A projection and a subset can be about the shown atoms too."""
        self._check_fork()
        with self._lock:
            self._check(reports_shown or settings.project or settings.subset is not None, settings.project)
            ground = self._now(atom for name in names for atom in self._atoms_named(name))
            return ground.subject(names, reports_shown, settings)

    def pickled(self) -> tuple[Any, ...]:
        """The program as it is now, with all its names."""
        self._check_fork()
        with self._lock:
            self._check(needs_shown=True, projects=False)
            return self._now(self._control.symbolic_atoms).pickled()

    def _check_fork(self) -> None:
        if os.getpid() != self._process:
            # A fork has a Control of its own. That is sound unless another thread was using it at that moment.
            if not self._lock.acquire(blocking=False):
                raise OptionsError("this process was forked in the midst of a question to the attached program")
            self._process = os.getpid()
            self._lock.release()

    def _check(self, needs_shown: bool, projects: bool) -> None:
        if has_propagator(self._control):
            raise OptionsError(
                "this Control has a propagator, which can rule out answer sets in ways that aspcount cannot see"
            )
        self._lasting.raise_if_ever_on()
        refusal = refusal_of_options(self._control, projects)
        if needs_shown:
            refusal = refusal or self._watch.refusal_of_shown
        if refusal:
            raise OptionsError(refusal)

    def _now(self, named: Iterable[clingo.SymbolicAtom]) -> Ground:
        assumptions = self._revocable.assumptions
        ended_steps = self._revocable.ended_steps
        self._end_step()
        if assumptions:
            # They are meant for the user's next solve too.
            with self._control.backend() as backend:
                backend.add_assume(assumptions)
        if self._control.is_conflicting:
            # clingo may have left the step unwritten. No later step can take a conflict back.
            changing = [b"1 0 0 0 0\n"]
        elif self._revocable.ended_steps == ended_steps:
            raise OptionsError(
                "an observer or a backend with `replace=True` keeps this Control's program from aspcount"
            )
        else:
            self._steps += self._file.take_steps()
            constraints = [b"1 0 0 0 1 %d\n" % -literal for literal in assumptions]
            minimize_lines = [] if ignores_costs(self._control) else self._revocable.minimize_lines
            changing = [*minimize_lines, *self._revocable.project_lines, *constraints, *self._externals()]
        if self._has_loop_across_steps:
            raise OptionsError(
                "a positive loop runs through several steps of this Control, and clingo lets its atoms support each "
                "other; ground all rules of the loop with no solve or question in between"
            )
        self._named.update((atom.symbol, hidden_output(atom)) for atom in named)
        text = b"".join([b"asp 1 0 0\n", *self._steps, *changing, *self._named.values(), b"0\n"])
        if self._latest is None or self._latest.text != text:
            self._latest = Ground(text)
        return self._latest

    def _end_step(self, assumptions: Sequence[int] = (), conflicts: str = "0") -> clingo.SolveResult:
        """Only a call of `solve` does that. By default this one stops at once."""
        solving = self._control.configuration.solve
        assert isinstance(solving, clingo.Configuration)
        limit, cleans_up = solving.solve_limit, self._control.enable_cleanup
        solving.solve_limit, self._control.enable_cleanup = conflicts, False
        try:
            return self._control.solve(assumptions)
        except RuntimeError as error:
            raise OptionsError(f"clingo cannot end this Control's step, as under `--single-shot`: {error}") from None
        finally:
            solving.solve_limit, self._control.enable_cleanup = limit, cleans_up

    def _atoms_named(self, name: bytes) -> Iterable[clingo.SymbolicAtom]:
        text, atoms = name.decode(errors="replace"), self._control.symbolic_atoms
        if signature := SIGNATURE.fullmatch(text):
            return atoms.by_signature(signature[2], int(signature[3]), not signature[1])
        symbol = parse(text)
        atom = atoms[symbol] if symbol is not None and symbol.type == clingo.SymbolType.Function else None
        return [] if atom is None else [atom]

    def _externals(self) -> list[bytes]:
        """The statements that give the external atoms their values.

        clingo ignores a value for an atom of an earlier step that is not external. And a rule ends an external, unless
        clingo sees that its body is false. So the Control is asked whenever one of the two can have happened.
        """
        values = self._revocable.externals
        if not values:
            return []
        new_heads = self._scan_heads()
        known = self._external | self._nameless
        if not self._revocable.assigned <= known or not new_heads.isdisjoint(known):
            has_symbol = {atom.literal: atom.is_external for atom in self._control.symbolic_atoms}
            self._external = {atom for atom in values if has_symbol.get(atom)}
            self._nameless = values.keys() - has_symbol.keys()
        self._revocable.assigned.clear()
        self._check_externals_with_rules()
        lines = []
        for atom in sorted(self._external | self._nameless):
            value, first_step = values[atom]
            if atom in self._external and atom in self._heads:
                lines += [EXTERNAL_RULES[value] % atom] if value in EXTERNAL_RULES else []
            elif self._heads.get(atom, first_step) >= first_step:
                lines.append(b"5 %d %d\n" % (atom, ASPIF_VALUES.index(value)))
        return lines

    def _check_externals_with_rules(self) -> None:
        """Refuses an atom with a rule and a value, where it matters whether it is external and that is not known.

        The Control cannot be asked about an atom without a symbol. And with equivalence preprocessing, it merges `p` of
        `#external p. p :- e.` with the external `e`: it then calls `p` external, and gives a value for `p` to `e`.
        """
        may_be_merged = self._lasting.has_merged_atoms
        for atom, (value, first_step) in self._revocable.externals.items():
            if atom not in self._heads:
                continue
            # An atom of the grounder loses its symbol only to a cleanup, which shows that it is no external.
            is_nameless = self._watch.has_bypassed_grounder and atom in self._nameless
            is_in_doubt = (is_nameless and self._heads[atom] >= first_step) or (
                may_be_merged and atom in self._external
            )
            is_assigned_late = self._revocable.last_assigned_in[atom] > self._heads[atom]
            if (is_in_doubt and value in EXTERNAL_RULES) or (may_be_merged and is_assigned_late):
                raise OptionsError(
                    f"the atom with the literal {atom} has a value as an external and also has a rule, and clingo does "
                    "not tell which holds; make an external false before it gets a rule, and give it no later value"
                )

    def _scan_heads(self) -> set[int]:
        """Returns those of the steps that are new.

        A loop through several steps has an atom that one step reads and a later one defines, which clingo allows only
        for an external. So the dependencies are read only once a step has defined an external of an earlier one.
        """
        new, defined_late = set(), set()
        externals = self._revocable.externals
        for step in range(self._scanned_steps, len(self._steps)):
            for length, rest in RULE.findall(self._steps[step]):
                for atom in map(int, rest.split()[: int(length)]):
                    self._heads.setdefault(atom, step)
                    new.add(atom)
                    if atom in externals and externals[atom][1] < step:
                        defined_late.add(atom)
        if defined_late and self._dependencies.has_loop_across(self._steps, defined_late):
            self._has_loop_across_steps = True
        self._scanned_steps = len(self._steps)
        return new
