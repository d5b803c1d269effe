#!/usr/bin/env python3
"""Runs the console blocks of the README and the docs, and compares their output. Needs gringo on PATH.

A line that starts with `$ ` is a command, and the lines up to the next one are what it prints. `...` there stands
for any text. The commands of one page share a folder that has encodings/, instances/ and scripts/.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def examples(page: Path) -> Iterator[tuple[str, str]]:
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, output = example.partition("\n")
            yield command.replace("cargo run --release -q --", "aspcount"), output


def faults(page: Path, binaries: Path) -> Iterator[str]:
    environment = os.environ | {"PATH": f"{binaries}{os.pathsep}{os.environ['PATH']}", "LC_ALL": "C"}
    with tempfile.TemporaryDirectory() as folder:
        for name in ["encodings", "instances", "scripts"]:
            Path(folder, name).symlink_to(ROOT / name)
        for command, expected in examples(page):
            run = subprocess.run(
                ["bash", "-c", command], cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
            found = run.stdout.decode()
            if not re.fullmatch(".*".join(map(re.escape, expected.split("..."))), found, re.DOTALL):
                yield f"{page.name}: $ {command}\n--- the page says\n{expected}--- but it prints\n{found}"
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        if not path.exists() or anchor and anchor not in anchors(path):
            yield f"{page.name}: the link to {target}#{anchor} leads nowhere"


def anchors(page: Path) -> list[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binaries", type=Path, help="the folder that holds aspcount")
    binaries = parser.parse_args().binaries.resolve()
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if found := [fault for page in pages for fault in faults(page, binaries)]:
        sys.exit("\n".join(found))
    print(f"ok: {sum(len(list(examples(page))) for page in pages)} examples print what the docs say")


if __name__ == "__main__":
    main()
