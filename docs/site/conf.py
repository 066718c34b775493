"""Sphinx's settings, for `make docs`. The site is made of the repository's own Markdown."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "Cortexity"
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "docs/*.ipynb", "hardware/**.md"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "generated"]
default_role = "py:obj"
html_theme = "furo"
html_show_copyright = html_copy_source = False
smartquotes = False  # it would make a dash of the -- in an option
myst_heading_anchors = 4
# Pages name languages, such as csv, for which there is no highlighter.
suppress_warnings = ["misc.highlighting_failure"]

autodoc_typehints = "none"  # the docstrings give the types, in plainer words
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = True
nb_execution_timeout = 600
