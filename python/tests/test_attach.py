"""A live Control, against its own enumeration."""

import pickle
import random
from collections import Counter

import clingo
import clingo.ast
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


A, B, C, E = map(clingo.Function, "abce")


def ground(control, text):
    part = f"part{random.getrandbits(60)}"
    control.add(part, [], text)
    control.ground([(part, [])])


def in_backend(change):
    """`change` gets the backend and the atoms of a, b, c and e."""

    def apply(control):
        with control.backend() as backend:
            change(backend, *map(backend.add_atom, [A, B, C, E]))

    return apply


def fresh_external(value):
    def change(backend, a, *_):
        atom = backend.add_atom()
        backend.add_external(atom, value)
        backend.add_rule([], [a, -atom])

    return in_backend(change)


def acyclic(backend, a, b, *_):
    backend.add_acyc_edge(1, 2, [a])
    backend.add_acyc_edge(2, 1, [b])


CHANGES = {
    "assign_external": lambda control: control.assign_external(E, None),
    "assign_external by a negative literal": lambda control: control.assign_external(
        -control.symbolic_atoms[E].literal, False
    ),
    "assign_external of no external": lambda control: control.assign_external(clingo.Function("d"), True),
    "assign_external of no atom": lambda control: control.assign_external(clingo.Function("z"), True),
    "release_external": lambda control: control.release_external(E),
    "release_external of no atom": lambda control: control.release_external(clingo.Function("z")),
    "remove_minimize": lambda control: control.remove_minimize(),
    "add_project": lambda control: control.add_project([B, clingo.Function("z")]),
    "replace_project": lambda control: control.replace_project([C]),
    "remove_project": lambda control: control.remove_project(),
    "cleanup": lambda control: control.cleanup(),
    "solve": lambda control: control.solve(assumptions=[(A, True)]),
    "ground minimize": lambda control: ground(control, f":~ not b. [1,{random.getrandbits(30)}]"),
    "ground project": lambda control: ground(control, "#project b."),
    "Backend.add_rule": in_backend(lambda backend, a, b, *_: backend.add_rule([], [-a, -b])),
    "Backend.add_weight_rule": in_backend(
        lambda backend, a, b, c, _: backend.add_weight_rule([], 3, [(a, 2), (b, 1), (c, 1)])
    ),
    "Backend.add_minimize": in_backend(lambda backend, a, *_: backend.add_minimize(1, [(-a, 2)])),
    "Backend.add_project": in_backend(lambda backend, _a, b, *_: backend.add_project([b])),
    "Backend.add_external": in_backend(lambda backend, *atoms: backend.add_external(atoms[3], clingo.TruthValue.True_)),
    "Backend.add_external of no symbol": fresh_external(clingo.TruthValue.Free),
    "Backend.add_assume": in_backend(lambda backend, _a, b, *_: backend.add_assume([b])),
    "Backend.add_heuristic": in_backend(
        lambda backend, a, *_: backend.add_heuristic(a, clingo.HeuristicType.Level, 1, 1, [])
    ),
    "Backend.add_acyc_edge": in_backend(acyclic),
}


@pytest.mark.parametrize("project", [False, True])
@pytest.mark.parametrize("seed", range(150))
def test_it_follows_every_method_that_changes_the_program(seed, project):
    rng = random.Random(seed)
    control = clingo.Control(["0", "--opt-mode=optN", "--warn=none", "--eq=0", *(["--project"] if project else [])])
    live = aspcount.attach(control)
    ground(control, "{ a; b; c }. #external e. d :- e, a. d :- b, c. :~ c. [1] #project a. #project d.")
    names = [list(CHANGES)[seed % len(CHANGES)], *rng.sample(list(CHANGES), 4)]
    rng.shuffle(names)
    for name in names:
        if control.symbolic_atoms[E] is None and name.endswith("negative literal"):
            continue
        CHANGES[name](control)
        if rng.random() < 0.6 or name == names[-1]:
            counts = [live.count(project=project) for _ in range(2)]
            assert counts == [sum(enumerated(control).values())] * 2, names


def test_it_follows_files(tmp_path):
    (tmp_path / "p.aspif").write_text("asp 1 0 0\n1 1 2 1 2 0 0\n4 1 a 1 1\n4 1 b 1 2\n0\n")
    (tmp_path / "p.lp").write_text("{ c } :- a.")
    control = clingo.Control(["0"])
    live = aspcount.attach(control)
    control.load_aspif([str(tmp_path / "p.aspif")])
    control.load(str(tmp_path / "p.lp"))
    control.ground()
    assert Counter(map(frozenset, live.answer_sets())) == enumerated(control) and live.count() == 6


def test_it_refuses_what_it_cannot_follow():
    def theory(control):
        with control.backend() as backend:
            backend.add_theory_atom(backend.add_theory_term_string("t"), [])

    for change, error, message in [
        (lambda control: control.register_propagator(clingo.Propagator()), aspcount.OptionsError, "propagator"),
        (lambda control: control.register_observer(clingo.Observer(), True), aspcount.OptionsError, "replace=True"),
        (theory, aspcount.UnsupportedError, "theory"),
    ]:
        control = clingo.Control()
        live = aspcount.attach(control)
        change(control)
        with pytest.raises(error, match=message):
            live.count()


