"""Which settings of a `clingo.Control` an attached program can follow.

Only what is listed here is allowed, so an option that a later clingo adds is refused until it has been placed.
"""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from typing import Any

import clingo
import clingo._internal

from ._errors import OptionsError

# These steer the search, the preprocessing or the statistics, or say how many models to list. None changes what a
# model is. `solver` and `tester` are whole groups: their heuristics choose among models only under domRec.
IRRELEVANT = {
    *("solver", "tester", "configuration", "share", "learn_explicit", "sat_prepro", "stats"),
    *("solve.models", "solve.parallel_mode", "solve.global_restarts", "solve.distribute", "solve.integrate"),
    *("asp.trans_ext", "asp.eq", "asp.backprop", "asp.no_gamma", "asp.eq_dfs", "asp.dlp_old_map"),
    # These are for smodels and DIMACS files, which a Control does not read. `--heuristic=Domain` sets the first.
    *("parse_ext", "parse_maxsat"),
}

# The values of the other options that are followed.
FOLLOWED = {
    "solve.enum_mode": {"auto", "bt", "record"},
    "solve.opt_mode": {"opt", "optN", "ignore"},
    "solve.opt_stop": {"no"},
    "solve.project": {"no"},
    "solve.solve_limit": {"umax,umax"},
    "asp.supp_models": {"0"},
    "asp.no_ufs_check": {"0"},
}

# How to ask aspcount for what an option does.
COUNTERPARTS = {
    "solve.enum_mode": 'use `brave()`, `cautious()`, or for domRec `subset="heuristic"`, `"min"` or `"max"`',
    "solve.opt_mode": "pass `max_cost` or `ignore_costs=True`",
    "solve.opt_stop": "pass `max_cost`",
    "solve.project": "pass `project=True` or `project=[...]`; plain `--project` can stay on beside `project=True`",
    "solve.solve_limit": "pass `timeout`",
}

PROPAGATOR_METHODS = ("init", "propagate", "check")


def refusal_of_options(control: clingo.Control, projects: bool) -> str | None:
    """Why the present options cannot be followed, if so. `projects` is whether the question has `project=True`."""
    for option, value in _relevant_options(control.configuration):
        is_same_projection = projects and option == "solve.project" and value.startswith("auto")
        if value not in FOLLOWED.get(option, ()) and not is_same_projection:
            advice = f", and {COUNTERPARTS[option]}" if option in COUNTERPARTS else ""
            return f"aspcount does not follow this Control's `{option} = {value}`; leave that option out{advice}"
    return None


def ignores_costs(control: clingo.Control) -> bool:
    """Whether the Control has `--opt-mode=ignore`."""
    return dict(_relevant_options(control.configuration))["solve.opt_mode"] == "ignore"


def _relevant_options(group: clingo.Configuration, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key in group.keys or []:
        if prefix + key not in IRRELEVANT:
            value = getattr(group, key)
            if isinstance(value, clingo.Configuration):
                yield from _relevant_options(value, f"{prefix}{key}.")
            else:
                yield prefix + key, str(value)


def has_propagator(control: clingo.Control) -> bool:
    """The Control keeps a handle to its logger and to each observer and propagator, also from before `attach`."""
    internal: Any = clingo._internal
    kept = map(internal._ffi.from_handle, control._mem)
    return any(
        isinstance(entry.data, clingo.Propagator) or any(hasattr(entry.data, name) for name in PROPAGATOR_METHODS)
        for entry in kept
        if isinstance(entry, internal._CBData)
    )


class LastingSettings(clingo.Observer):
    """Looks in every step at the settings whose effect stays in the solver after they are set back."""

    def __init__(self, control: clingo.Control) -> None:
        self._refusal: str | None = None
        # Whether equivalence preprocessing has been on.
        self.has_merged_atoms = False
        self._control = weakref.proxy(control)

    def raise_if_ever_on(self) -> None:
        """Raises `OptionsError` if one of them is on, or has been."""
        self.end_step()
        if self._refusal:
            raise OptionsError(self._refusal)

    def begin_step(self) -> None:
        """The solver takes its `asp` options when a step begins."""
        options = self._control.configuration.asp
        self.has_merged_atoms |= options.eq != "0"
        for option, value in _relevant_options(options, "asp."):
            if value not in FOLLOWED.get(option, ()):
                self._refusal = f"this Control has had `{option} = {value}`, and aspcount counts only answer sets"

    def end_step(self) -> None:
        """Without the enumeration assumption, what a `solve` enumerates or adds in a callback is excluded for good."""
        self.begin_step()
        if not self._control.enable_enumeration_assumption:
            self._refusal = (
                "this Control has had `enable_enumeration_assumption = False`, so its solver may keep clauses that "
                "aspcount cannot see"
            )
