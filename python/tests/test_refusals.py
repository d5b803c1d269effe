"""What a question would have to drop is refused, and the message names the keyword that goes on."""

import pickle
from fractions import Fraction

import pytest

import aspcount


def test_probabilities_are_used_or_refused():
    program = aspcount.ground("0.25::leak. query(leak).")
    for subject in [program, program.compile(), pickle.loads(pickle.dumps(program.compile()))]:
        with pytest.raises(aspcount.OptionsError, match="ignore_weights=True"):
            subject.count()
        assert subject.count(ignore_weights=True) == 2
        assert subject.weigh(aspcount.Weights().weight("leak", 3))["leak"] == Fraction(1, 2)


def test_a_world_with_several_answer_sets_needs_a_keyword():
    program = aspcount.ground("0.25::leak. { alarm } :- leak. query(leak).")
    for question in [program.weigh, program.sample, program.likeliest, program.estimate, program.compile]:
        with pytest.raises(aspcount.OptionsError, match="`credal`.*normalize=True"):
            question()
    assert program.compile(normalize=True).weigh()["leak"] == Fraction(2, 5)


def test_a_probability_needs_a_free_choice():
    program = aspcount.ground("1 { x; y } 1.")
    for subject in [program, program.compile()]:
        with pytest.raises(aspcount.OptionsError, match="no free choice"):
            subject.weigh({"x": 0.5, "y": 0.25})
        assert subject.weigh({"x": 0.5, "y": 0.25}, normalize=True)["x"] == Fraction(3, 4)
        assert subject.weigh(aspcount.Weights().alternatives({"x": 0.75, "y": 0.25})).total == 1


def test_there_is_no_optimum_where_none_is_sought():
    program = aspcount.ground("1 { x; y }. #minimize { 2: x; 3: y }.")
    assert program.optimum(max_cost=3) == (None, 2)
    assert program.compile(ignore_costs=True).cost is None
    verdict = program.check(["x", "y"], max_cost=3)
    assert (verdict, verdict.is_within_bound) == ((True, None), False)


def test_the_search_for_impossible_evidence_keeps_to_the_timeout():
    # Without its last piece of evidence, this is far too wide to weigh.
    program = aspcount.ground(
        "0.5::e(X,Y) :- X = 1..30, Y = 1..30. r(1). r(Y) :- r(X), e(X,Y). evidence(r(30)). evidence(never)."
    )
    with pytest.raises((aspcount.LimitError, aspcount.InputError)):
        program.weigh(timeout=0.2)


def test_a_formula_that_may_be_cut_off_is_read_on_trust(tmp_path):
    path = tmp_path / "short.cnf"
    path.write_text("p cnf 2 4\n1 2 0\n")
    with pytest.raises(aspcount.InputError, match="trust_file"):
        aspcount.load(path)
    with pytest.warns(UserWarning, match="there are 1"):
        assert pickle.loads(pickle.dumps(aspcount.load(path, trust_file=True))).count() == 3
