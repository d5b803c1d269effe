"""Batches of weights, and gradients."""

import itertools
import math
import pickle
import re
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy
import pytest

import aspcount

LITERALS = ["d(0)", "d(1)", "not d(2)", "odd"]


@pytest.fixture(scope="module")
def digits():
    return aspcount.ground("1 { d(0..2) } 2. odd :- d(1).").compile()


def by_hand(digits, row):
    sets = [{str(atom) for atom in answer} for answer in digits]
    holds = lambda literal, atoms: literal[4:] not in atoms if literal.startswith("not ") else literal in atoms  # noqa: E731
    return sum(math.prod(w for literal, w in zip(LITERALS, row) if holds(literal, atoms)) for atoms in sets)


def test_values_and_gradients_are_those_of_the_listed_answer_sets(digits):
    rows = numpy.array(list(itertools.product([0, 0.5, -2], repeat=4)))
    values, gradients = digits.weigher(LITERALS).with_gradients(rows)
    assert values.tolist() == [by_hand(digits, row) for row in rows]
    # The value is linear in each weight, so a difference is exact.
    for column, step in enumerate(numpy.eye(4)):
        assert gradients[:, column].tolist() == [by_hand(digits, row + step) - by_hand(digits, row) for row in rows]


def test_any_type_and_strides_give_the_same(digits):
    weigh, rows = digits.weigher(LITERALS), numpy.arange(80.0).reshape(10, 8)
    expected = [by_hand(digits, row) for row in rows[::-2, ::2]]
    for same in (rows, rows.astype("float32"), rows.astype(">f8"), numpy.asfortranarray(rows), rows.astype(int)):
        assert weigh(same[::-2, ::2]).tolist() == expected
    assert pickle.loads(pickle.dumps(weigh))(rows[::-2, ::2].tolist()).tolist() == expected
    assert weigh.with_gradients(numpy.empty((0, 4)))[1].shape == (0, 4)


def test_logarithms_reach_beyond_floats():
    atoms = [f"p({index})" for index in range(1, 2001)]
    free = aspcount.ground("{ p(1..2000) }.").compile()
    values, gradients = free.weigher(atoms, log=True).with_gradients(numpy.full((1, 2000), math.log(3)))
    assert values[0] == pytest.approx(2000 * math.log(4)) and numpy.allclose(gradients, 0.75)
    with pytest.raises(aspcount.OptionsError, match="logarithms"):
        free.weigher(atoms)(numpy.full((1, 2000), 3.0))


@pytest.mark.parametrize("rows", [[1, 2, 3, 4], [[1, 2]], [[[1, 2, 3, 4]]], [[1, 2, math.nan, 4]], [[math.inf] * 4]])
def test_a_wrong_shape_or_no_number_is_an_error(digits, rows):
    with pytest.raises(aspcount.OptionsError, match="expected"):
        digits.weigher(LITERALS)(rows)


def test_the_arrays_count_against_the_memory_limit_before_they_are_made(digits):
    weigh, row = digits.weigher(LITERALS), [0.25] * 4
    many, endless = [row] * 10**6, numpy.broadcast_to(row, (10**15, 4))
    tracemalloc.start()
    try:
        for call, rows in itertools.product([weigh, weigh.with_gradients], [many, endless[: 10**6]]):
            with pytest.raises(aspcount.LimitError, match="memory limit"):
                call(rows, memory=50 << 20)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()
    with pytest.raises(aspcount.LimitError, match="memory"):
        weigh(endless)
    assert weigh.with_gradients(many[:1000], memory=50 << 20)[0].tolist() == [by_hand(digits, row)] * 1000


def test_only_a_call_needs_numpy():
    script = "import sys, aspcount; aspcount.ground('{a}.').compile().weigher(['a']); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_example_learns_the_probabilities():
    example = Path(__file__).parents[1] / "examples" / "learning.py"
    printed = subprocess.run([sys.executable, example], check=True, capture_output=True, text=True).stdout
    pairs = re.findall(r": (\S+) \(truly (\S+)\)", printed)
    assert len(pairs) == 3 and all(abs(float(learned) - float(true)) <= 0.03 for learned, true in pairs)


def test_a_weigher_keeps_the_probabilities_that_it_is_not_given():
    worlds = aspcount.ground("0.5::a. 0.8::b :- a. 0.2::c; 0.3::d.").compile()
    assert worlds.assuming("b").weigher(["a", "not a"])([[0.25, 0.75]]).tolist() == pytest.approx([0.2])
    assert worlds.weigher(["b"])([[2.0]]).tolist() == pytest.approx([1.4])
    assert worlds.weigher(["c"])([[0.1]]).tolist() == pytest.approx([0.9])
    weighted = aspcount.ground("{ a; b }.").compile(weights={"a": 0.5, "b": 0.25}).assuming("b")
    assert weighted.weigher(["a", "not a"])([[1.0, 3.0]]).tolist() == [1.0]


def test_the_largest_floats_are_weights():
    weigher = aspcount.ground("{ a; b }.").compile().assuming("a", "b").weigher(["a", "b"])
    assert weigher([[1.5e308, 1e-308]]).tolist() == pytest.approx([1.5])
