"""Runs the ``sage:`` examples of the docstrings, the manual and the README, and the ``$`` ones."""

import ast
import doctest
import re
import shlex
from pathlib import Path

import pytest
from examples import FLAGS, ROOT, failures, names_of_sage

import sage_bch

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


def test_importing_everything_hides_no_name_of_sage():
    assert not names_of_sage().keys() & set(sage_bch.__all__)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("text", [*docstrings(), *pages("sage: ")])
def test_sage_examples(text, tmp_path, monkeypatch):
    for module in re.findall(r"# needs ([\w.]+)", text):
        pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    report = failures(text)
    assert not report, report


@pytest.mark.parametrize("text", list(pages("$ sage-bch")))
def test_command_examples(text, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command, shown in re.findall(r"(?m)^\$ sage-bch (.*)\n((?:(?!\$ |```).*\n)*)", text):
        code, out, err = cli(*shlex.split(command))
        assert code == (2 if re.match("sage-bch: (?!warning: )", shown) else 0), (command, err)
        assert ("warning: " in err) == ("warning: " in shown), (command, err)
        assert doctest.OutputChecker().check_output(shown, err + out, FLAGS), (command, err + out)
