"""Grounding by clingo's module, in this process and under the package's own command."""

import json
import os
import subprocess
import sys
import tempfile

import pytest

import aspcount


def python(folder, *arguments):
    """Runs another interpreter in `folder`."""
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def command(folder, *arguments):
    """Runs the package's command, which has no working folder on its path, as under pip's launcher."""
    return python(folder, "-c", "import sys; del sys.path[0]; import aspcount.__main__ as m; m.main()", *arguments)


@pytest.mark.skipif(os.name != "posix", reason="other systems have no such permissions")
def test_only_the_user_can_read_the_copy_of_a_source(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    modes = {}

    class Context:
        def look(self):
            modes.update({path.suffix: path.stat().st_mode & 0o777 for path in tmp_path.rglob("*")})
            return []

    aspcount.ground("p(@look()).", context=Context())
    assert (modes[""], modes[".lp"]) == (0o700, 0o600)


def test_harmless_messages_do_not_hide_a_fatal_one(tmp_path):
    text = "0.5::a. size(0). b :- a, size(S), 1 / S < 2. query(b)." + "".join(f"#show no{n}/1." for n in range(25))
    with pytest.raises(aspcount.InputError, match="falls silent"):
        aspcount.ground(text)
    (tmp_path / "p.pl").write_text(text)
    quiet = ["--grounder", f"'{sys.executable}' -m clingo -W none"]
    for flags, message in [([], "falls silent"), (quiet, "error: operation undefined")]:
        run = command(tmp_path, "weigh", "p.pl", *flags)
        assert (run.returncode, run.stdout) == (2, "") and message in run.stderr


def test_a_deep_term_raises_and_one_at_the_limit_fits_a_small_stack(tmp_path):
    for text, constants in [
        ("p(" + "2*" * 50000 + "1).", None),
        ("p(" + "-(" * 50000 + "1" + ")" * 50000 + ").", None),
        ("0.5::a. b :- c(X), 1 < " + "X - " * 50000 + "2. c(3).", None),
        ("p(n).", {"n": "1+" * 50000 + "1"}),
    ]:
        with pytest.raises(aspcount.LimitError, match="1000 levels"):
            aspcount.ground(text, constants=constants)
    script = """
import threading, aspcount
threading.stack_size(1 << 20)
threading.Thread(target=lambda: print(aspcount.ground("q(1). {p(" + "X+" * 998 + "1)} :- q(X).").count())).start()
"""
    assert python(tmp_path, "-c", script).stdout == "2\n"


def test_an_extension_of_clingo_is_refused_by_its_name():
    with pytest.raises(aspcount.UnsupportedError, match="clingo-dl"):
        aspcount.ground("&diff { x - y } <= 3.")
    with pytest.raises(aspcount.UnsupportedError, match="theory atoms"):
        aspcount.ground("#theory t { term { }; &mine/0: term, any }. { a }. :- a, &mine { 1 }.")


def test_the_command_imports_no_clingo_from_the_working_folder(tmp_path):
    (tmp_path / "clingo.py").write_text("print('asp 1 0 0'); print(0)")
    (tmp_path / "p.lp").write_text("{ a; b; c }.")
    # Under -E, Python ignores PYTHONSAFEPATH, as it does before version 3.11.
    for flags in [[], *(["--grounder", f"'{sys.executable}' -E {words}"] for words in ["-m clingo", "-mclingo"])]:
        assert json.loads(command(tmp_path, "p.lp", "--json", *flags).stdout)["count"] == "8"


def test_a_syntax_error_comes_without_a_traceback(tmp_path):
    (tmp_path / "p.lp").write_text("a b.")
    run = command(tmp_path, "p.lp")
    assert run.returncode == 2 and "syntax error" in run.stderr and "Traceback" not in run.stderr


LOAD_WITH_SCRIPTS = """
import aspcount, clingo.script
clingo.script.enable_python()
def main():
    try:
        return aspcount.load("p.lp").count(assume="late(1)")
    except aspcount.Error as error:
        return type(error).__name__
print(main(), main())
"""


@pytest.mark.parametrize(
    ("script", "in_python", "exit_code"),
    [
        ("def main(c): c.ground([('base', []), ('more', [])]); c.solve()", "8", 0),
        ("def main(c): c.ground([('base', []), ('more', [])]); c.solve(on_model=lambda _: 1 / 0)", "8", 0),
        ("def main(c):\n  c.ground([('base', [])])\n  if not c.solve().satisfiable: c.solve()", "UnsupportedError", 4),
        ("def main(c): c.ground([('base', []), ('more', [])])", "InputError", 2),
        ("def main(c): c.ground([('more', [])]); c.register_propagator(object()); c.solve()", "UnsupportedError", 2),
        ("def other(c): pass", "OptionsError", 1),
    ],
)
def test_the_main_of_a_script_decides_what_is_ground(tmp_path, script, in_python, exit_code):
    rules = "{ early }. #show early/0.\n#program more.\n{ late(1..3) }.\n"
    (tmp_path / "p.lp").write_text(f"#script (python)\n{script}\n#end.\n{rules}")
    assert python(tmp_path, "-c", LOAD_WITH_SCRIPTS).stdout.split() == [in_python] * 2
    run = command(tmp_path, "p.lp", "--assume", "late(1)")
    assert run.returncode == exit_code and (exit_code != 0 or "COUNT: 8" in run.stdout), run


def test_a_main_in_another_language_is_refused(tmp_path):
    (tmp_path / "p.lp").write_text("#script (lua)\nfunction main(c) end\n#end.\n{ late(1) }.\n")
    lua = """
import clingo.script
class Lua(clingo.script.Script):
    execute = call = callable = lambda *_: False
clingo.script.register_script("lua", Lua())
"""
    assert python(tmp_path, "-c", lua + LOAD_WITH_SCRIPTS).stdout.split() == ["UnsupportedError"] * 2


def test_a_name_in_latin_1_and_the_same_in_utf_8_stay_two_names(tmp_path):
    (tmp_path / "p.lp").write_bytes(b'{ p("\xfc") }. ' + 'p("ü").'.encode())
    program = aspcount.load(tmp_path / "p.lp")
    assert {str(atom): program.count(assume=atom) for atom in program.brave()} == {'p("<FC>")': 1, 'p("ü")': 2}
    assert program.count(assume=b'p("\xfc")'.decode(errors="surrogateescape")) == 1
