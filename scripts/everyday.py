"""Everyday problems with few states in a wide graph. Each has a plain encoding, and a count without ASP."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

State = TypeVar("State", bound=Hashable)
Numbers = tuple[int, ...]


@dataclass(frozen=True)
class Problem:
    """The encoding has the constant `n`, and `count` takes it."""

    name: str
    size: int
    count: Callable[[int], int]
    encoding: str


def walks(start: State, goal: State, steps: int, successors: Callable[[State], Iterable[State]]) -> int:
    ways = Counter([start])
    for _ in range(steps):
        before, ways = ways, Counter()
        for state, number in before.items():
            for successor in successors(state):
                ways[successor] += number
    return ways[goal]


def hanoi(steps: int) -> int:
    def moves(pegs: Numbers) -> Iterator[Numbers]:
        for disk, target in itertools.product(range(5), range(3)):
            if pegs[disk] != target and {pegs[disk], target}.isdisjoint(pegs[:disk]):
                yield (*pegs[:disk], target, *pegs[disk + 1 :])

    start: Numbers = (0,) * 5
    return walks(start, (2,) * 5, steps, moves)


def sliding_tiles(steps: int) -> int:
    def moves(tiles: Numbers) -> Iterator[Numbers]:
        gap = tiles.index(0)
        for cell, moved in enumerate(tiles):
            if abs(cell // 3 - gap // 3) + abs(cell % 3 - gap % 3) == 1:
                yield tuple({0: moved, moved: 0}.get(tile, tile) for tile in tiles)

    return walks(tuple(range(6)), tuple(range(6)), steps, moves)


def pancakes(steps: int) -> int:
    def flips(stack: Numbers) -> Iterator[Numbers]:
        return (stack[:depth][::-1] + stack[depth:] for depth in range(2, 7))

    return walks(tuple(range(6)), tuple(range(6))[::-1], steps, flips)


def secret_santa(couples: int) -> int:
    """By inclusion and exclusion. One giver of a couple can draw within it in four ways, and both in two."""
    ways = [1]
    for _ in range(couples):
        ways = [a - 4 * b + 2 * c for a, b, c in zip([*ways, 0, 0], [0, *ways, 0], [0, 0, *ways], strict=True)]
    return sum(number * math.factorial(2 * couples - wrong) for wrong, number in enumerate(ways))


def pairings(players: int) -> int:
    return math.prod(range(1, players, 2))


@cache
def graphs_with(degrees: Numbers) -> int:
    if not degrees:
        return 1
    first, *others = degrees
    rests = (
        [degree - (index in partners) for index, degree in enumerate(others)]
        for partners in itertools.combinations(range(len(others)), first)
    )
    return sum(graphs_with(tuple(sorted(filter(None, rest)))) for rest in rests)


@cache
def tournaments_with(wins: Numbers) -> int:
    if not wins:
        return 1
    first, *others = wins
    rests = (
        [needed - (index not in beaten) for index, needed in enumerate(others)]
        for beaten in itertools.combinations(range(len(others)), first)
    )
    return sum(tournaments_with(tuple(sorted(rest))) for rest in rests if min(rest, default=0) >= 0)


def deals(players: int) -> int:
    return int(math.factorial(5 * players) // math.factorial(5) ** players)


@cache
def workloads(tasks: int, workers: int = 12) -> int:
    if workers == 0:
        return int(tasks == 0)
    return sum(math.comb(tasks, own) * workloads(tasks - own, workers - 1) for own in range(2, min(5, tasks) + 1))


def latin_rectangles(columns: int) -> int:
    """Three rows, by the sum over the menage numbers and the derangements that Riordan has found."""

    def derangements(size: int) -> int:
        return sum((-1) ** fixed * math.perm(size, size - fixed) for fixed in range(size + 1))

    def menages(size: int) -> int:
        terms = (
            2 * size * math.comb(2 * size - k, k) // (2 * size - k) * math.factorial(size - k) for k in range(size + 1)
        )
        return sum(-term if k % 2 else term for k, term in enumerate(terms)) if size else 1

    return math.factorial(columns) * sum(
        math.comb(columns, k) * derangements(columns - k) * derangements(k) * menages(columns - 2 * k)
        for k in range(columns // 2 + 1)
    )


HANOI = """disk(1..5). peg(1..3). time(1..n). on(D,1,0) :- disk(D).
1 { move(D,P,T) : disk(D), peg(P) } 1 :- time(T).
moved(D,T) :- move(D,_,T).
on(D,P,T) :- move(D,P,T).
on(D,P,T) :- on(D,P,T-1), not moved(D,T), time(T).
:- move(D,P,T), on(E,P,T-1), E <= D.
:- moved(D,T), on(D,P,T-1), on(E,P,T-1), E < D.
:- disk(D), not on(D,3,n)."""

SLIDING_TILES = """cell(0..5). time(1..n). at(C,C,0) :- cell(C).
next(A,B) :- cell(A), cell(B), |A/3-B/3| + |A\\3-B\\3| = 1.
1 { slide(A,B,T) : next(A,B) } 1 :- time(T).
:- slide(A,B,T), not at(0,B,T-1).
at(X,B,T) :- slide(A,B,T), at(X,A,T-1).
at(0,A,T) :- slide(A,B,T).
touched(A,T; B,T) :- slide(A,B,T).
at(X,C,T) :- at(X,C,T-1), not touched(C,T), time(T).
:- cell(C), not at(C,C,n)."""

PANCAKES = """place(1..6). time(1..n). at(P,P,0) :- place(P).
1 { flip(2..6,T) } 1 :- time(T).
at(X,K+1-P,T) :- at(X,P,T-1), flip(K,T), P <= K.
at(X,P,T) :- at(X,P,T-1), flip(K,T), P > K.
:- place(P), not at(P,7-P,n)."""

SECRET_SANTA = """person(0..2*n-1).
1 { gives(A,B) : person(B), A/2 != B/2 } 1 :- person(A).
:- person(B), #count { A : gives(A,B) } != 1."""

