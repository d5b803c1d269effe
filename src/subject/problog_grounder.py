"""Grounds a program with ProbLog, for `python -c`. It reads a request in JSON, and writes aspif or a fault in JSON.

ProbLog's ground formula has atoms, conjunctions and disjunctions, and cycles that pass through no negation. As rules
these have one answer set for each choice of the atoms. `src/probabilistic/helpers.rs` says how the choices, the queries
and the evidence are named.
"""

from __future__ import annotations

import sys

# The empty entry stands for the working folder, where a `problog.py` may be anything.
sys.path[:] = filter(None, sys.path)

import contextlib  # noqa: E402
import json  # noqa: E402
import operator  # noqa: E402
import os  # noqa: E402
import re  # noqa: E402
from collections import Counter  # noqa: E402
from fractions import Fraction  # noqa: E402
from typing import Any, NoReturn  # noqa: E402

# What the program prints must not get into the reply.
REPLY = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
REQUEST = json.load(sys.stdin.buffer)

DECIMAL = re.compile(r"\d*\.?\d+(?:[eE][+-]?\d{1,4}\b)?")
# The predicates that ProbLog makes for negated heads and for its libraries.
INTERNAL = re.compile(r"^_|_[pn]$")
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

# The bytes that Python and ProbLog take before they have read anything.
BASE_MEMORY = 64 << 20


def reply(text: str) -> NoReturn:
    """Ends without taking a large formula apart first."""
    REPLY.write(text.encode(errors="replace"))
    REPLY.flush()
    sys.stdout.flush()
    os._exit(0)


def fail(kind: str, message: str, place: tuple[str, int | None] = ("", None)) -> NoReturn:
    reply(json.dumps({"kind": kind, "message": message, "file": place[0], "line": place[1]}))


try:
    from problog.engine import DefaultEngine
    from problog.errors import ProbLogError
    from problog.formula import LogicFormula
    from problog.logic import Constant, Term
    from problog.program import ExtendedPrologFactory, PrologString, SimpleProgram
except ImportError:
    fail("missing", "")


class ExactFactory(ExtendedPrologFactory):  # type: ignore[misc]
    """ProbLog rounds each decimal to 15 places. This keeps the one that was written beside that."""

    def __init__(self, identifier: int = 0) -> None:
        super().__init__(identifier=identifier)
        self.text = REQUEST["files"][identifier]["text"] if identifier < len(REQUEST["files"]) else ""

    def build_constant(self, value: object, location: int | None = None) -> Any:
        constant = super().build_constant(value, location=location)
        if isinstance(value, float) and abs(value) < float("inf"):
            written = DECIMAL.match(self.text, location or 0)
            constant.exact = Fraction(written[0] if written and float(written[0]) == value else repr(value))
        return constant


def exact_value(term: Any) -> Fraction:
    """Sums, products and quotients are exact. Other functions have the value that ProbLog gives them."""
    name = str(term.functor).strip("'")
    if hasattr(term, "exact"):
        return Fraction(term.exact)
    if term.arity == 2 and name in OPERATORS:
        return Fraction(OPERATORS[name](*map(exact_value, term.args)))
    value = float(term)
    # What `is` has made of 1/3 is rounded too.
    simple = Fraction(value).limit_denominator(10**6)
    return simple if abs(simple - Fraction(value)) < 1e-15 * bool(simple) else Fraction(repr(value))


def string(text: object) -> str:
    return '"' + str(text).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


