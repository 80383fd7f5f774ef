import ctypes
import os
import struct
import subprocess
import sys
from types import SimpleNamespace

import pytest

from unlaplace._support import machine


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Makes the package see these files as the system's, on a machine of 64 cores."""
    caches = machine._memory, machine._cpu_quota

    def make(groups, files):
        for name, text in {"../../../proc/self/cgroup": groups, **files}.items():
            path = (tmp_path / "sys/fs/cgroup" / name).resolve()
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")
        monkeypatch.setattr(machine, "_ROOT", tmp_path)
        monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(64), raising=False)
        for cache in caches:
            cache.cache_clear()

    yield make
    for cache in caches:
        cache.cache_clear()


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": 10**8, "cpu.max": "250000 100000"}),
        (
            "0::/slurm/job_7/step_0",
            {
                "slurm/job_7/memory.max": 10**8,
                "slurm/job_7/step_0/memory.max": "max",
                "slurm/cpu.max": "250000 100000",
                "slurm/job_7/cpu.max": "max 100000",
            },
        ),
        (
            "5:memory:/slurm/job_7\n3:cpu,cpuacct:/user\n1:name=systemd:/",
            {
                "memory/slurm/job_7/memory.limit_in_bytes": 10**8,
                "cpu,cpuacct/cpu.cfs_quota_us": -1,
                "cpu,cpuacct/cpu.cfs_period_us": 100000,
                "cpu,cpuacct/user/cpu.cfs_quota_us": 250000,
                "cpu,cpuacct/user/cpu.cfs_period_us": 100000,
            },
        ),
    ],
)
def test_limits_of_any_group_above_the_process_count(system, groups, files):
    system(groups, files)
    assert machine.thread_count(None) == machine.thread_count(-1) == 3
    machine.require_memory(5e7, "this")
    with pytest.raises(MemoryError, match=r"may use 0\.1 GB"):
        machine.require_memory(2e8, "this")


def test_without_a_quota_all_cores_count(system):
    system("0::/", {"cpu.max": "max 100000"})
    assert machine.thread_count(None) == 64


def test_windows_is_asked_for_its_memory(system, monkeypatch):
    def fill(status):
        if struct.unpack_from("<I", status) != (64,) or ctypes.sizeof(status) != 64:
            return 0
        struct.pack_into("<II7Q", status, 0, 64, 37, 3 * 10**8, *range(6))
        return 1

    system("0::/", {})
    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(MemoryError, match=r"may use 0\.3 GB"):
        machine.require_memory(4e8, "this")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_under_the_process_s_own_cap_what_is_too_large_is_refused_at_once():
    script = """
import resource, numpy as np, pytest, unlaplace
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
x, s, wide = np.arange(5e6), np.arange(14000.0), np.broadcast_to(1, (14000, 14000))
for call, what in [
    (lambda: unlaplace.distribution(x, x), "5,000,000 samples"),
    (lambda: unlaplace.distribution(s, s, covariance=wide), "covariance"),
    (lambda: unlaplace.invert(s[:30], s[:30], np.arange(1e7)), "10,000,000 times"),
]:
    with pytest.raises(ValueError, match=what + ".* too large for memory"):
        call()
"""
    subprocess.run(
        [sys.executable, "-c", script],
        check=True,
        timeout=60,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
