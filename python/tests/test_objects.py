"""The objects behave as Python's own do: among threads, in a fork, through pickle, and with wrong arguments."""

import copy
import math
import multiprocessing
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import clingo
import numpy
import pytest
from clingo import Function

import aspcount

HIDDEN = '{ p(1..6) }. q :- p(1), p(2). -r("é",(1,),#sup) :- q. #show q/0. #show -r/3.'
START_METHODS = [method for method in multiprocessing.get_all_start_methods() if method != "forkserver"]


def test_threads_share_a_program_and_ask_for_different_hidden_atoms():
    control = clingo.Control()
    live = aspcount.attach(control)
    control.add(HIDDEN)
    control.ground()
    for program in [aspcount.ground(HIDDEN), live]:
        with ThreadPoolExecutor(8) as pool:
            counts = pool.map(lambda turn, program=program: program.count(assume=f"p({turn % 6 + 1})"), range(120))
            assert list(counts) == [32] * 120


@pytest.mark.parametrize("method", START_METHODS)
def test_programs_and_results_go_through_a_pool(method):
    program = aspcount.ground(HIDDEN)
    assert program.count(threads=2) == 64
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(aspcount.Program.brave, [program] * 3) == [program.brave()] * 3
        assert pool.apply(aspcount.AnswerSets.marginals, [program.compile()]).total == 64


def test_all_can_be_pickled_and_copied(tmp_path):
    (tmp_path / "f").write_text("c 1 Timer\np cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 3\n")
    program, formula = aspcount.ground(HIDDEN), aspcount.load(tmp_path / "f", names=True)
    weights = aspcount.Weights.parse("2 p(3)").probability("p(1)", 0.25).alternatives({"p(4)": 0.5, "p(5)": 0.1})
    results = [program.weigh(weights), program.marginals(), program.costs(), program.optimum(), program.estimate()]
    results += [program.likeliest(weights), program.explain(), program.decompose(), program.sample(3)]
    for clone in [lambda thing: pickle.loads(pickle.dumps(thing)), copy.deepcopy]:
        assert clone(program).weigh(clone(weights), query="p/1") == program.weigh(weights, query="p/1")
        assert (
            clone(program.compile(weights=weights).assuming("q")).weigh().total
            == program.weigh(weights, assume="q").total
        )
        assert clone(formula).marginals()["Timer"] == 6
        assert clone(results) == results and clone(results)[0].total == results[0].total


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="it lists the open files")
def test_a_program_keeps_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    before = len(os.listdir("/proc/self/fd"))
    programs = [aspcount.ground(HIDDEN) for _ in range(20)]
    assert (len(os.listdir("/proc/self/fd")), os.listdir(tmp_path)) == (before, [])
    assert programs[0].count(assume="p(3)") == 32


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_fork_follows_its_own_control_and_spoils_nothing():
    control = clingo.Control()
    live = aspcount.attach(control)
    control.add("{ a; b }. p(1..5000). #program more. :- a.")
    control.ground()
    listing = aspcount.ground("{ p(1..20) }.").answer_sets()
    child = os.fork()
    if child == 0:
        count = 0
        try:
            with pytest.raises(aspcount.OptionsError, match="process"):
                next(listing)
            assert live.count() == 4
            control.ground([("more", [])])
            count = live.count()
        finally:
            os._exit(count)
    assert (os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), live.count()) == (2, 4)


@pytest.mark.parametrize(
    "keyword",
    [
        *({"project": value} for value in [2, 1.5, [None]]),
        *({"externals": value} for value in [["e"], {"e": "yes"}, {"e": 2}]),
        *({"timeout": value} for value in ["1", -1, math.nan]),
        *({"threads": value} for value in [0, 1.5, "2"]),
        *({"assume": value} for value in [None, [1.5], b"a", True]),
        {"memory": "1G"}, {"seed": -1}, {"max_cost": "1"}, {"ignore_costs": "no"}, {"progress": "yes"}, {"method": 1},
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_argument_is_named(keyword):
    with pytest.raises((TypeError, aspcount.OptionsError), match=next(iter(keyword))):
        aspcount.ground("{ a }. #external e.").count(**keyword)


def test_numbers_come_in_many_types():
    program = aspcount.ground("1 { d(0..2) } 1. odd :- d(1).")
    assert program.count(memory=1e9, threads=numpy.int64(1), timeout=math.inf, project=["odd"]) == 2
    for number in [numpy.float32(0.3), numpy.float64(0.3), numpy.array(0.3), Decimal("0.3"), "3/10"]:
        assert aspcount.ground("{ a }.").weigh({"a": number})["a"] == Fraction(3, 10)
    rounded = aspcount.Weights().alternatives({"d(0)": 0.1, "d(1)": 0.2, "d(2)": 0.7000000000000001})
    assert program.weigh(rounded)["odd"] == Fraction(1, 5)
    with pytest.raises(aspcount.OptionsError, match="has had one"):
        aspcount.Weights({"b": 0.3}).probability("b", 0.3)


def test_results_take_texts_as_keys():
    marginals = aspcount.ground("{ p(1,2) }.").marginals()
    assert marginals["p(1, 2)"] == marginals.get("p(1,2)") == marginals[clingo.parse_term("p(1,2)")] == 1
    assert "p(1,2)" in marginals and "é" not in marginals and marginals.get("q", 7) == 7
    with pytest.raises(KeyError, match="'q'"):
        marginals["q"]


def test_an_atom_that_is_never_derived_can_be_assumed():
    with pytest.warns(UserWarning, match="does not occur"):
        program = aspcount.ground("{ a }. b :- not b, d. d :- c. #show a/0.")
    assert program.count(assume="not b") == 2 and program.brave() == {Function("a")}


def test_a_seed_of_none_is_fresh():
    program = aspcount.ground("{ p(1..80) }.")
    for answers in [program, program.compile()]:
        assert answers.sample() == answers.sample() and answers.sample(seed=None) != answers.sample(seed=None)


def test_long_numbers_have_a_short_form_and_bounds_enclose_them():
    program = aspcount.ground("{ p(1..20000) }. :- p(1), p(2). #show.")
    interval = program.estimate()
    assert interval.lower < 3 * 2**19998 < interval.upper
    for result in [program.optimum(), interval, program.costs(), program.likeliest()]:
        assert "e+6020" in repr(result)


def test_the_limits_hold_while_the_result_is_built():
    program = aspcount.ground("{ p(1..200) }.")
    with pytest.raises(aspcount.LimitError, match="time"):
        program.sample(10**9, timeout=0.2)
    with pytest.raises(aspcount.LimitError, match="memory"):
        program.sample(10**9, memory=30 << 20)


def test_notes_are_warnings_at_the_line_of_the_call():
    with pytest.warns(UserWarning, match="external atom that is false") as heard:
        assert aspcount.ground("#external e.").count(require="e") == 0
    assert heard[0].filename == __file__


def test_the_pickles_of_release_0_3_0_still_open():
    # That release has written this file. Never write it again.
    old = pickle.loads((Path(__file__).parent / "data" / "release-0.3.0.pickle").read_bytes())
    assert old["program"].count() == old["answer sets"].count() == 6
    assert old["program"].weigh(old["weights"])["a"] == Fraction(1, 7)
    expected = {"p(0.25)": Fraction(3, 20), "q('New York')": Fraction(1, 2)}
    assert {name: old["probabilistic"].weigh()[name] for name in expected} == expected
