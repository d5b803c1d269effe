"""A tree decomposition, and its picture."""

from __future__ import annotations

import html
from dataclasses import dataclass

# A larger decomposition has no picture.
MOST_BAGS = 60
MOST_LINES = 12

# The sizes in the picture, in pixels.
LETTER = 7.3
LINE = 15
PADDING = 8
GAP = 18


@dataclass(frozen=True, repr=False)
class Decomposition:
    """The `bags` of a simplified program, each a list of its vertices' atoms, and the `edges` between their indices.

    In a notebook, a small one shows as its picture.
    """

    bags: list[list[str]]
    edges: list[tuple[int, int]]

    @property
    def width(self) -> int:
        """The size of the largest bag, less 1."""
        return max(max(map(len, self.bags), default=0) - 1, 0)

    def __repr__(self) -> str:
        return f"<Decomposition of width {self.width} with {len(self.bags)} bags>"

    def _repr_svg_(self) -> str | None:
        if not 0 < len(self.bags) <= MOST_BAGS or self.width >= MOST_LINES:
            return None
        cells = self._cells()
        box_width = LETTER * max((len(label) for bag in self.bags for label in bag), default=1) + 2 * PADDING
        row_height = LINE * (self.width + 1) + PADDING + GAP

        def corner(bag: int) -> tuple[float, float]:
            return 1 + cells[bag][0] * (box_width + GAP), 1 + cells[bag][1] * row_height

        shapes = []
        for first, second in self.edges:
            (x1, y1), (x2, y2) = corner(first), corner(second)
            middle = box_width / 2
            shapes.append(f'<path d="M{x1 + middle} {y1 + PADDING}L{x2 + middle} {y2 + PADDING}" stroke="gray"/>')
        for index, bag in enumerate(self.bags):
            x, y = corner(index)
            size = f'width="{box_width}" height="{LINE * max(len(bag), 1) + PADDING}"'
            shapes.append(f'<rect x="{x}" y="{y}" {size} rx="6" fill="#e8f0fa" stroke="#4878b0"/>')
            for line, label in enumerate(bag, 1):
                shapes.append(f'<text x="{x + PADDING}" y="{y + LINE * line}">{html.escape(label)}</text>')
        right, bottom = (max(corner(bag)[axis] for bag in cells) for axis in (0, 1))
        size = f'width="{right + box_width + 1}" height="{bottom + row_height}"'
        font = 'font-family="monospace" font-size="12"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(shapes)}</svg>'

    def _cells(self) -> dict[int, tuple[float, int]]:
        """The column and the row of each bag. The largest is on top, and each is centred above its children."""
        cells: dict[int, tuple[float, int]] = {}
        leaves = 0

        def place(bag: int, parent: int | None, row: int) -> float:
            nonlocal leaves
            neighbours = [first + second - bag for first, second in self.edges if bag in (first, second)]
            columns = [place(child, bag, row + 1) for child in neighbours if child != parent]
            if not columns:
                columns, leaves = [leaves], leaves + 1
            cells[bag] = (columns[0] + columns[-1]) / 2, row
            return cells[bag][0]

        place(max(range(len(self.bags)), key=lambda bag: len(self.bags[bag])), None, 0)
        return cells


def read_decomposition(graph: str, tree: str) -> Decomposition:
    """From PACE's formats, with a comment on each vertex of the graph."""
    comments = (line.split(" ", 2) for line in graph.splitlines() if line.startswith("c "))
    labels = {words[1]: words[2] for words in comments if len(words) == 3}
    bags, edges = [], []
    for kind, *fields in map(str.split, tree.splitlines()):
        if kind == "b":
            bags.append([labels.get(vertex, "(a rule)") for vertex in fields[1:]])
        elif kind.isdigit():
            edges.append((int(kind) - 1, int(fields[0]) - 1))
    return Decomposition(bags, edges)
