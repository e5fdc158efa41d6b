"""Sphinx's settings. The pages are plain Markdown, so that they read as well in the repository."""

import knapcore

project = "knapcore"
author = "the knapcore developers"
release = knapcore.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Headings down to this level get the anchors that GitHub gives them.
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_member_order = "bysource"
# The docstrings say in words what each argument may be, which the unions of types would bury.
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"knapcore {release}"
html_css_files = ["site.css"]
html_static_path = ["site.css"]
html_copy_source = False
html_show_copyright = False
