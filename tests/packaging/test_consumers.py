"""What others get: the installed package, the C++ library, and the source archive."""

import importlib.metadata
import os
import re
import shlex
import shutil
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from building import ROOT, build, run

import unlaplace
from unlaplace import harmonic


def assert_agrees_with_python(program):
    t, f = np.loadtxt(run(program).splitlines()).T
    grid, rounding = harmonic.Grid(), 3e-5
    g = rounding * np.round(1 / (grid.x + 1) ** 2 / rounding)
    np.testing.assert_allclose(
        f, harmonic.solve(g, grid, noise=rounding / np.sqrt(12)).recover(t), atol=1e-6
    )


# The first numbers that each of these examples prints, from those that made its data.
FINDS = {
    "batch": [0.2, 0.25],
    "joint": [0.4, 0.8, 2],
    "scattering": [50],
    "lifetimes": [0.6, 3],
    "rheology": [1000],
    "map": [0.4, 4],
    "from_c": [50],
}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs glibc, and ELF's sonames")


def test_the_examples_build_against_the_wheel(tmp_path):
    folder = build(ROOT / "cpp" / "example", tmp_path)
    for name, truth in FINDS.items():
        printed = re.sub(r".* voxels: .*", "", run(folder / name))
        numbers = list(map(float, re.findall(r"\d+\.?\d*", printed)))
        assert numbers[: len(truth)] == pytest.approx(truth, rel=0.05), name
    assert_agrees_with_python(folder / "example")
    assert re.findall(r"peak at (\d+)", run(folder / "distribution")) == ["20", "150"]
    t, f, lower, upper = np.loadtxt(run(folder / "invert").splitlines()).T
    np.testing.assert_allclose([f, lower, upper], [t * np.exp(-t)] * 3, atol=0.02)


@on_linux
def test_the_library_is_a_good_guest(tmp_path):
    assert "good" in run(build(ROOT / "tests" / "packaging" / "guest", tmp_path) / "guest")


@on_linux
@pytest.mark.skipif(not shutil.which("pkg-config"), reason="pkg-config is not installed")
def test_a_c_program_builds_by_pkg_config_and_needs_only_the_lasting_library(tmp_path):
    libraries = Path(run("unlaplace", "--cmake-dir").strip()).parents[1]
    package = libraries / "pkgconfig" / "unlaplace_c.pc"
    assert run("pkg-config", "--modversion", package).strip() == unlaplace.__version__
    flags = (
        *shlex.split(run("pkg-config", "--cflags", "--libs", package)),
        f"-Wl,-rpath,{libraries}",
    )
    source, program = ROOT / "cpp" / "tests" / "test_c_interface.c", tmp_path / "program"
    run("cc", "-std=c99", "-pedantic", "-Wall", "-Werror", source, *flags, "-lm", "-o", program)
    run(program)
    assert re.findall(rb"libunlaplace\w*\.so\.\d+", program.read_bytes()) == [
        b"libunlaplace_c.so.1"
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="these flags are those of libstdc++")
@pytest.mark.parametrize("flag", ["_GLIBCXX_USE_CXX11_ABI=0", "_GLIBCXX_DEBUG"])
def test_a_consumer_with_other_standard_types_does_not_link(tmp_path, flag):
    with pytest.raises(AssertionError, match=r"undefined .*needs_a_library_with_GLIBCXX"):
        build(ROOT / "tests" / "packaging" / "agreement", tmp_path, f"-DCMAKE_CXX_FLAGS=-D{flag}")


def test_the_wheel_has_types_and_notices():
    names = {file.name for file in importlib.metadata.files("unlaplace")}
    assert {"py.typed", "_core.pyi", "LICENSE", "THIRD_PARTY_NOTICES.txt", "unlaplace.hpp"} <= names
    assert "libunlaplace.so.2" in names or sys.platform != "linux"


def test_the_source_archive_has_every_source_and_no_binary(tmp_path):
    flags = "--sdist", "--no-isolation", "--skip-dependency-check"  # it compiles nothing
    run(sys.executable, "-m", "build", *flags, "--outdir", tmp_path, ROOT)
    (archive,) = tmp_path.glob("*.tar.gz")
    with tarfile.open(archive) as contents:
        names = {name.partition("/")[2] for name in contents.getnames()}
    patterns = "CMakeLists.txt", "cmake/*", "cpp/**/*.*", "python/**/*.py", "python/**/*.pyi"
    assert {path.relative_to(ROOT).as_posix() for p in patterns for path in ROOT.glob(p)} <= names
    assert not [name for name in names if name.endswith(".so") or ".venv" in name]


@pytest.mark.skipif(not os.environ.get("CI"), reason="downloads the dependencies; set CI=true")
def test_the_wheel_runs_in_an_empty_environment(tmp_path):
    reuse = "--no-build-isolation", "--config-settings=build-dir=build/python"  # of `make test`
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", *reuse, "-w", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", tmp_path / "empty")
    scripts = tmp_path / "empty" / ("Scripts" if sys.platform == "win32" else "bin")
    run(scripts / "pip", "install", "--no-compile", *tmp_path.glob("*.whl"))
    assert "damped sine" in run(scripts / "unlaplace", "demo", cwd=tmp_path)
