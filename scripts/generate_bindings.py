"""Writes the Python and Fortran declarations of include/purlin.h. `make header` runs it.

With --check it writes nothing, and fails if either is out of date.
"""

import sys
from pathlib import Path

from bindings import fortran, header, python

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    declared = header.parse((ROOT / "include/purlin.h").read_text())
    for name, text in [
        ("python/purlin/_abi.py", python.render(declared)),
        ("include/purlin.f90", fortran.render(declared)),
    ]:
        if sys.argv[1:] != ["--check"]:
            (ROOT / name).write_text(text)
        elif (ROOT / name).read_text() != text:
            sys.exit(f"{name} is out of date: run `make header`")


if __name__ == "__main__":
    main()
