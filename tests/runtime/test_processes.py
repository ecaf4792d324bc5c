"""The executor on which a proof runs by default."""

import os
import sys
import time

import pytest

from sage_bch._runtime.processes import Processes


def test_tasks_run_in_other_processes_that_end_with_the_block():
    with Processes(2) as executor:
        worker = executor.submit(os.getpid).result()
        assert worker != os.getpid()
        assert executor.submit(pow, 2, 100).result() == 2**100
        executor.submit(time.sleep, 1000)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_an_error_is_raised_here_and_later_tasks_still_run():
    with Processes(1) as executor:
        with pytest.raises(ZeroDivisionError):
            executor.submit(divmod, 1, 0).result()
        assert executor.submit(divmod, 7, 2).result() == (3, 1)


def test_without_an_interpreter_the_threads_do_the_work(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with Processes(1) as executor:
        assert executor.submit(os.getpid).result() == os.getpid()
