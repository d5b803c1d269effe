"""A live Control, against its own enumeration."""

import random
from collections import Counter

import clingo
import pytest

import aspcount


def enumerated(control):
    with control.solve(yield_=True) as models:
        return Counter(frozenset(m.symbols(shown=True)) for m in models if m.optimality_proven or not m.cost)


def random_step(rng, step, older, externals):
    """Rules for some new atoms, which may read all older ones."""
    new = [f"p({step},{index})" for index in range(rng.randint(1, 3))]

    def body(atoms):
        return ", ".join(rng.choice(["", "", "not "]) + rng.choice(atoms) for _ in range(rng.randint(1, 2)))

    readable = older + new + externals
    rules = [f"{{ {new[0]} }}.", *(f"{rng.choice(new)} :- {body(readable)}." for _ in range(rng.randint(0, 4)))]
    if rng.random() < 0.2:
        rules.append(f"{' ; '.join(new)} :- {body(readable)}.")
    if rng.random() < 0.3:
        rules.append(f":- {body(readable)}, {body(readable)}.")
    if rng.random() < 0.2:
        rules.append(f":~ {body(readable)}. [{rng.randint(-1, 2)}@{rng.randint(0, 1)},{step}]")
    if rng.random() < 0.04:
        rules.append(f":- {new[0]}. :- not {new[0]}.")
    if externals and rng.random() < 0.2:
        # An external gets its rule later. Negation keeps that from closing a loop across steps, which clingo forbids.
        rules.append(f"{externals.pop(0)} :- not {new[0]}.")
    if rng.random() < 0.6:
        externals.append(f"e({step})")
        rules.append(f"#external e({step}).")
    older += new
    return "\n".join(rules)


@pytest.mark.parametrize("seed", range(150))
def test_it_follows_random_steps_externals_and_conflicts(seed):
    rng, older, externals = random.Random(seed), [], []
    control = clingo.Control(["0", "--opt-mode=optN", "--warn=none", "--eq=0"])
    live = aspcount.attach(control)
    for step in range(6):
        control.add(f"step{step}", [], random_step(rng, step, older, externals))
        control.ground([(f"step{step}", [])])
        for external in list(externals):
            if rng.random() < 0.5:
                control.assign_external(clingo.parse_term(external), rng.choice([True, False, None]))
            elif rng.random() < 0.1:
                control.release_external(clingo.parse_term(external))
                externals.remove(external)
        if rng.random() < 0.3:
            control.solve(assumptions=[(clingo.parse_term(f"p({step},0)"), True)])
        if rng.random() < 0.8:
            listed, count = Counter(map(frozenset, live.answer_sets())), live.count()
            assert (listed, count) == (enumerated(control), sum(listed.values()))


@pytest.mark.parametrize("text", ["a.", "#show t.", ":- .", ""])
def test_it_refuses_a_control_that_has_grounded(text):
    control = clingo.Control()
    control.add("base", [], text)
    control.ground([("base", [])])
    with pytest.raises(aspcount.OptionsError, match="too late"):
        aspcount.attach(control)


def test_a_conflict_in_grounding_is_not_taken_for_the_step_before():
    control = clingo.Control()
    live = aspcount.attach(control)
    control.add("base", [], "{ a }. #show. #program more. :- .")
    control.ground([("base", [])])
    assert (live.count(), live.count(assume="a")) == (2, 1)
    control.ground([("more", [])])
    assert (live.count(), live.count(assume="a")) == (0, 0)
