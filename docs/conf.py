"""The site's settings. Its source folder is the whole project, so relative links need no change."""

import sys
from pathlib import Path

import treeot_nb

SITE = Path(__file__).parent / "_site"
sys.path.insert(0, str(SITE))

project = html_title = "treeot_nb"
author = "The treeot_nb developers"
release = treeot_nb.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "book",
    "gallery",
    "reference",
]
root_doc = "nbs/index"
include_patterns = ["nbs/**.ipynb", "docs/**.md", "CHANGELOG.md"]
exclude_patterns = [".*", "**/.ipynb_checkpoints", "build", "docs/_site"]

nb_execution_mode = "off"  # `make test` runs the notebooks; the site shows their stored outputs
nb_merge_streams = True
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
autodoc_default_options = {"members": True}
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["book.css"]
html_search_scorer = str(SITE / "scorer.js")
html_js_files = ["figures.js", "punctuation.js"]
html_sourcelink_suffix = ""  # a downloaded notebook keeps its own name
copybutton_selector = "div:not(.output) > div.highlight > pre"
copybutton_exclude = ".gp, .go"  # the prompts and results of an example
html_scaled_image_link = html_show_copyright = html_domain_indices = False
templates_path = ["_site/templates"]
html_additional_pages = {"index": "front.html"}
