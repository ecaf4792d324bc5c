"""Programs written against a release still run, and what it stored still opens.

Each folder here is what ``record.py`` saw of one release. Its files are never edited.
"""

import json
import pickle
import shlex
import shutil
from pathlib import Path

import pytest
from released import record

from sage_bch import ProductFormula, bch, load_series

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/promises.json"))


def promised(kind):
    return [
        pytest.param(folder, key, value, id=f"{folder.name}-{key[:40]}")
        for folder in RELEASES
        for key, value in json.loads((folder / "promises.json").read_text()).get(kind, {}).items()
    ]


def pickled():
    """Return the pickles that each release made on the Sage nearest to this one."""
    major = record.sage_version()[0]
    paths = (
        min(folder.glob("sage-*.pickle"), key=lambda path: abs(float(path.stem[5:]) - major - 0.5))
        for folder in RELEASES
    )
    return [
        pytest.param(call, data, id=f"{path.parent.name}-{call[:40]}")
        for path in paths
        for call, data in pickle.loads(path.read_bytes()).items()
    ]


@pytest.fixture(scope="module")
def names():
    return record.namespace()


@pytest.fixture(scope="module")
def today():
    return {"signatures": record.signatures(), "flags": record.flags()}


@pytest.mark.parametrize(("folder", "name", "old"), promised("signatures"))
def test_every_argument_keeps_its_name_place_and_default(folder, name, old, today):
    new = today["signatures"][name]
    positional = [p[0] for p in old if p[1] == "POSITIONAL_OR_KEYWORD"]
    assert [p[0] for p in new[: len(positional)]] == positional
    kinds = {p[0]: p[1] for p in new}
    defaults = {p[0]: p[2] for p in new}
    for parameter, kind, default in old:
        assert kinds[parameter] in (kind, "POSITIONAL_OR_KEYWORD")
        assert defaults[parameter] == default or "_empty" in default
    added = [p for p in new if p[0] not in {q[0] for q in old}]
    assert not [p for p in added if "_empty" in p[2] and not p[1].startswith("VAR")]


@pytest.mark.parametrize(("folder", "command", "old"), promised("flags"))
def test_every_flag_is_still_there(folder, command, old, today):
    assert set(old) <= set(today["flags"][command])


@pytest.mark.parametrize(("folder", "call", "shown"), promised("calls"))
def test_calls_give_what_they_gave(folder, call, shown, names):
    assert repr(eval(call, names)) == shown


@pytest.mark.parametrize(("folder", "command", "old"), promised("commands"))
def test_commands_print_what_they_printed(folder, command, old, cli, monkeypatch):
    monkeypatch.chdir(folder)
    code, out, _ = cli(*shlex.split(command))
    assert code == 0
    if command.endswith("--format json"):  # which may gain fields
        assert json.loads(out) | json.loads(old) == json.loads(out)
    else:
        assert out == old


@pytest.mark.parametrize(("folder", "name", "shown"), promised("files"))
def test_stored_files_open_whole(folder, name, shown):
    assert repr(load_series(folder / name)) == shown


@pytest.mark.parametrize(("folder", "name", "shown"), promised("methods"))
def test_stored_methods_open_whole(folder, name, shown):
    assert repr(ProductFormula(folder / name)) == shown


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_checkpoint_resumes(folder, tmp_path):
    path = shutil.copy(folder / "phi8.checkpoint", tmp_path)
    proof = bch(8, form="basis").homogeneous_component(8).prove(0, checkpoint=path)
    assert (len(proof.element.terms()), proof.least) == (13, True)


@pytest.mark.parametrize(("call", "data"), pickled())
def test_pickles_open_whole(call, data, names):
    old, new = pickle.loads(data), eval(call, names)
    assert type(old) is type(new)
    if isinstance(new, Exception):
        assert "not exact" in str(old)
        return
    assert repr(old) == repr(new) == repr(pickle.loads(pickle.dumps(old)))
    if isinstance(new, ProductFormula):
        assert (old, old.order(), old.log(3)) == (new, new.order(), new.log(3))
    elif hasattr(new, "export") and not hasattr(new, "parent"):
        assert old.export("latex") == new.export("latex")
    elif hasattr(new, "complete"):
        assert (list(old), old.values, old.complete) == (list(new), new.values, new.complete)
    elif hasattr(new, "parent") and hasattr(new, "terms"):
        assert (old, old.parent()) == (new, new.parent())
    elif hasattr(new, "lower_bound"):
        assert (old.element, old.least, old.blocks) == (new.element, new.least, new.blocks)
