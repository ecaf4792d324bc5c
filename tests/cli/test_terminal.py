import os
import pty
import subprocess
import sys

import pytest

from sage_bch import bch, log_product
from sage_bch._cli.main import main
from sage_bch._cli.options import FORM_MEANINGS
from sage_bch._cli.terminal import laid_out
from sage_bch._logarithm.forms import FORMS


def test_a_terminal_gets_a_degree_to_a_paragraph():
    reader, writer = pty.openpty()
    subprocess.run([sys.executable, "-m", "sage_bch", "series", "6"], stdout=writer, check=True)
    os.close(writer)
    with open(reader, "rb", buffering=0) as terminal:
        shown = terminal.read(4096).decode().replace("\r\n", "\n")
    x = bch(6)
    assert [x.parent()(paragraph) for paragraph in shown.split("\n\n")] == [
        x.homogeneous_component(n) for n in range(1, 7)
    ]
    assert max(map(len, shown.splitlines())) <= 80


@pytest.mark.parametrize("size", [1, 7, 10_000])
def test_lines_break_between_terms_wherever_the_pieces_end(size):
    x = log_product("exp(a Ω) exp(Y) exp(b Ω)", 4, names="Ω,Y")
    data = f"order 2 - short\n{x}\nend\n".encode()
    pieces = [data[i : i + size] for i in range(0, len(data), size)]
    first, *lines, last = "".join(laid_out(pieces, 60)).splitlines()
    assert (first, last, len(lines) > 4) == ("order 2 - short", "end", True)
    assert sum(x.parent()(line) for line in lines if line) == x


def test_help_says_what_each_form_is(capfd):
    with pytest.raises(SystemExit):
        main(["series", "--help"])
    shown = capfd.readouterr().out
    assert all(FORM_MEANINGS[form] in shown for form in FORMS)


@pytest.mark.parametrize(
    ("argv", "shown"),
    [
        ("serie 3", "did you mean series?"),
        ("series 2 exp(A)exp(B)", "follows --of"),
        ("order exp(A) exp(B)", "in quotes"),
        ("convert a.tsv b.json", "follows -o"),
        ("series 2 --names A B", "by commas"),
        ("series 1 --names 3 --form Lyndon", "X + Y + Z"),
        ("series 2 --format TeX", r"\frac{1}{2}"),
        ("series 2 --modulo mechanics(T,V)", "T + V + 1/2*[T, V]"),
        ("identities 30 --new", "dimension is above"),
    ],
)
def test_guessed_commands_work_or_say_what_does(argv, shown, cli):
    assert shown in "".join(cli(*argv.split())[1:])
