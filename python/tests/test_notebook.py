"""Tables, pictures, and the example."""

import runpy
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import aspcount

EXAMPLE = Path(__file__).parents[1] / "examples" / "configurator.py"


def texts(markup):
    return list(ElementTree.fromstring(markup).itertext())


def test_tables_are_short_and_names_stay_text():
    program = aspcount.ground('{ p("<b>&"); q(1..3000) }. :~ q(1). [1]')
    cells = texts(program.compile()._repr_html_())
    assert 'p("<b>&")' in cells and cells[-1] == "and 2,989 more" and len(cells) < 50
    assert texts(program.costs()._repr_html_())[-2:] == ["1", "1.23023e+903"]
    assert "0.25" in texts(program.weigh({"q(2)": 0.25}, query="q(2)")._repr_html_())
    assert "confidence" in texts(program.estimate()._repr_html_())


def test_a_small_decomposition_has_a_picture_and_a_large_one_none():
    path = '{{ p("<",1..{0}) }}. :- p("<",X), p("<",X+1).'
    assert 'p("<",3)' in texts(aspcount.ground(path.format(5)).decompose()._repr_svg_())
    assert aspcount.ground(path.format(500)).decompose()._repr_svg_() is None


def test_the_configurator_shows_what_remains():
    example = runpy.run_path(str(EXAMPLE))
    configurator = example["Configurator"](example["MODEL"])
    menus, picture = configurator.widget().children
    menu = {own.description: own for own in menus.children}
    menu["frame"].value = "racing"
    assert configurator.counts("tyres") == {"knobby": 0, "slick": 32, "touring": 0}
    assert texts(picture.value)[0] == "32 products"
    menu["tyres"].value = "knobby"
    assert menu["tyres"].value is None and configurator.chosen == {"frame": "racing"}
    printed = subprocess.check_output([sys.executable, EXAMPLE], input="frame racing\nrack both\n\n", text=True)
    assert "[racing] 32" in printed and "no product is left with rack both" in printed
