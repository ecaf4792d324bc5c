import io
import threading
import time

import pytest

from sage_bch._runtime import progress
from sage_bch._runtime.progress import Bar


@pytest.fixture
def screen(monkeypatch):
    text = io.StringIO()
    monkeypatch.setattr(progress, "_display", lambda: text)
    return text


def shows(screen, text):
    for _ in range(3000):
        if text in screen.getvalue():
            return True
        time.sleep(0.01)
    return False


def test_a_bar_ticks_by_itself_and_inner_ones_share_its_line(screen, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    with Bar("outer") as outer:
        assert shows(screen, "outer: 00:0")
        with Bar("inner") as inner:
            inner(1, 4, "a remark")
            assert shows(screen, "outer:  25%")
            outer(1, 2)
            assert shows(screen, "outer:  50%")
    assert "a remark" in screen.getvalue()
    assert "inner" not in screen.getvalue()
    assert "\n" not in screen.getvalue()


def test_a_short_job_shows_nothing_and_leaves_no_thread(screen, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 1000)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), Bar("short"):
        raise KeyboardInterrupt
    assert (screen.getvalue(), set(threading.enumerate()) - before) == ("", set())
