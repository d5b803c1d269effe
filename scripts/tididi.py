"""Prints tididi-cnf's count for a formula, since its package has no command."""

import re
import sys
from pathlib import Path

import tididi_cnf

sys.set_int_max_str_digits(0)
text = Path(sys.argv[1]).read_bytes()
is_projected, is_weighted = (re.search(rb"^c p " + word, text, re.MULTILINE) for word in (b"show", b"weight"))
print("count", tididi_cnf.count(text, mode=f"{'p' if is_projected else ''}{'w' if is_weighted else ''}mc").count)
