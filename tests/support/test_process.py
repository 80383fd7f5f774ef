"""The package leaves the process around it alone: its exit, its forks and its BLAS. It also
takes no constants from its environment."""

import os
import subprocess
import sys

import pytest

import tune

BUSY = """
import os, signal, sys, threading, time, warnings
import numpy as np
import unlaplace
warnings.simplefilter("ignore")
x = np.arange(1.0, 34)
rows = np.exp(-x / 8) + np.random.default_rng(0).normal(0, 0.01, (400, 33))
calls = [
    lambda: unlaplace.distribution(x, rows),
    lambda: unlaplace.distribution(x, rows, method="logtime").peaks,
    lambda: unlaplace.invert(x, rows[0], method="harmonic"),
]
def forever(call):
    while True:
        call()
for call in calls:
    threading.Thread(target=forever, args=[call], daemon=True).start()
time.sleep(0.3)
"""


def run(code):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, timeout=120, check=False
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout


def test_python_exits_cleanly_while_daemon_threads_solve():
    # A slow destructor holds the exit open, until each thread has asked for the GIL again.
    run(
        BUSY + "class Slow:\n    def __del__(self, sleep=time.sleep): sleep(0.3)\nsys.slow = Slow()"
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_child_forked_during_a_solve_can_solve():
    run(
        BUSY
        + """
for _ in range(10):
    if not (child := os.fork()):
        signal.alarm(30)
        unlaplace.distribution(x, rows[0])
        os._exit(not unlaplace.distribution(x, rows[0], method="logtime").peaks)
    assert os.waitpid(child, 0)[1] == 0
"""
    )


def test_blas_keeps_its_threads_during_a_solve():
    run(
        "import numpy, scipy.linalg, threadpoolctl\nthreadpoolctl.threadpool_limits(2)\n"
        + BUSY
        + "assert {pool['num_threads'] for pool in threadpoolctl.threadpool_info()} <= {2}"
    )


@pytest.mark.parametrize("value", ["", "abc", "0.01"])
def test_the_environment_changes_no_tuned_constant(value, monkeypatch):
    solve = (
        "import numpy as np, unlaplace; x = np.arange(1.0, 34)\n"
        "y = np.random.default_rng(0).normal(np.exp(-x / 8), 0.01)\n"
        "print(unlaplace.distribution(x, y).upper.tolist())"
    )
    usual, names = run(solve), [name for name, *_ in tune.declared()]
    assert "decay_remainder" in names
    for name in names:
        monkeypatch.setenv(f"UNLAPLACE_TUNE_{name}", value)
    assert run(solve) == usual
