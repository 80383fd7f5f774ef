import _thread
import json
import signal
import threading
from dataclasses import dataclass

import matplotlib
import pytest
from matplotlib import pyplot

import last_bits
from real_files import RealFiles
from unlaplace._cli import main

matplotlib.use("agg")


def pytest_addoption(parser):
    parser.addoption(
        "--last-bits", type=int, metavar="SEED", help="move NumPy's results in their last place"
    )


def pytest_configure(config):
    if (seed := config.getoption("--last-bits")) is not None:
        last_bits.install(seed)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def data():
    """`data / name` is the path of a real measurement. Without that file, the test is skipped."""
    return RealFiles()


@pytest.fixture
def ctrl_c():
    """Presses it after so many seconds. That can happen only while the GIL is free."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    timer = threading.Timer(0, _thread.interrupt_main)

    def press(seconds):
        timer.interval = seconds
        timer.start()

    yield press
    timer.cancel()
    signal.signal(signal.SIGINT, before)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `unlaplace` with these arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
