"""Imports point down the layers, and Sage enters through one module."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_bch

PACKAGE = Path(sage_bch.__file__).parent
LAYERS = [
    "_cli",
    "_paper",
    "_splitting",
    "_schemes",
    "_expansions",
    "_concrete",
    "_algebra",
    "_evaluation",
    "_scalars",
    "_sage",
    "_search",
    "_logarithm",
    "_formats",
    "_parser",
    "_kernel",
    "_runtime",
    "_errors",
]
MODULES = sorted(
    p.relative_to(PACKAGE) for p in PACKAGE.glob("*/**/*.p*") if p.suffix in (".py", ".pyx")
)


def imports(path):
    text = (PACKAGE / path).read_text(encoding="utf-8")
    if path.suffix == ".pyx":
        lines = [line for line in text.splitlines() if line.startswith(("from ", "import "))]
        text = "\n".join(
            line.split("cimport")[0] + "import x" if "cimport" in line else line for line in lines
        )
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = ".".join(["sage_bch", *path.parts[:-1]])
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=str)
def test_imports_point_down(path):
    allowed = [*LAYERS[LAYERS.index(path.parts[0]) :], "__version__"]
    for name in imports(path):
        top, second = [*name.split("."), None][:2]
        assert top != "sage_bch" or second in allowed, name
        assert top != "sage", name


def test_only_the_listed_names_are_public():
    assert [name for name in dir(sage_bch) if not name.startswith("_")] == sorted(sage_bch.__all__)
    assert all(p.name.startswith("_") or p.name == "py.typed" for p in PACKAGE.iterdir())
    for name in sage_bch.__all__:
        assert "sage: " in getattr(sage_bch, name).__doc__, name


def test_no_package_uses_the_private_attributes_of_another():
    defined, used = {}, set()
    for path in (path for path in MODULES if path.suffix == ".py"):
        for node in ast.walk(ast.parse((PACKAGE / path).read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef):
                defined.setdefault(node.name, set()).add(path.parts[0])
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                defined.setdefault(node.attr, set()).add(path.parts[0])
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                used.add((path.parts[0], node.attr))
    private = [(p, name) for p, name in used if name[0] == "_" != name[-1] and name in defined]
    private.remove(("_evaluation", "_prec"))  # which is SymPy's, the only way to a Float's bits
    assert private
    assert not [(package, name) for package, name in private if package not in defined[name]]
