"""Very deep, very long and very large values get an answer or an error, and never end the interpreter."""

import copy
import pickle
import subprocess
import sys

import clingo
import pytest


def nested(depth, width=1):
    term = clingo.Tuple_([clingo.String("é"), clingo.Supremum, clingo.Number(-4)])
    for level in range(depth):
        term = clingo.Function("f", [term] * width, level % 2 == 0)
    return term


@pytest.mark.parametrize(("depth", "width"), [(0, 1), (5000, 1), (80, 2)])
def test_a_symbol_of_any_depth_is_pickled_and_copied(depth, width):
    symbol = nested(depth, width)
    clones = [pickle.loads(pickle.dumps(symbol, protocol)) for protocol in (0, pickle.HIGHEST_PROTOCOL)]
    are_equal = [clone == symbol for clone in [*clones, copy.copy(symbol), copy.deepcopy(symbol)]]
    assert are_equal == [True] * 4


def test_another_process_reads_a_symbol_with_clingo_alone():
    script = "import pickle, sys; print(ascii(str(pickle.load(sys.stdin.buffer))), 'aspcount' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(nested(700)))
    assert printed.decode().split() == [ascii(str(nested(700))), "False"]


def test_a_string_that_is_no_utf8_is_pickled(tmp_path):
    (tmp_path / "p.lp").write_bytes(b'p("\xfc").')
    control = clingo.Control()
    control.load(str(tmp_path / "p.lp"))
    control.ground()
    [symbol] = [atom.symbol for atom in control.symbolic_atoms]
    assert pickle.loads(pickle.dumps(symbol)) == symbol


def test_a_symbol_that_release_0_3_0_has_pickled_is_read():
    old = b"cclingo.symbol\nFunction\n(Vp\n(lcclingo.symbol\nNumber\n(I7\ntRaI01\ntR."
    assert pickle.loads(old) == clingo.parse_term("p(7)")
