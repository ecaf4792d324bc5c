"""The configuration of the manual."""

from pygments.lexers import PythonLexer
from sphinx.highlighting import lexers

import sage_bch

project = "sage_bch"
release = sage_bch.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "matplotlib.sphinxext.plot_directive"]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
default_role = "math"  # as in Sage's docstrings
html_theme = "furo"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 2
nb_execution_mode = "off"  # execute.py runs the worksheets
nb_merge_streams = True
autodoc_member_order = "bysource"
autodoc_typehints = "none"
plot_formats = ["svg"]
plot_html_show_formats = plot_html_show_source_link = False
lexers["sage"] = lexers["ipython3"] = PythonLexer()
