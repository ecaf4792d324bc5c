"""What a checkpoint keeps and refuses, and that a result outlives a failed write."""

import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path

import pytest

from sage_bch import InputError, bch
from sage_bch._runtime import tasks
from sage_bch._runtime.processes import Processes
from sage_bch._search import compaction, proof, schedule

SAMPLES = Path(__file__).parent.parent / "samples"
PHI8 = bch(8, form="basis").homogeneous_component(8)
BLOCK = bch(11).multidegree_component((7, 4))


def changed(tmp_path, **fields):
    """The sample of degree 8, with other fields in its second block and a right checksum."""
    data = json.loads((SAMPLES / "checkpoint-1.json").read_text())
    del data["sha256"]
    data["blocks"][1] |= fields
    path = tmp_path / "checkpoint"
    path.write_text(json.dumps(data | {"sha256": compaction._digest(data)}))
    return path


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"lower_bound": 4}, "bound of 4 for a block is above the count, 3"),
        ({"lower_bound": 792}, "above the count"),
        ({"lower_bound": 2.5}, "must be an integer"),
        ({"lower_bound": inf}, "must be an integer"),
        ({"steps": [[-1, 0]]}, "at least 0"),
        ({"covers": {"key": [1, ["xyz"]]}}, "damaged"),
        ({"covers": 3}, "damaged"),
        ({"terms": [[[1, 0, 0, 1, 0, 0, 0, 1], "1"]]}, "damaged"),
    ],
)
def test_impossible_contents_are_refused(fields, message, tmp_path):
    path = changed(tmp_path, **fields)
    text = path.read_text()
    with pytest.raises(InputError, match=f"cannot resume from {path}.*{message}"):
        PHI8.prove(0, checkpoint=path)
    assert path.read_text() == text


@pytest.fixture
def no_search(monkeypatch):
    """Leaves all to the proof, on one core, where its work can be counted."""
    monkeypatch.setattr(schedule.Scheduler, "run", lambda *_: None)
    monkeypatch.setattr(tasks, "cores", lambda: 1)


@pytest.mark.usefixtures("no_search")
def test_a_proof_uses_processes_by_default(monkeypatch):
    monkeypatch.setattr(proof, "BATCH_WORK", 100)
    monkeypatch.setattr(tasks, "cores", lambda: 2)
    asked, process = [], Processes._process
    monkeypatch.setattr(Processes, "_process", lambda self: asked.append(self) or process(self))
    assert BLOCK.prove(inf).least
    assert asked


class Splits:
    """Counts the pieces that a proof splits, and presses Ctrl-C at the ``last``."""

    def __init__(self, patch, last=inf):
        self.count, tick = 0, proof.Prover._tick

        def counted(prover):
            self.count += 1
            if self.count == last:
                raise KeyboardInterrupt
            tick(prover)

        patch.setattr(proof.Prover, "_tick", counted)


@pytest.mark.usefixtures("no_search")
def test_a_proof_resumes_in_the_middle_of_a_block(tmp_path, monkeypatch):
    monkeypatch.setattr(proof, "BATCH_WORK", 100)
    path = tmp_path / "checkpoint"

    def run(last, checkpoint):
        with monkeypatch.context() as patch:
            splits = Splits(patch, last)
            return BLOCK.prove(inf, checkpoint=checkpoint), splits.count

    result, total = run(inf, None)
    assert result.least
    stopped, _ = run(total - 5, path)
    assert (stopped.lower_bound, stopped.least) == (20, False)
    # The same bound without the covers, to see what they save.
    data = json.loads(path.read_text())
    del data["sha256"], data["blocks"][0]["covers"]
    bare = tmp_path / "bare"
    bare.write_text(json.dumps(data | {"sha256": compaction._digest(data)}))
    (resumed, rest), (_, again) = run(inf, path), run(inf, bare)
    assert resumed.blocks == result.blocks
    assert rest < again / 3
    assert json.loads(path.read_text())["blocks"][0]["covers"] == {}


@pytest.mark.usefixtures("no_search")
def test_the_sample_of_version_two_resumes(tmp_path):
    path = Path(shutil.copy(SAMPLES / "checkpoint-2.json", tmp_path))
    covers = json.loads(path.read_text())["blocks"][0]["covers"]
    assert BLOCK.prove(0, checkpoint=path).lower_bound == 20
    assert json.loads(path.read_text())["blocks"][0]["covers"] == covers != {}
    assert BLOCK.prove(inf, checkpoint=path).least


@pytest.mark.slow
@pytest.mark.usefixtures("no_search")
def test_a_proof_on_dask(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(proof, "BATCH_WORK", 100)
    monkeypatch.setattr(proof, "_LONGEST_TASK", 10**6)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert BLOCK.prove(inf, executor=client).lower_bound == 21
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


@pytest.fixture(params=["no folder", "a folder", "read-only", "the disk fills up"])
def unwritable(request, tmp_path, monkeypatch):
    """The name of a file that cannot be written, from the start or only later."""
    path = tmp_path / "file"
    if request.param == "no folder":
        return path / "file"
    if request.param == "a folder":
        path.mkdir()
    elif request.param == "read-only":
        PHI8.compact(steps=0, checkpoint=path)
        path.chmod(0o444)
    else:
        run = proof.Prover.run

        def full(_):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        def filling(*arguments):
            monkeypatch.setattr(os, "fsync", full)
            run(*arguments)

        monkeypatch.setattr(proof.Prover, "run", filling)
    return path


def test_a_result_outlives_its_checkpoint(unwritable):
    with pytest.warns(RuntimeWarning, match=f"cannot write the checkpoint {unwritable}") as heard:
        result = PHI8.prove(inf, checkpoint=unwritable)
    assert (len(heard), result.element, len(result.element.terms())) == (1, PHI8, 13)


@pytest.mark.parametrize(("flag", "exit_code"), [("--checkpoint", 0), ("-o", 2)])
def test_a_command_prints_the_result_and_names_the_file(flag, exit_code, unwritable, cli):
    argv = "compact", 8, "--from-scratch", "--prove", "--steps", 0, "--seconds", "inf"
    code, out, messages = cli(*argv, flag, unwritable)
    assert (code, out.count("*"), PHI8.parent()(out)) == (exit_code, 13, PHI8)
    assert f"{unwritable}: " in messages


@pytest.mark.parametrize("name", ["seconds", "seed", "executor", "steps", "checkpoint"])
@pytest.mark.parametrize("value", [-1, [], 1j, float("nan"), ThreadPoolExecutor, "a\0"])
def test_wrong_arguments_are_refused(name, value):
    with pytest.raises(InputError):
        PHI8.compact(**{name: value})
