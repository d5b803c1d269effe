"""Very deep, very long and very large values get an answer or an error, and never end the interpreter."""

import copy
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import clingo
import pytest

import aspcount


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


FATAL_TEXTS = ["q(7\\0)", "q(7 \\ (2-2))", "q(7\\2**32)", "q(7\\4294967296)", "q(-2147483648/-1)", 'q("\\\\",7\\0)']
DEEP_TEXT = "q(" * 200_000 + "1" + ")" * 200_000
LONG_TEXT = "q(" + "0+" * 600_000 + "1)"


def program_showing(name, folder):
    (folder / "ground").write_text(f"asp 1 0 0\n1 1 1 1 0 0\n4 {len(name)} {name} 1 1\n0\n")
    return aspcount.load(folder / "ground")


def attached(text):
    control = clingo.Control()
    live = aspcount.attach(control)
    control.add(text)
    control.ground()
    return live


@pytest.mark.parametrize("text", [*FATAL_TEXTS, "q(4294967297)"])
def test_a_text_that_clingo_cannot_evaluate_is_no_term(text, tmp_path):
    assert aspcount.ground("{ q(1) }.").marginals().get(text) is None
    assert program_showing(text, tmp_path).marginals() == {clingo.String(text): 1}
    with pytest.raises(aspcount.OptionsError):
        attached("{ q(1) }.").count(assume=text)


@pytest.mark.parametrize("text", [DEEP_TEXT, LONG_TEXT], ids=["deep", "long"])
def test_a_term_beyond_the_limits_is_no_key_and_no_name(text, tmp_path):
    assert aspcount.ground("{ q(1) }.").marginals().get(text) is None
    for question in [program_showing(text, tmp_path).brave, lambda: attached("{ q(1) }.").count(assume=text)]:
        with pytest.raises(aspcount.LimitError, match="more than 1,000"):
            question()


def test_terms_within_the_limits_are_read(tmp_path):
    for name in ["q(" * 1000 + "1" + ")" * 1000, 'q("1/0\\\\' + "(" * 2000 + '")', "q(-2147483648,n12345678901)"]:
        assert list(program_showing(name, tmp_path).brave()) == [clingo.parse_term(name)]
    assert aspcount.ground("{ q(3,1) }.").marginals()["q(7 / 2, 7\\2)"] == 1


def test_a_weight_has_the_limits_of_a_weights_file():
    for weight in ["3e777777777", " 3E-7_777_777_777 ", "1e10001", Decimal("3e777777777"), "0." + "3" * 10_000]:
        with pytest.raises(aspcount.LimitError, match="10,000"):
            aspcount.Weights().weight("a", weight)
    for weight in ["1e-10000", Decimal("1e-10000")]:
        assert aspcount.ground("{ a }.").weigh({"a": weight})["a"] == Fraction(1, 10**10_000)
