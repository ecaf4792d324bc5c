"""What is typed is what is solved, claims are certain, and a search survives its surroundings."""

import copy
import os
import pickle
import resource
import signal
import time
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from threading import Thread

import pytest
from ansatzes import composition, palindrome

from sage_bch import InputError, ProductFormula, Solutions
from sage_bch._sage import QQ
from sage_bch._splitting.design import elimination


@pytest.mark.parametrize("step", ["", "h", "-i t"])
def test_an_unknown_that_is_a_common_factor(step, cli):
    text = f"exp({step} a A) exp({step} a b B) exp({step} a c A)"
    found = ProductFormula(text).solve(2)
    assert found.complete and found.values == [{"a": QQ(1) / 2, "b": 2, "c": 1}]
    assert ProductFormula(text).optimize(2, starts=2) == ProductFormula.strang("A,B")
    assert "a = 1/2" in cli("design", text, "--order", 2)[1]


def test_weights_come_from_a_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.txt").write_text("0.25\n0.75\n")
    command = "design", "exp(A/2) exp(B) exp(A/2)", "--compose", "w.txt", "--order"
    assert cli(*command, 2)[1] == "exp(1/8*A) exp(1/4*B) exp(1/2*A) exp(3/4*B) exp(3/8*A)\n"
    assert "do not give that order" in cli(*command, 4)[2]
    (tmp_path / "w.txt").write_text("a\nb\na\n")
    assert "a = 1.3512" in cli(*command, 4)[1]


def test_no_solution_is_said_only_with_a_proof():
    with pytest.raises(InputError, match="has no solution: a condition of degree 1"):
        ProductFormula("exp(a A) exp(b B) exp((2 - a) A)").solve(1)
    with pytest.raises(InputError, match="no solution was found"):
        ProductFormula("exp(sin(a) A) exp(B) exp((2 - sin(a)) A)").solve(1)
    tiny = ProductFormula("exp((1 + (a - 3)/10^80) A) exp(B)").solve(1)
    assert tiny.values == [{"a": 3}]
    loose = ProductFormula("exp(a A) exp(B) exp((a^2 + 1/4 + 1/10^9) A)", tolerance="1e-6")
    assert loose.solve(1).complete
    with pytest.raises(InputError, match="does not prove"):
        ProductFormula("exp((1 + a^2 + 1/10^9) A) exp(B)", tolerance="1e-6").solve(1, starts=3)


def test_a_real_solution_may_need_a_complex_processor():
    kernel = ProductFormula("exp((1/2 + i) A) exp(b B) exp((1/2 - i) A)")
    assert kernel.solve(2, effective=True).values == [{"b": 1}]


@pytest.fixture(scope="module")
def three():
    return composition(7).solve(6, 10)


@pytest.mark.parametrize(
    ("change", "complete"),
    [
        (lambda x: x.sort(key=lambda method: method.efficiency()) or x, True),
        (lambda x: x.reverse() or x, True),
        (lambda x: x.pop(0) and x, False),
        (lambda x: x.remove(x[1]) or x, False),
        (lambda x: x.__delitem__(slice(2)) or x, False),
        (lambda x: x.insert(0, x[2]) or x, True),
        (lambda x: x.__setitem__(0, x[1]) or x, False),
        (lambda x: x.__imul__(2), True),
        (lambda x: x.clear() or x, False),
    ],
)
def test_values_stay_with_their_methods(three, change, complete):
    changed = change(copy.copy(three))
    for found in changed, copy.deepcopy(changed), pickle.loads(pickle.dumps(changed)):
        assert isinstance(found, Solutions) and found.complete == complete
        outermost = [method.exponents()[1].coefficients()[0] for method in found]
        assert [values["w3"] for values in found.values] == outermost
        assert repr(found).count("w3") == len(found)
    assert len(three) == 3 and three.complete


@pytest.mark.parametrize(
    "call",
    [
        lambda: composition(3).solve(4, seconds=10**400),
        lambda: composition(3).solve(4, seconds=float("nan")),
        lambda: palindrome(2).optimize(2, starts=10**400),
        lambda: ProductFormula.strang().efficiency(10**400),
        lambda: ProductFormula.strang().efficiency(float("inf")),
    ],
)
def test_numbers_out_of_range(call):
    with pytest.raises(InputError):
        call()


def test_algebra_with_many_open_files():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 1200:
        pytest.skip("this process may not open so many files")
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 1200), hard))
        for _ in range(1030):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        assert composition(3).solve(4).complete


def test_algebra_with_sigchld_ignored():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert composition(3).solve(4).complete
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_ctrl_c_ends_the_algebra_and_its_child(tmp_path):
    def interrupt_the_parent():
        (tmp_path / "pid").write_text(str(os.getpid()))
        time.sleep(0.2)
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(30)
        (tmp_path / "woke").touch()

    with pytest.raises(KeyboardInterrupt):
        elimination.confined(interrupt_the_parent, 5)
    assert not (tmp_path / "woke").exists()
    with pytest.raises(ChildProcessError):
        os.waitpid(int((tmp_path / "pid").read_text()), os.WNOHANG)


class Failing(ThreadPoolExecutor):
    """A pool that runs some tasks, and then stops in one of several ways."""

    def __init__(self, tasks, way):
        super().__init__(1)
        self.left, self.way = tasks, way

    def submit(self, *args):
        self.left, future = self.left - 1, Future()
        if self.left >= 0:
            future.set_result(args[0](*args[1:]))
        elif self.way == "closed":
            raise RuntimeError("cannot schedule new futures after shutdown")
        elif self.way == "cancelled":
            future.cancel()
        else:
            future.set_exception(BrokenProcessPool())
        return future


@pytest.mark.parametrize("way", ["closed", "cancelled", "broken"])
def test_an_executor_that_stops_keeps_what_was_found(way, monkeypatch, capsys):
    monkeypatch.setattr(elimination, "is_small", lambda _: False)
    found = composition(3).solve(4, starts=1000, executor=Failing(1, way))
    assert found[0].order() == 4 and "16 random starts, until the executor" in found.summary
    assert palindrome(2).optimize(2, executor=Failing(0, way)).order() == 2
    assert "ends early" in capsys.readouterr().err
    with pytest.raises(Exception, match=r"^$|shutdown"):
        composition(3).solve(4, executor=Failing(0, way))


@pytest.mark.slow
def test_a_dask_cluster_that_stops(cli, monkeypatch):
    distributed = pytest.importorskip("distributed")
    from sage_bch._splitting.design import solving

    monkeypatch.setattr(elimination, "is_small", lambda _: False)
    cluster = distributed.LocalCluster(
        1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    )
    closing, run = Thread(target=cluster.close), solving.Starts.run

    def run_until_found(self, attempt, take, *rest):
        def noted(result):
            if (news := take(result)) and closing.ident is None:
                closing.start()
            return news

        run(self, attempt, noted, *rest)

    monkeypatch.setattr(solving.Starts, "run", run_until_found)
    flags = "--order", 4, "--starts", 10**7, "--scheduler", cluster.scheduler_address
    flags += "--seconds", 60  # so that no failure can wait for ever
    with cluster:
        code, out, _ = cli("design", "strang", "--compose", "a,b,a", *flags)
        closing.join()
    assert code == 0 and "until the executor stopped" in out and "a = 1.3512" in out
