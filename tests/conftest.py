import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")
    parser.addoption("--cases", type=int, default=20, help="of each kind in test_meaning.py")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(scope="session", autouse=True)
def ctrl_c():
    """A shell leaves Ctrl-C ignored in a background job, and a child would inherit that."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def reference():
    """The folder of published tables, which is not part of the project."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the published tables are not in ../shared/reference")
    return folder


@pytest.fixture
def cli(capfd, tmp_path_factory):
    """Runs the command line in this process, and returns its exit code, output and messages."""
    from sage_bch._cli.main import main

    def run(*argv):
        code = main([str(word) for word in argv])
        return (code, *capfd.readouterr())

    def convert(text, form):
        path = tmp_path_factory.mktemp("convert") / "file"
        path.write_text(text)
        return run("convert", path, "--form", form)[1]

    run.convert = convert
    return run
