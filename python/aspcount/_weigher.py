"""Batches of weights, with gradients. Only this module needs numpy, and only once it is called."""

from __future__ import annotations

from collections.abc import Sized
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import LimitError, OptionsError
from ._settings import Limits, Settings

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

    from ._answer_sets import AnswerSets

    Floats = NDArray[numpy.float64]


class Weigher:
    """The weight of some answer sets as a function of the weights of some literals. `AnswerSets.weigher` makes one.

    It takes an array with a row for each example and a column for each literal, and gives `float64`s. A call takes the
    keywords of `Limits`, and releases the interpreter's lock.
    """

    def __init__(self, answer_sets: AnswerSets, literals: list[tuple[bytes, bool]], log: bool) -> None:
        self._arguments = answer_sets, literals, log
        self._columns = len(literals)
        self._native: _native.Weigher = answer_sets._native.weigher(literals, log)

    def __reduce__(self) -> tuple[Any, ...]:
        return Weigher, self._arguments

    def __call__(self, rows: ArrayLike, **limits: Unpack[Limits]) -> Floats:
        """The value of each row."""
        return self._weigh(rows, False, limits)[0]

    def with_gradients(self, rows: ArrayLike, **limits: Unpack[Limits]) -> tuple[Floats, Floats]:
        """The value of each row, and in the shape of `rows` its derivative by each weight."""
        return self._weigh(rows, True, limits)

    def _weigh(self, rows: ArrayLike, has_gradients: bool, limits: Limits) -> tuple[Floats, Floats]:
        import numpy

        with Settings(limits, Limits) as settings:
            self._reserve_arrays(rows, has_gradients, settings)
            array = numpy.asarray(rows)
            if array.dtype.kind not in "fiub":
                raise TypeError(f"the weights must be real numbers, and are of the type {array.dtype}")
            if array.ndim != 2 or array.shape[1] != self._columns:
                raise OptionsError(f"expected weights of the shape (rows, {self._columns}), and found {array.shape}")
            weights = array.astype(numpy.float64, copy=False).tobytes()
            values, gradients = self._native.weigh(weights, has_gradients, settings)
        return numpy.frombuffer(values), numpy.frombuffer(gradients).reshape(-1, self._columns)

    def _reserve_arrays(self, rows: Any, has_gradients: bool, settings: Settings) -> None:
        """Takes the arrays of a call out of its memory limit, before any of them is made."""
        import numpy

        length = len(rows) if isinstance(rows, Sized) and getattr(rows, "ndim", None) != 0 else 0
        # The weights, the values and the gradients each exist twice, once in Python and once in the native half.
        floats_per_row = 2 * (self._columns + 1 + (self._columns if has_gradients else 0))
        if not isinstance(rows, numpy.ndarray):
            floats_per_row += self._columns
        size = 8 * length * floats_per_row
        need = f"the arrays for {length:,} rows take {size >> 20:,} MiB"
        if settings.memory is not None:
            if size > settings.memory:
                raise LimitError(f"{need}, and the memory limit is {settings.memory >> 20} MiB; pass fewer rows a call")
            settings.memory -= size
        try:
            # This touches no page. The native half would end the process if the system refused it the memory.
            numpy.empty(size, numpy.uint8)
        except (MemoryError, ValueError):
            raise LimitError(f"{need}, which is more memory than the system gives; pass fewer rows a call") from None