class Grounder:
    """Grounds the request, and writes the formula."""

    def __init__(self) -> None:
        self.engine = DefaultEngine()
        self.program = SimpleProgram()
        self.database = self.program
        self.formula = LogicFormula()
        self.lines: list[str] = []
        self.clause_locations: dict[int, Any] = {}
        self.file_numbers: dict[str, int] = {}

    def place(self, location: Any) -> tuple[str, int | None]:
        """The user's name for the file of a `location`, which is a term's or an error's, and the line."""
        files = REQUEST["files"]
        with contextlib.suppress(TypeError, IndexError, ValueError):
            path, line, _ = location if len(location) == 3 else self.database.lineno(location)
            return {file["path"]: file["name"] for file in files}.get(path, path or files[0]["name"]), line
        return files[0]["name"], None

    def load(self) -> None:
        self.program.source_files = [file["path"] for file in REQUEST["files"]]
        self.program.source_parent = [None for _ in REQUEST["files"]]
        self.program.source_root = os.path.dirname(self.program.source_files[0])
        self.program.line_info = []
        self.program.extra_info["factory"] = ExactFactory()
        for number, file in enumerate(REQUEST["files"]):
            source = PrologString(file["text"], factory=ExactFactory(), identifier=number)
            self.program.line_info += source.line_info
            try:
                for clause in source:
                    self.program += clause
            except ProbLogError as error:
                fail("malformed", error.base_message, (file["name"], self.place(error.location)[1] or 1))
        self.database = self.engine.prepare(self.program)
        choices = (node for node in self.database.iter_nodes() if type(node).__name__ == "choice")
        self.clause_locations = {node.group: node.location for node in choices}

    def instances(self, goal: Any) -> list[tuple[Any, int | None]]:
        """Grounds `goal`, and returns its instances, each with its node."""
        label = object()
        self.engine.ground(self.database, goal, self.formula, label=label)
        return list(self.formula.get_names(label))

    def ground_named(self, text: str) -> list[tuple[Any, int | None]]:
        """The instances of what a question names, which means what it would in `query(...)`."""
        signature = re.fullmatch(r"\s*(\w+)\s*/\s*(\d{1,4})\s*", text)
        try:
            if signature:
                return self.instances(Term(signature[1], *[None] * int(signature[2])))
            (statement,) = PrologString(f"query(({text}\n)).")
            return self.instances(self.engine.query(self.engine.prepare([statement]), Term("query", None))[0][0])
        except (ProbLogError, ValueError) as error:
            fail("name", f"ProbLog cannot ground `{text}`: {getattr(error, 'base_message', 'it is no single goal')}")

    def ground(self) -> None:
        for atom, value in self.engine.query(self.database, Term("evidence", None, None)):
            if str(value) not in ("true", "false", "none"):
                fail("malformed", f"expected `true` or `false`, found `{value}`", self.place(atom.location))
        self.engine.ground_all(self.database, self.formula)
        named = {text: self.ground_named(text) for text in REQUEST["names"]}
        # A world is shown by the heads of its choices. Each has been called, so grounding it adds next to nothing.
        shown = dict(self.formula.queries())
        for head in [self.head(node) for _, node, kind in self.formula if kind == "atom" and not node.is_extra]:
            with contextlib.suppress(ProbLogError):
                shown.update(
                    self.instances(head) if head is not None and not INTERNAL.search(str(head.functor)) else []
                )
        evidence = self.formula.evidence_all()
        shown.update((name, node) for name, node, _ in evidence)
        self.write_formula([*shown.values(), *(node for found in named.values() for _, node in found)])

        self.show("_aspcount_asks")
        for name, node in shown.items():
            self.show(name, node)
        for text, found in named.items():
            for name, node in found:
                self.show(f"_aspcount_instance({string(text)},{string(name)})", node)
        for number, (name, _) in enumerate(self.formula.queries()):
            self.show(f"_aspcount_query({self.clause(name.location, number)},{string(name)},true)")
        for number, (name, _, value) in enumerate(evidence):
            if value:
                self.show(
                    f"_aspcount_evidence({self.clause(name.location, number)},{string(name)},{str(value > 0).lower()})"
                )
        self.file_numbers.setdefault(REQUEST["files"][0]["name"], len(self.file_numbers))
        for name, number in self.file_numbers.items():
            self.show(f"_aspcount_file({number},{string(name)})")

    @staticmethod
    def head(choice: Any) -> Any:
        name = choice.name
        return name.args[2] if name is not None and name.functor == "choice" and choice.group is not None else name

    def location_of(self, choice: Any) -> Any:
        """That of its clause. A probability that the body has computed has none of its own."""
        of_clause = self.clause_locations.get(choice.group[0]) if choice.group else None
        return of_clause or getattr(choice.probability, "location", None)

    def clause(self, location: Any, number: int) -> str:
        name, line = self.place(location)
        return f"t({self.file_numbers.setdefault(name, len(self.file_numbers))},{line or 1},{number})"

    def show(self, name: object, node: int | None = 0) -> None:
        """Node 0 is true, and None is false, as is an atom beyond the formula's."""
        condition = "0" if node == 0 else f"1 {len(self.formula) + 1 if node is None else node}"
        self.lines.append(f"4 {len(str(name).encode(errors='replace'))} {name} {condition}")

    def write_formula(self, named: list[int | None]) -> None:
        """The rules have the form that gringo would give them: a conjunction without a name is part of a body."""
        nodes = {index: (node, kind) for index, node, kind in self.formula}
        children = [child for node, kind in nodes.values() if kind != "atom" for child in node.children]
        uses = Counter(abs(index) for index in children + named + named if index)

        def is_choice(literal: int | None) -> bool:
            return literal in nodes and nodes[literal][1] == "atom" and nodes[literal][0].group is not None

        def body(literal: int | None, depth: int) -> list[int | None]:
            node, kind = nodes.get(literal, (None, ""))
            if kind != "conj" or depth > 8:
                return [literal]
            # A conjunction with a choice is the head of a clause, unless it is one of the head's several rules.
            if any(map(is_choice, node.children)) and (depth > 0 or uses[literal or 0] > 1):
                return [literal]
            return [part for child in node.children for part in body(child, depth + 1)]

        def rule(head: int, literals: list[int | None]) -> None:
            if None not in literals:
                kept = [str(literal) for literal in literals if literal]
                self.lines.append(" ".join([f"1 0 1 {head} 0 {len(kept)}", *kept]))

        groups: dict[object, str] = {}
        for index, (node, kind) in nodes.items():
            if kind == "disj":
                for child in node.children:
                    rule(index, body(child, 0))
            elif kind == "conj":
                rule(index, [part for child in node.children for part in body(child, 1)])
            elif not node.is_extra:
                group = index if node.group is None else node.group
                clause = groups.setdefault(group, self.clause(self.location_of(node), index))
                self.lines.append(f"1 1 1 {index} 0 0")
                self.show(
                    f"_aspcount_choice({clause},t,{index},t({string(self.probability(node))}),{string(self.head(node))})",
                    index,
                )

    def probability(self, choice: Any) -> Fraction:
        term = choice.probability
        place = self.place(self.location_of(choice))
        if getattr(term, "functor", None) in ("?", "t"):
            fail("unsupported", "decisions, as in `?::a`, and probabilities to be learned are not supported", place)
        try:
            value = exact_value(term if isinstance(term, Term) else Constant(term))
        except (ProbLogError, ArithmeticError, TypeError, ValueError):
            fail("malformed", f"expected a probability, found `{term}`", place)
        # Like ProbLog, this forgives what rounding has put just outside the range.
        nearest = min(max(value, Fraction(0)), Fraction(1))
        return nearest if abs(value - nearest) <= 1e-9 else value


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (REQUEST["memory"] + BASE_MEMORY,) * 2)
    # It is given back to have room for the message.
    reserve = bytearray(4 << 20)
    grounder = Grounder()
    try:
        grounder.load()
        grounder.ground()
        reply("\n".join(["asp 1 0 0", *grounder.lines, "0\n"]))
    except ProbLogError as error:
        fail("malformed", error.base_message.rstrip("."), grounder.place(error.location))
    except MemoryError:
        del reserve
        fail("memory", "ProbLog's grounder has reached the memory limit")
    except RecursionError:
        fail("memory", "ProbLog's grounder has met a term that is nested too deeply")
    except Exception as error:
        fail("unsupported", f"ProbLog has failed: {type(error).__name__}: {error}", grounder.place(None))


main()
