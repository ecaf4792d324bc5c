"""Progress, Ctrl-C, checkpoints, pipes and clusters, with real processes."""

import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import termios
import time
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from pathlib import Path

import pytest

from sage_bch import ProductFormula, bch, load_series
from sage_bch._errors import InputError
from sage_bch._runtime import tasks

SAMPLES = Path(__file__).parent.parent / "samples"
SEARCH = ["compact", "13", "--from-scratch", "--seconds", "300"]
PHI13 = bch(13, form="basis").homogeneous_component(13)


@contextmanager
def started(*argv, **options):
    command = [sys.executable, "-m", "sage_bch", *map(str, argv)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("the process never got there")


def saved_count(path):
    blocks = json.loads(path.read_text())["blocks"] if path.exists() else None
    return sum(len(block["terms"]) for block in blocks) if blocks else 10**9


def test_a_killed_search_resumes(tmp_path, cli):
    path = tmp_path / "checkpoint"
    with started(*SEARCH, "--checkpoint", path):
        until(lambda: saved_count(path) < 580)
    count = saved_count(path)
    assert len(PHI13.compact(steps=0, checkpoint=path).terms()) == count
    out = cli(*SEARCH[:3], "--steps", 2000, "--checkpoint", path)[1]
    assert PHI13.parent()(out) == PHI13
    assert out.count("*") == saved_count(path) <= count


def test_a_checkpoint_of_version_one_still_opens(tmp_path):
    path = shutil.copy(SAMPLES / "checkpoint-1.json", tmp_path)
    proof = bch(8, form="basis").homogeneous_component(8).prove(0, checkpoint=path)
    assert (len(proof.element.terms()), proof.least) == (13, True)


@pytest.mark.parametrize(
    ("degree", "change", "message"),
    [
        (7, lambda text: text, "another problem"),
        (8, lambda text: text[:200], "cut off or damaged"),
        (8, lambda text: text.replace('"lower_bound": 3', '"lower_bound": 4'), "checksum"),
        (8, lambda text: text.replace('"version": 1', '"version": 99'), "later"),
        (8, lambda text: bch(8).export("json"), "sage_bch.checkpoint"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_untouched(degree, change, message, tmp_path):
    path, text = tmp_path / "checkpoint", change((SAMPLES / "checkpoint-1.json").read_text())
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        bch(8).homogeneous_component(degree).compact(checkpoint=path)
    assert path.read_text() == text


def test_a_terminal_shows_the_best_count_and_ctrl_c_returns_it(tmp_path):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    shown = b""
    with started(*SEARCH, "-o", tmp_path / "best.json", stderr=theirs) as process:
        os.close(theirs)
        while b"best 5" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(100) == 0
    os.close(ours)
    best = load_series(tmp_path / "best.json")
    assert (best, len(best.terms()) < 600) == (PHI13, True)


def test_a_pipe_shows_no_bar():
    with started(*SEARCH[:3], "--seconds", 2) as process:
        assert process.communicate()[1].decode().count("%") == 0
        assert process.returncode == 0


def test_ctrl_c_in_python_returns_the_best_found(monkeypatch):
    first_done, calls = tasks.first_done, iter(range(30))

    def interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return first_done(*arguments)

    monkeypatch.setattr(tasks, "first_done", interrupted)
    best = PHI13.compact(300)
    assert PHI13.parent()(best.terms()) == PHI13
    assert len(best.terms()) < 629


def test_ctrl_c_stops_a_series_and_keeps_the_old_file(tmp_path):
    (tmp_path / "table").write_text("old")
    with started(
        "series", 25, "--form", "basis", "--format", "dat", "-o", tmp_path / "table"
    ) as process:
        until(lambda: any(path.stat().st_size for path in tmp_path.glob(".*")))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=100) == (b"", b"sage-bch: interrupted\n")
        assert process.returncode == 130
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("table", "old")]


def test_a_closed_pipe_ends_quietly():
    with started("series", 19, "--format", "tsv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


class Stopped(Executor):
    """Takes tasks and never ends them, as a Dask cluster may, and then refuses any more."""

    def __init__(self):
        self.closes = None

    def submit(self, *_):
        self.closes = self.closes or time.monotonic() + 0.3
        if time.monotonic() > self.closes:
            raise RuntimeError("closed")
        return Future()


@pytest.mark.parametrize(
    "call",
    [
        lambda pool: bch(9, form="hall", executor=pool),
        lambda pool: PHI13.compact(steps=100, executor=pool),
        lambda pool: (
            ProductFormula.strang().compose([*"abcdefghgfedcba"]).solve(8, starts=9, executor=pool)
        ),
    ],
)
def test_no_wait_outlasts_its_executor(call, monkeypatch):
    monkeypatch.setattr(tasks, "_SILENCE", 0.01)
    with pytest.raises(RuntimeError, match="closed"):
        call(Stopped())


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(tmp_path, cli):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        remote = ["--scheduler", cluster.scheduler_address]
        for argv in (
            ["series", 12, "--form", "hall"],
            ["compact", 9, "--prove", "--steps", 0, "--seconds", 200],
        ):
            assert cli(*argv, *remote) == cli(*argv)
        path, argv = tmp_path / "checkpoint", [*SEARCH[:3], "--steps", "300000"]
        with started(*argv, *remote, "--checkpoint", path) as process:
            until(lambda: saved_count(path) < 600)
            pids = client.run(os.getpid)
            until(lambda: client.processing()[min(pids)])
            os.kill(pids[min(pids)], signal.SIGKILL)
            assert process.poll() is None
            out = process.communicate(timeout=200)[0].decode()
        assert (process.returncode, out) == (0, cli(*argv)[1])
