import os
import subprocess
import sys

import pytest

from uccuts import machine


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, text=True, env=os.environ | environment).split()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_cores_follow_affinity():
    pin = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    assert python(f"{pin}; from uccuts import machine; print(machine.cores())") == ["1"]


def test_slurm_lowers_the_count_but_never_raises_it(monkeypatch):
    given = machine.cores()
    for value, expected in (("1", 1), ("4096", given), ("0", given), ("2(x3)", given)):
        monkeypatch.setenv("SLURM_CPUS_PER_TASK", value)
        assert machine.cores() == expected


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, [2.5]),
        ("0::/", {"cpu.max": "50000 100000"}, [0.5]),
        (
            "3:cpu,cpuacct:/x",
            {"cpu,cpuacct/cpu.cfs_quota_us": "300", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            [3],
        ),
        ("3:cpu:/\n4:cpuset:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_cgroup_quotas_are_found_at_any_level_of_either_version(tmp_path, membership, files, quotas):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": membership}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert list(machine._cgroup_quotas(tmp_path)) == quotas


@pytest.mark.parametrize("before", ["", "import numpy, numba"])
def test_threads_are_limited_whether_or_not_the_libraries_are_loaded(before):
    counts = python(
        f"{before}\nfrom uccuts import machine; machine.limit_threads(1)\n"
        "import numpy, numba, threadpoolctl\n"
        "print(numba.get_num_threads(), *(pool['num_threads'] for pool in threadpoolctl.threadpool_info()"
        " if pool['user_api'] == 'blas'))"
    )
    assert set(counts) == {"1"}
