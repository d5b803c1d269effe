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
    text = "0.5::a. size(0). b :- a, size(S), 1 // S < 2. query(b)." + "".join(f"#show no{n}/1." for n in range(25))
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
