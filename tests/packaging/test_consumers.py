"""What others get: the installed package, the C++ library, and the source archive."""

import importlib.metadata
import os
import re
import sys
import tarfile

import numpy as np
import pytest
from building import ROOT, build, run

from unlaplace import harmonic


def assert_agrees_with_python(program):
    t, f = np.loadtxt(run(program).splitlines()).T
    grid, rounding = harmonic.Grid(), 3e-5
    g = rounding * np.round(1 / (grid.x + 1) ** 2 / rounding)
    np.testing.assert_allclose(
        f, harmonic.solve(g, grid, noise=rounding / np.sqrt(12)).recover(t), atol=1e-6
    )


def test_the_example_builds_against_the_wheel(tmp_path):
    config = run("unlaplace", "--cmake-dir").strip()
    folder = build(ROOT / "cpp" / "example", tmp_path, f"-Dunlaplace_DIR={config}")
    assert_agrees_with_python(folder / "example")
    assert re.findall(r"peak at (\d+)", run(folder / "distribution")) == ["20", "150"]
    t, f, lower, upper = np.loadtxt(run(folder / "invert").splitlines()).T
    np.testing.assert_allclose([f, lower, upper], [t * np.exp(-t)] * 3, atol=0.02)


def test_the_wheel_has_types_and_notices():
    names = {file.name for file in importlib.metadata.files("unlaplace")}
    assert {"py.typed", "_core.pyi", "LICENSE", "THIRD_PARTY_NOTICES.txt", "unlaplace.hpp"} <= names


@pytest.mark.skipif(not os.environ.get("CI"), reason="compiles everything again; set CI=true")
def test_the_source_archive_installs_into_an_empty_environment(tmp_path):
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path, ROOT)
    (archive,) = tmp_path.glob("*.tar.gz")
    with tarfile.open(archive) as contents:
        assert not [name for name in contents.getnames() if name.endswith(".so") or ".venv" in name]
    run(sys.executable, "-m", "venv", tmp_path / "empty")
    # One build, as `make demo` has it. Optimising less saves minutes.
    settings = ["define.UNLAPLACE_THIS_PROCESSOR=ON", "define.CMAKE_CXX_FLAGS_RELEASE=-O1 -DNDEBUG"]
    flags = [f"--config-settings=cmake.{setting}" for setting in settings]
    run(tmp_path / "empty" / "bin" / "pip", "install", "--no-cache-dir", *flags, archive)
    assert len(list((tmp_path / "empty").rglob("unlaplace/_core*.so"))) == 1
    assert "damped sine" in run(tmp_path / "empty" / "bin" / "unlaplace", "demo", cwd=tmp_path)