@pytest.mark.parametrize(
    ("first", "second", "is_followed"),
    [
        ("{ a }.", "{ b }. #show b/0.", False),
        ("{ a }. #show.", "#show a/0.", False),
        ("{ a; h }. #show a/0.", "{ b }. #show a/0. #show b/0. % #show h/0.", True),
        ("{ a }.", "#show t : a.", True),
    ],
)
def test_a_later_show_is_followed_or_refused(first, second, is_followed):
    control = clingo.Control(["0"])
    live = aspcount.attach(control)
    ground(control, first)
    live.count()
    ground(control, second)
    assert live.count() == sum(enumerated(control).values())
    if is_followed:
        assert live.brave() == set().union(*enumerated(control))
    else:
        with pytest.raises(aspcount.OptionsError, match="#show"):
            live.brave()


def test_hidden_atoms_outlast_a_cleanup_and_a_pickle():
    control = clingo.Control(["0"])
    live = aspcount.attach(control)
    ground(control, "{ a; b; p(1..2) }. :- a. #show b/0.")
    assert live.count(assume="not a") == 8
    control.solve()
    ground(control, "{ d }.")
    assert (live.count(assume="not a"), live.count(project="p/1")) == (16, 4)
    assert pickle.loads(pickle.dumps(live)).count(assume="d") == 8


def attached(text, *flags):
    control = clingo.Control(["0", "--opt-mode=optN", *flags])
    live = aspcount.attach(control)
    ground(control, text)
    return control, live


def test_options_are_looked_at_in_each_question():
    control, live = attached("{ a; b; c }. :~ a. [1] #show a/0. #show b/0.", "--heuristic=Domain", "--dom-mod=neg,show")
    solving = control.configuration.solve
    for option, value, keyword in [("enum_mode", "domRec", "subset"), ("opt_mode", "enum,1", "max_cost")]:
        before = getattr(solving, option)
        setattr(solving, option, value)
        with pytest.raises(aspcount.OptionsError, match=keyword):
            live.count()
        setattr(solving, option, before)
        assert live.count() == 4
    solving.opt_mode = "ignore"
    assert live.optimum() == pickle.loads(pickle.dumps(live)).optimum() == ((), 8)
    solving.project = "auto"
    assert live.count(project=True) == 4
    for refused in [live.count, lambda: pickle.dumps(live)]:
        with pytest.raises(aspcount.OptionsError, match="project=True"):
            refused()


def test_it_refuses_a_single_shot():
    with pytest.raises(aspcount.OptionsError, match="single-shot"):
        aspcount.attach(clingo.Control(["--single-shot"]))


def test_a_removal_through_the_class_reaches_only_its_own_control():
    (control, live), (_, other) = attached("{ a }. :~ a. [1]"), attached("{ a }. :~ a. [1]")
    clingo.Control.remove_minimize(control)
    assert (live.count(), other.count()) == (2, 1)


def test_a_late_show_is_heard_in_a_syntax_tree_and_stops_a_projection():
    control, live = attached("{ a; b; c }.")
    assert live.count(project=True) == 8
    with clingo.ast.ProgramBuilder(control) as builder:
        clingo.ast.parse_string("#show c/0.", builder.add)
    assert live.count() == 8
    for options in [{"project": True}, {"subset": "max"}]:
        with pytest.raises(aspcount.OptionsError, match="#show c/0"):
            live.count(**options)


@pytest.mark.parametrize(
    ("definition", "count"), [("e :- c.", None), ("e :- 1 { b; c }.", None), ("e :- a. e :- d. d :- e.", 2)]
)
def test_an_external_may_be_defined_later_unless_that_closes_a_loop(definition, count):
    control, live = attached("#external e. { a }. b :- e. c :- b. c :- a.")
    assert live.count() == 2
    ground(control, definition)
    if count is None:
        with pytest.raises(aspcount.OptionsError, match="positive loop"):
            live.count()
    else:
        assert live.count() == sum(enumerated(control).values()) == count


def test_it_refuses_a_value_that_clingo_would_give_to_an_equivalent_external():
    control, live = attached("#external e. #external a. a :- e.")
    control.assign_external(E, None)
    assert live.count() == 2
    control.release_external(A)
    with pytest.raises(aspcount.OptionsError, match="also has a rule"):
        live.count()


def test_it_refuses_a_free_external_with_a_rule_and_no_symbol():
    control, live = attached("{ a }.")
    with control.backend() as backend:
        external, other = backend.add_atom(), backend.add_atom()
        backend.add_external(external, clingo.TruthValue.Free)
        backend.add_rule([external], [other, -other])
    with pytest.raises(aspcount.OptionsError, match="also has a rule"):
        live.count()
