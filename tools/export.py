"""Write treeot_nb/ from the notebooks.

`nbdev-export` would also replace the package's docstring, which is written by hand.
"""

from pathlib import Path

from nbdev.export import nb_export

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    # In order, since a notebook may append to the module of the one before it.
    for notebook in sorted((ROOT / "nbs").rglob("*.ipynb")):
        if not any(part.startswith(".") for part in notebook.relative_to(ROOT).parts):
            nb_export(notebook, lib_path=ROOT / "treeot_nb")
