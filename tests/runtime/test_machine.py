"""The limits of the machine, on made-up trees of control groups."""

import os
import subprocess
import sys

import pytest

from sage_bch import InputError, bch
from sage_bch._runtime import cgroups, memory, tasks

GB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def make(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text.replace("TOP", str(tmp_path)))
        memory._installed.cache_clear()
        tasks._quota.cache_clear()

    monkeypatch.setattr(cgroups, "PROC", str(tmp_path / "proc"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    yield make
    make({})


def test_a_slurm_job_in_version_two(machine):
    machine(
        {
            "proc/cgroup": "0::/slurm/job_7/step_0\n",
            "proc/mountinfo": "1 0 0:1 / / rw - ext4 /dev/a rw\n"
            "2 1 0:2 / TOP/my\\040groups rw shared:4 - cgroup2 cgroup2 rw\n",
            "my groups/slurm/memory.max": f"{2 * GB}\n",
            "my groups/slurm/job_7/memory.max": f"{GB // 8}\n",
            "my groups/slurm/job_7/cpu.max": "250000 100000\n",
            "my groups/slurm/job_7/step_0/memory.max": "max\n",
            "my groups/slurm/job_7/step_0/cpu.max": "max 100000\n",
            "my groups/slurm/job_8/memory.max": "1000\n",
        }
    )
    assert (memory.available(), tasks.cores()) == (GB // 8, 3)
    with pytest.raises(InputError, match="may use about 128 MB"):
        bch(24)


@pytest.mark.parametrize(("root", "inside"), [("/", "docker/a/"), ("/docker/a", ""), ("/b", "")])
def test_version_one_on_a_host_and_in_a_container(root, inside, machine):
    machine(
        {
            "proc/cgroup": "4:memory:/docker/a\n3:cpuset:/\n2:cpu,cpuacct:/docker/a\n",
            "proc/mountinfo": f"2 1 0:2 {root} TOP/memory rw - cgroup cgroup rw,memory\n"
            f"3 1 0:3 {root} TOP/cpu rw - cgroup cgroup rw,cpu,cpuacct\n",
            "cpu/cpu.cfs_quota_us": "-1\n",
            "cpu/cpu.cfs_period_us": "100000\n",
            f"memory/{inside}memory.limit_in_bytes": f"{GB}\n",
        }
    )
    assert (memory.available(), tasks.cores()) == (GB, 64)
    machine(
        {f"cpu/{inside}cpu.cfs_quota_us": "50000\n", f"cpu/{inside}cpu.cfs_period_us": "100000\n"}
    )
    assert tasks.cores() == 1


def test_with_no_proc(machine):
    machine({})
    assert memory.available() == os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    assert (tasks.cores(), cgroups.mapped_bytes(), len(bch(4).terms())) == (64, 0, 6)


def test_ulimit_counts_what_is_already_mapped():
    program = (
        "import mmap, resource; from sage_bch._runtime import memory; "
        f"resource.setrlimit(resource.RLIMIT_AS, ({GB}, {GB})); "
        f"held = mmap.mmap(-1, {GB // 2}); print(memory.available())"
    )
    assert GB // 4 < int(subprocess.check_output([sys.executable, "-c", program])) < GB // 2
