"""Build the site into build/site, offline and from the stored outputs. A warning is an error."""

import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
SITE, DOCTREES = ROOT / "build" / "site", ROOT / "build" / "doctrees"


def main() -> int:
    # Sphinx would keep the pages of deleted notebooks, and not repeat old warnings.
    for folder in (SITE, DOCTREES):
        shutil.rmtree(folder, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "-c", ROOT / "docs", "-d", DOCTREES]
    status = build_main([str(argument) for argument in [*options, ROOT, SITE]])
    if status == 0:
        print(f"Open {SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
