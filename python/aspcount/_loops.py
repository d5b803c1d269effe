"""Finds a positive loop that runs through the rules of several steps.

clingo looks for unfounded sets within each step alone, so the atoms of such a loop can support each other. Its models
are then not the answer sets of the steps as one program.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence


class Dependencies:
    """The positive dependency graph. An edge leads from a head atom to its rule, and from a rule to a body atom.

    An atom is its number, and a rule is a negative number.
    """

    def __init__(self) -> None:
        self._successors: defaultdict[int, list[int]] = defaultdict(list)
        self._step_of_rule: dict[int, int] = {}
        self._read_steps = 0

    def has_loop_across(self, steps: Sequence[bytes], atoms: Iterable[int]) -> bool:
        """Whether one of `atoms` depends on such a loop. `steps` are in aspif, and only ever grow."""
        for step in range(self._read_steps, len(steps)):
            for line in steps[step].splitlines():
                if line.startswith(b"1 "):
                    self._add_rule(list(map(int, line.split())), step)
        self._read_steps = len(steps)
        return any(
            len({self._step_of_rule[node] for node in component if node < 0}) > 1
            for component in self._components(atoms)
        )

    def _add_rule(self, fields: list[int], step: int) -> None:
        head_end = 3 + fields[2]
        is_weighted = fields[head_end] == 1
        body = fields[head_end + 3 :: 2] if is_weighted else fields[head_end + 2 :]
        rule = -1 - len(self._step_of_rule)
        self._step_of_rule[rule] = step
        self._successors[rule] = [literal for literal in body if literal > 0]
        for atom in fields[3:head_end]:
            self._successors[atom].append(rule)

    def _components(self, roots: Iterable[int]) -> Iterable[list[int]]:
        """The strongly connected components that `roots` reach, by Gabow's path-based algorithm."""
        # The nodes that are in no component yet, the place of each among them, and where each open component starts.
        unassigned: list[int] = []
        places: dict[int, int] = {}
        starts: list[int] = []
        assigned: set[int] = set()
        # The path starts at 0, which is no node and has the roots as its successors.
        path = [(0, iter(roots))]
        while path:
            node, successors = path[-1]
            successor = next(successors, None)
            if successor is None:
                path.pop()
                if path and starts[-1] == places[node]:
                    component = unassigned[starts.pop() :]
                    del unassigned[places[node] :]
                    assigned.update(component)
                    yield component
            elif successor not in places:
                places[successor] = len(unassigned)
                starts.append(len(unassigned))
                unassigned.append(successor)
                path.append((successor, iter(self._successors[successor])))
            elif successor not in assigned:
                while starts[-1] > places[successor]:
                    starts.pop()
