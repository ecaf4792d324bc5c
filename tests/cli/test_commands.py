import json
import shlex
import subprocess
import sys

import pytest

from sage_bch import RightNestedLieAlgebra, __version__, bch, log_product, magnus, zassenhaus
from sage_bch._algebra.documents import to_document
from sage_bch._cli.main import _commands, main
from sage_bch._formats import formats
from sage_bch._formats.format_names import FORMATS
from sage_bch._sage import QQ

L = RightNestedLieAlgebra(QQ, "X,Y")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("form", ["compact", "basis", "dynkin"])
def test_series_is_what_python_exports(form, format, cli):
    code, out, err = cli("series", 8, "--form", form, "--format", format)
    assert (code, out.rstrip(), err) == (0, bch(8, form=form).export(format).rstrip(), "")


@pytest.mark.parametrize("form", ["basis", "lyndon", "hall"])
@pytest.mark.parametrize("text", ["exp(A) exp(C/3) exp(B)", "exp(1e40 X) exp(-Y/7^40 + [X,Y])"])
def test_compiled_rows_are_those_of_python(text, form, cli):
    document = to_document(log_product(text, 5, form))
    assert cli("series", 5, "--of", text, "--form", form, "--format", "dat")[1] == "".join(
        formats.write(document, "dat")
    )
    for format in "tsv", "text":
        out = cli("series", 5, "--of", text, "--form", form, "--format", format)[1]
        assert cli.convert(out, "basis") == repr(log_product(text, 5, "basis")) + "\n"


@pytest.mark.parametrize("form", ["compact", "permutation", "lyndon", "hall"])
@pytest.mark.parametrize("text", ["exp(X) exp(Y)", "exp(t X) exp(Y)"])
def test_parts_of_a_series(text, form, cli):
    x, flags = log_product(text, 8), ["series", 8, "--of", text, "--form", form]
    assert x.parent()(cli(*flags, "--only")[1]) == x.homogeneous_component(8)
    assert x.parent()(cli(*flags, "--multidegree", "5,3")[1]) == x.multidegree_component((5, 3))
    assert int(cli(*flags, "--count")[1]) == cli(*flags, "--format", "tsv")[1].count("\n") - 1


def test_edges_of_series(cli):
    assert cli("series", 0)[1] == cli("series", 6, "--symmetric", "--only")[1] == "0\n"
    assert cli("series", 9, "--names", "A")[1] == "A\n"
    assert cli("series", 2, "--names", "Y,X", "--left-nested")[1] == "Y + X - 1/2*[X, Y]\n"
    assert (
        cli("series", 5, "--modulo", "[X,X,Y]", "--modulo", "[Y,X,Y]")[1] == "X + Y + 1/2*[X, Y]\n"
    )
    only = cli("series", 4, "--only", "--form", "lyndon", "--format", "dat")[1]
    assert cli.convert(only, "basis") == "-1/24*[X, [Y, [X, Y]]]\n"


def test_identities(cli):
    lines = cli("identities", 8, "--new")[1].splitlines()
    assert lines == [f"{x!r} = 0" for x in L.identities(8, new=True)]
    assert [L(line) for line in cli("identities", 8, "--format", "latex")[1].splitlines()] == [
        0
    ] * 34
    assert len(json.loads(cli("identities", 6, "--format", "json")[1])["identities"]) == 7


@pytest.mark.parametrize("format", ["text", "latex", "json", "tsv", "mathematica"])
def test_identities_read_back(cli, tmp_path, format):
    path = tmp_path / "identities.json"
    cli("identities", 7, "-o", path)
    expected = cli("identities", 7, "--names", "A,B", "--format", format)
    assert expected[0] == 0
    assert cli("convert", path, "--names", "A,B", "--format", format) == expected
    assert cli("convert", path, "--format", format, "--form", "lyndon")[0] == 2


def test_table_check_zassenhaus_and_magnus(cli):
    assert json.loads(cli("table", 6, "--format", "json")[1])["grade_6"] == [1, 2, 1, 6, 4]
    code, out, _ = cli("check", 7, "--format", "json")
    assert (code, json.loads(out)["ok"]) == (0, True)
    assert cli("zassenhaus", 6)[1] == f"{zassenhaus(6)}\n"
    assert cli("magnus", 4)[1] == f"{magnus(4)}\n"


