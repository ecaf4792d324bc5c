"""Runs the ``sage:`` examples of the docstrings, the manual and the README, and the ``$`` ones."""

import ast
import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import sage_bch
from sage_bch import _sage  # noqa: F401 (starts Sage)

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("doc/*.md"))]


def docstrings():
    for path in sorted(Path(sage_bch.__file__).parent.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                text = ast.get_docstring(node) or ""
                if "sage: " in text:
                    yield pytest.param(text, id=f"{path.stem}.{getattr(node, 'name', 'module')}")


def pages(marker):
    for path in PAGES:
        if marker in (text := path.read_text(encoding="utf-8")):
            yield pytest.param(text, id=path.name)


def names_of_sage():
    try:
        modules = [import_module("sage.all")]
    except ImportError:
        parts = ["combinat", "modules", "flint", "pari"]
        modules = [import_module(f"sage.all__sagemath_{part}") for part in parts]
    return {name: value for module in modules for name, value in vars(module).items()}


def namespace():
    return names_of_sage() | {name: getattr(sage_bch, name) for name in sage_bch.__all__}


def test_importing_everything_hides_no_name_of_sage():
    assert not names_of_sage().keys() & set(sage_bch.__all__)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("text", [*docstrings(), *pages("sage: ")])
def test_sage_examples(text, tmp_path, monkeypatch):
    from sage.repl.preparse import preparse

    for module in re.findall(r"# needs ([\w.]+)", text):
        pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"(?m)^( *)\.\.\.\.: ", r"\1... ", re.sub(r"(?m)^( *)sage: ", r"\1>>> ", text))
    test = doctest.DocTestParser().get_doctest(text.replace("```", ""), namespace(), "", "", 0)
    for example in test.examples:
        example.source = preparse(example.source) + "\n"
    report = []
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(test, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("text", list(pages("$ sage-bch")))
def test_command_examples(text, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for command, shown in re.findall(r"(?m)^\$ sage-bch (.*)\n((?:(?!\$ |```).*\n)*)", text):
        code, out, err = cli(*shlex.split(command))
        assert code == (2 if re.match("sage-bch: (?!warning: )", shown) else 0), (command, err)
        assert ("warning: " in err) == ("warning: " in shown), (command, err)
        assert doctest.OutputChecker().check_output(shown, err + out, flags), (command, err + out)
