"""The configuration of the manual."""

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers import PythonLexer
from pygments.token import Generic
from sphinx.highlighting import lexers

import sage_bch


class SageLexer(RegexLexer):
    """Tells the prompt, what is typed after it, and the output apart."""

    tokens = {  # noqa: RUF012 (Pygments reads it from the class)
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


project = "sage_bch"
release = sage_bch.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",
]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
default_role = "math"  # as in Sage's docstrings
highlight_language = "sage"
lexers["sage"] = SageLexer()
lexers["ipython3"] = PythonLexer()
html_theme = "furo"
html_title = project
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["manual.css"]
copybutton_exclude = ".linenos, .gp, .go"  # copy what is typed, with no prompts and no output
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # execute.py runs the worksheets
nb_merge_streams = True
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
plot_formats = ["svg"]
plot_html_show_formats = plot_html_show_source_link = False
