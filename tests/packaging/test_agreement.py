"""C++ and Python give the same results."""

import sys
from pathlib import Path

import numpy as np
import pytest
from building import build, run

import unlaplace
from signals import TAU, TIME, S, T, decay, hump_transform, noisy, peak
from unlaplace._support.native import core

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")

METHODS = ["auto", "logtime"]
KERNELS = ["decay", "inversion", "saturation", "diffusion", "dls", "moduli"]
LEFT = decay(0.3 * peak(0.01, 0.3) + 0.7 * peak(0.2, 0.3), TIME)
# Of each result's scale. Only on Linux does the C++ library come with a build for AVX2 too, so
# elsewhere Python may have chosen other instructions.
OTHER_BUILD = 1e-3 if sys.platform != "linux" and core.__name__.endswith("avx2") else 0


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    source, folder = Path(__file__).parent / "agreement", tmp_path_factory.mktemp("agreement")
    return build(source, folder) / "agreement"


def assert_same(program, result, *lines):
    text = "\n".join(" ".join(map(str, np.ravel([] if line is None else line))) for line in lines)
    printed = run(program, input=text).splitlines()
    assert len(printed) >= 12
    for name, *words in (line.rstrip("\t").split("\t") for line in printed):
        expected = getattr(result if hasattr(result, name) else result.peaks[-1], name)
        if expected is None:
            assert np.isnan(np.array(words, float)).all(), name
        elif isinstance(expected, str) or name == "warnings":
            assert words == list(np.ravel(expected)), name
        else:
            if np.iscomplexobj(expected):
                expected = np.r_[expected.real, expected.imag]
            margin = 1e-9 + OTHER_BUILD * np.nanmax(np.abs(expected), initial=0)
            np.testing.assert_allclose(np.array(words, float), expected, 1e-6, margin, err_msg=name)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("kernel", "signal", "tau", "offset", "noise"),
    [
        ("decay", LEFT, None, False, None),
        ("decay", LEFT + 0.1, TAU, True, 1e-3),
        ("inversion", 1 - 1.8 * LEFT, None, False, np.linspace(5e-4, 2e-3, 32)),
        ("saturation", 1 - LEFT, TAU, False, 1e-4),
        ("diffusion", LEFT, None, True, None),
        ("dls", 0.9 * LEFT**2, None, False, None),
    ],
)
def test_distribution(program, method, kernel, signal, tau, offset, noise):
    y, choices = noisy(signal, 1e-3), [METHODS.index(method), KERNELS.index(kernel), offset]
    result = unlaplace.distribution(
        TIME, y, tau, method=method, kernel=kernel, offset=offset, noise=noise
    )
    assert_same(program, result, choices, TIME, y, tau, noise)


def test_moduli_are_storage_and_then_loss(program):
    modes = 1j * np.outer(1 / TIME, TAU)
    exact = modes / (1 + modes) @ peak(0.05, 0.5)
    y = noisy(np.r_[exact.real, exact.imag], 1e-3)
    result = unlaplace.distribution(1 / TIME, y[:32] + 1j * y[32:], kernel="moduli")
    assert_same(program, result, [0, KERNELS.index("moduli"), False], 1 / TIME, y, None, None)


def test_a_response(program):
    time = np.arange(200.0)
    pulse = np.exp(-0.5 * ((time - 40) / 3) ** 2)
    y = noisy(np.convolve(pulse, np.exp(-time / 20))[:200], 1e-2)
    result = unlaplace.distribution(time, y, response=pulse)
    assert_same(program, result, [0, 0, False], time, y, None, None, pulse)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("t", "nonneg", "noise"),
    [(None, False, None), (T, True, 1e-4), (T, False, np.linspace(5e-5, 2e-4, 29))],
)
def test_invert(program, method, t, nonneg, noise):
    g = noisy(hump_transform(S), 1e-4)
    result = unlaplace.invert(S, g, t, method=method, nonneg=nonneg, noise=noise)
    assert_same(program, result, [METHODS.index(method), nonneg], S, g, t, noise)
