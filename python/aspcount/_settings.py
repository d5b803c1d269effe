"""The keyword arguments that all questions take."""

from __future__ import annotations

import math
import secrets
import sys
import time
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypedDict, TypeVar

import clingo

from ._arguments import flag, real, whole
from ._errors import LimitError, OptionsError, warn
from ._progress import Display, Listener, Progress, listener_for
from ._values import Atom, Literal, literals_of, name_of, names_of
from ._weights import WeightsLike, native_weights

MOST_THREADS = 1024
METHODS = ("auto", "tables", "search", "orders")
EXTERNAL_VALUES = {"true": True, "false": False, "free": None}

Part = TypeVar("Part")


class Limits(TypedDict, total=False):
    """What a question may spend, the building of its result included.

    `timeout` is in seconds. `memory` is in bytes, by default the command's share of what the machine has free.
    `threads` is by default the number of processors. `progress` is True for a bar, in a notebook too, or a function
    that gets a `Progress` ten times a second.
    """

    timeout: float | None
    memory: float | None
    threads: int | None
    progress: bool | Callable[[Progress], object]


class WeightOptions(Limits, total=False):
    """The limits, and how to take weights.

    A question that would have to leave out weights or probabilities raises `OptionsError`, unless `ignore_weights`
    takes the atoms that the input weighs as free choices. So does one whose probabilities would not come out as they
    are written, unless `normalize` lets each answer set weigh the probability of its world.
    """

    ignore_weights: bool
    normalize: bool


class Options(WeightOptions, total=False):
    """Those of `WeightOptions`, and which answer sets of a program are meant.

    `assume` picks among the optimal answer sets, and `require` adds constraints, which can change the optimum. Each
    takes a literal or several: `"a"`, `"not a"`, a symbol, or a pair of a symbol and a bool. `max_cost` takes all
    answer sets up to a cost, and `ignore_costs` all. With `project=True`, those that agree on `#project` or else
    on `#show` count once. `project` can also list atoms and signatures such as `"p/1"`, in place of what the program
    says. `externals` maps external atoms or signatures to True, False, or None for free. No count depends on `method`
    or `seed`; a seed of None is a fresh one. `subset` takes only the minimal or the maximal sets of the atoms that
    `project` is about, or those that `#heuristic` prefers.
    """

    assume: Literal | Iterable[Literal]
    require: Literal | Iterable[Literal]
    max_cost: int | Sequence[int] | None
    ignore_costs: bool
    project: bool | Atom | Iterable[Atom]
    subset: typing.Literal["min", "max", "heuristic"] | None
    externals: Mapping[Any, bool | str | None]
    method: typing.Literal["auto", "tables", "search", "orders"]
    seed: int | None


class Settings:
    """The keywords of one question, as the native half reads them. Within `with`, its progress is on display."""

    def __init__(
        self,
        keywords: Limits,
        allowed: type[Limits] = Options,
        weights: WeightsLike | None = None,
        seed: int | None = 0,
    ) -> None:
        self._started = time.monotonic()
        unknown = keywords.keys() - allowed.__annotations__.keys()
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        options = typing.cast(Options, keywords)
        self.weights = None if weights is None else native_weights(weights)
        self.assume = literals_of(options.get("assume", []), "assume")
        self.require = literals_of(options.get("require", []), "require")
        self.max_cost = _cost(options.get("max_cost"))
        self.ignore_costs = flag("ignore_costs", options.get("ignore_costs"))
        self.ignore_weights = flag("ignore_weights", options.get("ignore_weights"))
        self.normalize = flag("normalize", options.get("normalize"))
        self.project, self.project_on = _projection(options.get("project", False))
        self.subset = options.get("subset")
        if not isinstance(self.subset, (str, type(None))):
            raise TypeError(f"subset must be min, max or heuristic, and is {self.subset!r}")
        self.externals = _externals(options.get("externals", {}))
        self.method = options.get("method", "auto")
        if self.method not in METHODS:
            raise OptionsError(f"the method must be auto, tables, search or orders, and is {self.method!r}")
        seed = options.get("seed", seed)
        self.seed = secrets.randbits(64) if seed is None else whole("seed", seed, most=2**64 - 1)

        threads, timeout, memory = options.get("threads"), options.get("timeout"), options.get("memory")
        self.threads = None if threads is None else whole("threads", threads, 1, MOST_THREADS)
        self.timeout = None if timeout is None or timeout == math.inf else real("timeout", timeout)
        self.memory = None if memory is None else int(min(real("memory", memory), 2**62))
        self._display = Display()
        self.progress = self._listener(options.get("progress"))
        self.warn = warn

    def _listener(self, wanted: object) -> Listener | None:
        if callable(wanted):
            return listener_for(wanted)
        return listener_for(self._display.show) if flag("progress, if it is no function,", wanted) else None

    def __enter__(self) -> Settings:
        return self

    def __exit__(self, *_exception: object) -> None:
        self._display.clear()

    def count_time_so_far(self) -> None:
        """Leaves the native half only what remains of the timeout."""
        now = time.monotonic()
        if self.timeout is not None:
            self.timeout = max(self.timeout - (now - self._started), 0.0)
        self._started = now

    def names(self) -> list[bytes]:
        """All that the keywords name."""
        named = [name for name, _ in [*self.assume, *self.require, *self.externals]]
        return [*named, *(self.project_on or []), *(self.weights.names() if self.weights else [])]

    def within_limits(self, parts: Iterable[Part], size: Callable[[Part], int] = sys.getsizeof) -> Iterator[Part]:
        """The parts of a result as they are built, as long as the time and the memory last."""
        taken = 0
        for part in parts:
            taken += size(part)
            if self.memory is not None and taken > self.memory:
                raise LimitError(f"the result does not fit into the memory limit of {self.memory >> 20} MiB")
            if self.timeout is not None and time.monotonic() - self._started > self.timeout:
                raise LimitError(f"no answer within the time limit of {self.timeout:g}s")
            yield part


def _cost(bound: object) -> list[int] | None:
    if bound is None:
        return None
    levels = bound if isinstance(bound, Iterable) and not isinstance(bound, str) else [bound]
    return [whole("max_cost", level, -(2**127), 2**127 - 1) for level in levels]


def _projection(project: Any) -> tuple[bool, list[bytes] | None]:
    """Whether to project as the program says, or else on what."""
    if isinstance(project, (Iterable, clingo.Symbol)):
        return False, names_of(project, "project")
    return flag("project, if it lists no atoms,", project), None


def _externals(values: Mapping[Any, bool | str | None]) -> list[tuple[bytes, bool | None]]:
    def truth(value: bool | str | None) -> bool | None:
        if isinstance(value, str) and value in EXTERNAL_VALUES:
            return EXTERNAL_VALUES[value]
        return None if value is None else flag("a value in externals, unless it is None for free,", value)

    if not isinstance(values, Mapping):
        raise TypeError(f"externals must map atoms to True, False or None, and is {values!r}")
    return [(name_of(atom, "externals"), truth(value)) for atom, value in values.items()]