PAIRINGS = """player(1..n). { match(A,B) } :- player(A), player(B), A < B.
:- player(A), #count { B : match(A,B); B : match(B,A) } != 1."""

CUBIC_GRAPHS = """node(1..n). { edge(A,B) } :- node(A), node(B), A < B.
:- node(A), #count { B : edge(A,B); B : edge(B,A) } != 3."""

TIED_LEAGUES = """team(1..n). 1 { beats(A,B); beats(B,A) } 1 :- team(A), team(B), A < B.
:- team(A), #count { B : beats(A,B) } != (n-1)/2."""

DEALS = """player(1..n). card(1..5*n). 1 { holds(P,C) : player(P) } 1 :- card(C).
:- player(P), #count { C : holds(P,C) } != 5."""

WORKLOADS = """task(1..n). worker(1..12). 1 { does(W,T) : worker(W) } 1 :- task(T).
:- worker(W), not 2 { does(W,T) : task(T) } 5."""

LATIN_RECTANGLES = """row(1..3). column(1..n). 1 { cell(R,C,1..n) } 1 :- row(R), column(C).
:- cell(R,C,V), cell(R,D,V), C < D.
:- cell(R,C,V), cell(S,C,V), R < S."""

PROBLEMS = [
    Problem("towers of Hanoi", 80, hanoi, HANOI),
    Problem("sliding tiles", 80, sliding_tiles, SLIDING_TILES),
    Problem("pancake flips", 40, pancakes, PANCAKES),
    Problem("secret Santa", 15, secret_santa, SECRET_SANTA),
    Problem("pairings", 40, pairings, PAIRINGS),
    Problem("cubic graphs", 20, lambda nodes: graphs_with((3,) * nodes), CUBIC_GRAPHS),
    Problem("tied leagues", 15, lambda teams: tournaments_with((teams // 2,) * teams), TIED_LEAGUES),
    Problem("card deals", 12, deals, DEALS),
    Problem("workloads", 40, workloads, WORKLOADS),
    Problem("Latin rectangles", 12, latin_rectangles, LATIN_RECTANGLES),
]
