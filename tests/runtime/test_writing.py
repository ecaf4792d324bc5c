"""A write loses nothing, and leaves nothing behind."""

import gzip
import os
import signal
import subprocess
import sys

import pytest

from sage_bch import InputError, bch, load_series, save_series
from sage_bch._runtime import files

WRITER = """
import sys
from sage_bch._runtime import files
with files.replacing(sys.argv[1]) as file:
    file.write(b"new")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"])
def test_standard_output_by_name_is_appended_to(name, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "log").write_text("old\n")
    with open(tmp_path / "log", "a") as log:
        command = [sys.executable, "-m", "sage_bch", "series", "1", "-o", name]
        subprocess.run(command, stdout=log, cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_text() == "old\nX + Y\n"


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_the_next_write_removes_what_a_killed_one_left(end, tmp_path):
    (tmp_path / "a").write_text("old")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path / "a"], **pipes) as writer:
        writer.stdout.readline()
        save_series(bch(2), tmp_path / "b")
        assert len(os.listdir(tmp_path)) == 3  # that of a living writer stays
        writer.send_signal(end)
        writer.wait()
    save_series(bch(2), tmp_path / "b")
    assert (sorted(os.listdir(tmp_path)), (tmp_path / "a").read_text()) == (["a", "b"], "old")


def test_a_read_only_file_is_refused(tmp_path, cli):
    path = tmp_path / "kept"
    path.write_text("old")
    path.chmod(0o444)
    assert cli("series", 2, "-o", path) == (2, "", f"sage-bch: {path}: the file is read-only\n")
    assert path.read_text() == "old"


def test_the_suffix_gz_compresses(tmp_path):
    save_series(bch(5), tmp_path / "s.gz", "dat")
    assert gzip.decompress((tmp_path / "s.gz").read_bytes()).decode() == bch(5).export("dat")
    assert load_series(tmp_path / "s.gz") == bch(5)


@pytest.mark.parametrize("name", ["/dev/full", "missing/file", "folder/"])
def test_an_error_names_the_file(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OSError, match=name), files.replacing(name) as file:
        file.write(b"text")
    assert not os.listdir()


def test_a_number_is_not_taken_for_a_descriptor():
    with pytest.raises(InputError, match="name of a file"):
        load_series(0)
