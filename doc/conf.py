"""The configuration of the manual."""

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers import BashLexer, PythonLexer
from pygments.token import Generic
from sphinx.highlighting import lexers

import sage_bch


def prompt_lexer(prompt: str, language: type) -> RegexLexer:
    """Return a lexer that tells the prompt, what is typed after it, and the output apart."""
    typed = (rf"({prompt})(.*\n)", bygroups(Generic.Prompt, using(language)))
    return type("Lexer", (RegexLexer,), {"tokens": {"root": [typed, (r".*\n", Generic.Output)]}})()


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
lexers["sage"] = prompt_lexer(r"sage: |\.\.\.\.: ", PythonLexer)
lexers["console"] = prompt_lexer(r"\$ ", BashLexer)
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
