"""Prints the licence notices of the crates that a release links: `python scripts/notices.py > NOTICES`."""

import json
import re
import subprocess
from pathlib import Path

NOTICE = re.compile(r"(licen[sc]e|copying|notice|copyright)([-_.].*)?", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    """What cargo prints, for the locked versions."""
    return subprocess.check_output(["cargo", *arguments, "--locked"], text=True)


def notices(folder: Path) -> list[str]:
    """Those of a crate and of the code that it bundles. Where it offers MIT as one choice, that is the one taken."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and NOTICE.fullmatch(path.name))
    has_mit = {path.parent for path in paths if "mit" in path.name.lower()}
    taken = [
        path
        for path in paths
        if path.suffix != ".rs" and not (path.parent in has_mit and "apache" in path.name.lower())
    ]
    return [path.read_text(encoding="utf-8", errors="replace").strip() for path in taken]


def main() -> None:
    """Crates with the same notice share one copy of it."""
    tree = cargo("tree", "--package=aspcount-python", "--edges=normal,no-proc-macro", "--target=all", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    crates: dict[str, set[str]] = {}
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        if (package["name"], f"v{package['version']}") in linked and package["source"]:
            unwritten = f"Licensed under {package['license']}, by {', '.join(package['authors']) or 'its authors'}."
            for notice in notices(Path(package["manifest_path"]).parent) or [unwritten]:
                crates.setdefault(notice, set()).add(package["name"])
    print("The aspcount command and its wheel contain these libraries. scripts/notices.py writes this file.")
    for names, notice in sorted((sorted(names), notice) for notice, names in crates.items()):
        print(f"\n{'=' * 100}\n{', '.join(names)}\n\n{notice}")


if __name__ == "__main__":
    main()
