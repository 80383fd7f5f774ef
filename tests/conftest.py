import _thread
import json
import signal
import threading
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

from unlaplace._cli import main

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def data():
    """Real measurements, which belong to others and so are kept beside the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real measurements are not in ../shared/data")
    return folder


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
