"""An interactive configurator that shows how many products remain with each choice.

In a notebook, `Configurator(MODEL).widget()` has a menu for each part; that needs ipywidgets. Run as a script, it asks
in the terminal. For a product of your own, show `choice(Part,Option)` in its model.
"""

from __future__ import annotations

import html
from typing import Any

import clingo

import aspcount

MODEL = """
option(frame, (city; gravel; racing; cargo)).
option(tyres, (slick; touring; knobby)).
option(gears, (single; hub; derailleur)).
option(motor, (none; hub; mid)).
option(rack, (none; rear; both)).
option(colour, (red; green; blue; black)).
1 { choice(Part,Option) : option(Part,Option) } 1 :- option(Part,_).

:- choice(frame,racing), not choice(tyres,slick).
:- choice(frame,racing), not choice(rack,none).
:- choice(frame,cargo), choice(motor,none).
:- choice(frame,gravel), choice(gears,single).
:- choice(motor,hub), choice(gears,hub).
:- choice(rack,both), choice(frame,gravel).
#show choice/2.
"""

# The sizes in the picture, in pixels.
LINE = 17
BAR = 200


class Configurator:
    """The products of a model, and what has been chosen so far."""

    def __init__(self, model: str) -> None:
        # This is the only solving. All that follows is a pass over its result.
        self.products = aspcount.ground(model).compile()
        self.chosen: dict[str, str] = {}
        self.options: dict[str, dict[str, clingo.Symbol]] = {}
        for atom in sorted(self.products.marginals()):
            part, option = map(str, atom.arguments)
            self.options.setdefault(part, {})[option] = atom

    def remaining(self, ignoring: str | None = None) -> aspcount.AnswerSets:
        """The products with the choices so far, but for that of one part."""
        choices = (self.options[part][option] for part, option in self.chosen.items() if part != ignoring)
        return self.products.assuming(*choices)

    def counts(self, part: str) -> dict[str, int]:
        """How many products would remain with each option of `part`."""
        marginals = self.remaining(ignoring=part).marginals()
        return {option: marginals[atom] for option, atom in self.options[part].items()}

    def choose(self, part: str, option: str | None) -> None:
        """Makes a choice, or with None takes it back. One that leaves no product raises `ValueError`."""
        if option is None:
            self.chosen.pop(part, None)
        elif part in self.options and self.counts(part).get(option):
            self.chosen[part] = option
        else:
            raise ValueError(f"no product is left with {part} {option}")

    def __str__(self) -> str:
        lines = [f"{self.remaining().count()} products"]
        for part in self.options:
            marked = {
                f"[{name}]" if self.chosen.get(part) == name else name: n for name, n in self.counts(part).items()
            }
            lines.append(f"{part:>8}: " + ", ".join(f"{name} {number}" for name, number in marked.items()))
        return "\n".join(lines)

    def _repr_svg_(self) -> str:
        counts = {part: self.counts(part) for part in self.options}
        most = max((number for own in counts.values() for number in own.values()), default=1)
        shapes, y = [f'<text y="{LINE}" font-weight="bold">{self.remaining().count()} products</text>'], LINE
        for part, own in counts.items():
            y += LINE // 2
            shapes.append(f'<text y="{y + LINE}" font-weight="bold">{html.escape(part)}</text>')
            for option, number in own.items():
                y += LINE
                length, ink = BAR * number / most, "black" if number else "silver"
                colour = "#e08a1e" if self.chosen.get(part) == option else "#4878b0"
                shapes.append(f'<text x="70" y="{y}" fill="{ink}">{html.escape(option)}</text>')
                shapes.append(f'<rect x="150" y="{y - 11}" width="{length}" height="13" fill="{colour}"/>')
                shapes.append(f'<text x="{155 + length}" y="{y}" fill="{ink}">{number}</text>')
        frame = f'width="{BAR + 200}" height="{y + 6}" font-family="sans-serif" font-size="13"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} style="background:white">{"".join(shapes)}</svg>'

    def widget(self) -> Any:
        """A menu for each part, beside the picture."""
        import ipywidgets

        picture = ipywidgets.HTML(self._repr_svg_())

        def on_change(change: Any) -> None:
            try:
                self.choose(change.owner.description, change.new)
            except ValueError:
                change.owner.value = change.old
            picture.value = self._repr_svg_()

        menus = []
        for part, own in self.options.items():
            menus.append(ipywidgets.Dropdown(description=part, options=[("any", None), *zip(own, own)]))
            menus[-1].observe(on_change, names="value")
        return ipywidgets.HBox([ipywidgets.VBox(menus), picture])


def main() -> None:
    """Asks for one choice after the other, until an empty line."""
    configurator = Configurator(MODEL)
    print(configurator)
    while words := input("a part and its option, or just the part to take that back: ").split():
        try:
            configurator.choose(words[0], words[1] if len(words) > 1 else None)
        except ValueError as error:
            print(error)
        print(configurator)


if __name__ == "__main__":
    main()
