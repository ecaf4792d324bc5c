"""Runs ``sage:`` examples. It needs no pytest, so that it serves on the README's first install too.

As a program it checks what a stranger tries first: the README at the real prompt, and the first
example of each page of the manual and of each command's help.
"""

import doctest
import os
import re
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import sage_bch
from sage_bch import _sage  # noqa: F401 (starts Sage)

ROOT = Path(__file__).resolve().parent.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
FIRST_LINE = "from passagemath_symbolics import *"  # which the README gives for its prompt


def names_of_sage():
    """Return the names that a user has at the prompt."""
    names = {}
    try:
        exec("from sage.all import *", names)
    except ImportError:
        exec(FIRST_LINE, names)
    return {name: value for name, value in names.items() if name != "__builtins__"}


def parsed(text, names):
    """Return the ``sage:`` examples in a text as a doctest."""
    text = re.sub(r"(?m)^( *)\.\.\.\.: ", r"\1... ", re.sub(r"(?m)^( *)sage: ", r"\1>>> ", text))
    return doctest.DocTestParser().get_doctest(text.replace("```", ""), names, "", "", 0)


def failures(text):
    """Return the report on the examples in a text that fail, which is empty if all pass."""
    ours = {name: getattr(sage_bch, name) for name in sage_bch.__all__}
    test, report = parsed(text, names_of_sage() | ours), []
    for example in test.examples:
        example.source = import_module("sage.repl.preparse").preparse(example.source) + "\n"
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append)
    return "".join(report) if outcome.attempted else "no example ran"


def _output(command, typed=""):
    """Return what a command prints, with this environment's programs first on the path."""
    path = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    options = {"shell": True, "check": True, "text": True, "stdout": subprocess.PIPE}
    return subprocess.run(command, input=typed, env=os.environ | path, **options).stdout


def _check_the_readme():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert FIRST_LINE in readme
    examples = parsed(readme, {}).examples
    shown = _output("sage -q", "".join([f"{FIRST_LINE}\n", *(e.source for e in examples)]))
    expected = "".join(example.want for example in examples)
    assert doctest.OutputChecker().check_output(expected, shown.replace("sage: ", ""), FLAGS), shown


def _check_the_guides():
    for page in sorted(ROOT.glob("doc/*.md")):
        if first := re.search(r"(?s)```sage\n.*?```", page.read_text(encoding="utf-8")):
            report = failures(first[0])
            assert not report, f"{page.name}\n{report}"


def _check_the_help():
    _output("sage-bch series 3 -o series.json")  # the file that the example of convert names
    commands = re.findall(r"(?m)^  (.*sage-bch .*)", _output("sage-bch --help"))
    assert commands
    for command in commands:
        assert _output(command), command


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        _check_the_readme()
        _check_the_guides()
        _check_the_help()
    print("The README, the first examples of the manual and those of --help all run.")