def test_order(cli):
    def order(*argv):
        return json.loads(cli("order", *argv, "--format", "json")[1])

    assert order("exp(A/2) exp(B) exp(A/2)")["order"] == 2
    assert order("exp(A) exp(B)", "--modulo", "[A,B]")["order"] is None
    assert "inconsistent" in cli("order", "exp(A) exp(2B)")[1]
    assert "degree 1: residual 1e-07" in cli("order", "exp(0.9999999 A) exp(B)")[1]
    assert order("exp(a A) exp(B) exp(b A)", "--conditions", 2)["conditions"] == [
        "a + b - 1",
        "a - b",
    ]


def test_order_with_functions_and_huge_decimals(cli):
    assert "1.234567000e+400*A" in cli("order", "exp(1.234567e400 A)")[1]
    pytest.importorskip("sage.symbolic.ring")
    out = cli("order", "exp(sin(x) A) exp(B)", "--format", "json")[1]
    assert json.loads(out)["residuals"] == [None]


def test_compact(cli):
    code, out, err = cli("compact", 8, "--from-scratch", "--steps", 5000)
    assert (code, L(out), out.count("*")) == (0, bch(8).homogeneous_component(8), 13)
    assert "best found" in err
    assert "least" in cli("compact", 8)[2]
    assert "proved least" in cli("compact", 7, "--modulo", "[Y,Y,X,Y]", "--prove")[2]
    assert cli("compact", 6, "--symmetric")[1] == "0\n"


@pytest.mark.parametrize(
    "argv",
    [
        "",
        "series -1",
        "series 2.5",
        "series 45",
        "series 99999999999",
        "series 3 --names X,X",
        "series 3 --form normal",
        "series 3 --format xml",
        "series 3 --of exp(X --symmetric",
        "series 3 --of exp(X*Y)",
        "series 3 --multidegree 1,1",
        "series 3 --form hall --format c",
        "series 3 --form hall --left-nested",
        "series 3 --of exp(tX) --format dat",
        "series 3 -o missing/file",
        "series 3 --scheduler nonsense://x",
        "check 99",
        "identities 30",
        "table 1",
        "compact 5 --seconds -1",
        "compact 5 --seconds nan",
        "compact 3 --of exp(tX)exp(Y)",
        "compact 3 --modulo [X,Y]=X",
        "order X+Y",
        "order exp(X) --modulo X+[X,Y]",
        "zassenhaus 60",
        "magnus 0",
        "convert missing",
    ],
)
def test_bad_input_exits_with_two_and_loses_nothing(argv, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_text("old")
    code, out, err = cli(*argv.split(), *(["-o", "kept"] if argv and "-o " not in argv else []))
    assert (code, out) == (2, "")
    assert err.startswith("sage-bch: ")
    assert len(err) < 400
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("kept", "old")]


@pytest.mark.parametrize("command", _commands([]))
def test_the_example_in_each_help_runs(command, cli, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("series", 3, "-o", "series.json")
    with pytest.raises(SystemExit):
        main([command, "--help"])
    example = capfd.readouterr().out.split("example:")[1]
    code, out, _ = cli(*shlex.split(example)[1:])
    assert code == 0
    assert out


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_version():
    out = subprocess.check_output([sys.executable, "-m", "sage_bch", "--version"], text=True)
    assert out == f"sage-bch {__version__}\n"


def test_without_sage_series_runs_and_the_rest_says_what_to_install():
    start = "import sys; sys.modules.update(sage=None, numpy=None); "
    start += "from sage_bch._cli.main import main; "
    assert python(start + "main(['series', '3', '--of', 'exp(X) exp(Y)'])").stdout == f"{bch(3)}\n"
    for ending in "sys.exit(main(['check', '3']))", "from sage_bch import bch":
        result = python(start + ending)
        assert result.returncode
        assert "[passagemath]" in result.stderr
