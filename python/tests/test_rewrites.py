"""`explain` names each rewrite that is left to the user, and none that aspcount does by itself."""

import pytest

import aspcount

GRAPH = "v(1..7). { e(X,Y) } :- v(X), v(Y), X != Y. "
CLOSURE = GRAPH + "path(X,Y) :- e(X,Y). path(X,Z) :- path(X,Y), e(Y,Z). "
DOUBLE_CLOSURE = GRAPH + "path(X,Y) :- e(X,Y). path(X,Z) :- path(X,Y), path(Y,Z). "


def advice(source):
    return [line for line in aspcount.ground(source).explain().report.splitlines() if line.startswith("Rewrite: ")]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (CLOSURE + ":- 30 { path(X,Y) }.", "path/2 is a transitive closure"),
        (DOUBLE_CLOSURE + ":- 30 { path(X,Y) }.", "path/2 is a transitive closure"),
        (GRAPH + "at(1,0). at(Y,T+1) :- at(X,T), e(X,Y), T < 9. :- not at(7,_).", "at/2 follows the same edges"),
        ("{ x }. a; b. w :- a, x. w :- b. a :- w. b :- w. :- not w.", "is on a head cycle"),
        ("{ buy(1..20) }. :- #sum { I*I*37+1,I : buy(I) } > 50000.", "a bound on buy/1 tells 50001 sums"),
        (
            "v(1..26). { e(X,Y) } :- v(X), v(Y), X != Y. r(1). r(Y) :- r(X), e(X,Y). :- v(X), not r(X).",
            "25 constraints demand the recursive r/1",
        ),
    ],
)
def test_each_shape_gets_its_advice(source, expected):
    (line,) = advice(source)
    assert expected in line


@pytest.mark.parametrize(
    "source",
    [CLOSURE + ":- path(X,X).", DOUBLE_CLOSURE + ":- path(X,X).", "{ p(1..9) }. :- p(X), p(Y), X < Y."],
)
def test_what_is_rewritten_gets_none(source):
    assert advice(source) == []


GRID = "v((1..3,1..6)). link((X,Y),(X+1,Y)) :- v((X,Y)), X < 3. link((X,Y),(X,Y+1)) :- v((X,Y)), Y < 6. "
ORIENTED = GRID + "{ e(X,Y); e(Y,X) } = 1 :- link(X,Y). "
UNDIRECTED = GRID + "{ on(X,Y) } :- link(X,Y). e(X,Y) :- on(X,Y). e(Y,X) :- on(X,Y). "


@pytest.mark.parametrize("step", ["path(X,Y), e(Y,Z)", "e(X,Y), path(Y,Z)", "path(X,Y), path(Y,Z)"])
@pytest.mark.parametrize(
    ("edges", "with_closure", "without"),
    [
        (ORIENTED, ":- path(X,X).", "#edge (X,Y) : e(X,Y)."),
        (UNDIRECTED, ":- v(X), v(Y), not path(X,Y).", "r((1,1)). r(Y) :- r(X), e(X,Y). :- v(X), not r(X)."),
    ],
)
def test_a_closure_as_clingo_grounds_it_becomes_one_check(step, edges, with_closure, without):
    program = aspcount.ground(f"{edges} path(X,Y) :- e(X,Y). path(X,Z) :- {step}. {with_closure}")
    assert program.explain().width <= 8
    assert program.count() == aspcount.ground(edges + without).count()
