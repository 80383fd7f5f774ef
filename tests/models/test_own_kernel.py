import pickle

import dask.array as da
import numpy as np
import pytest

from signals import ECHOES, TAU, decay, error, noisy, peak
from unlaplace import Plan, UnlaplaceWarning, distribution

PAIR, LOG_MEAN = 0.4 * peak(0.02, 0.3) + 0.6 * peak(0.15, 0.3), 0.02**0.4 * 0.15**0.6
X = np.geomspace(1e-3, 3, 80)
pytestmark = pytest.mark.filterwarnings("ignore:no stable beta")


def exponential(x, tau):
    return np.exp(-x / tau)


@pytest.mark.parametrize("offset", [False, True])
@pytest.mark.parametrize("time", [ECHOES, X])
@pytest.mark.parametrize("seed", range(3))
def test_an_exponential_agrees_with_the_built_in_one(time, offset, seed):
    signal = noisy(decay(PAIR, time), 3e-3, seed) + 0.1 * offset
    own, built_in = (
        distribution(time, signal, TAU, kernel=k, offset=offset) for k in (exponential, "decay")
    )
    for name in ("log_mean", "total"):
        width = np.ptp(getattr(built_in, f"{name}_interval"))
        assert getattr(own, name) == pytest.approx(getattr(built_in, name), abs=width / 5)
    assert (own.kernel, own.offset) == ("custom", pytest.approx(0.1 * offset, abs=3e-3))


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.parametrize(
    "kernel",
    [
        lambda x, tau: np.exp(-((x / tau) ** 2)),
        lambda x, tau: 1e9 * np.exp(-x / tau),
        lambda x, tau: np.exp(-x / tau) / tau,
        lambda x, tau: -x / (x + tau),
        lambda x, tau: 1 / (1 + 1j * x / tau),
    ],
)
def test_other_kernels_of_any_size(kernel, method):
    exact = kernel(X[:, None], TAU) @ PAIR
    sigma = 1e-4 * np.abs(exact).max()
    signal = noisy(exact, sigma) + (1j * noisy(0 * X, sigma, 1) if np.iscomplexobj(exact) else 0)
    result = distribution(X, signal, TAU, kernel=kernel, method=method)
    assert (result.total, result.log_mean) == pytest.approx((1, LOG_MEAN), rel=0.04)
    assert np.abs(result.fit - exact).max() < 6 * sigma
    assert len(result.plot()) == 3


def test_order_masks_batches_and_pickles():
    rng, rows = np.random.default_rng(0), noisy(np.tile(decay(PAIR, X), (3, 1)), 1e-3)
    order, turned = rng.permutation(80), TAU[::-1]
    plan = pickle.loads(
        pickle.dumps(Plan(X[order] - 5, turned, kernel=lambda x, t: np.exp(-(x + 5) / t)))
    )
    masked = np.ma.array(rows[:, order], mask=rng.random(rows.shape) < 0.1)
    result = plan.solve(masked)
    assert error(result.amplitude, np.tile(PAIR, (3, 1))) < 0.2
    assert np.abs(result.fit - decay(PAIR, X)[order]).max() < 3e-3
    assert plan.solve(da.from_array(masked, chunks=(2, 80))).total.compute() == pytest.approx(
        result.total
    )


@pytest.mark.parametrize(
    ("kernel", "tau", "message"),
    [
        (exponential, None, "needs tau"),
        (lambda x, tau: np.exp(-x), TAU, r"shape \(80, 100\), but gives \(80, 1\)"),
        (lambda x, tau: np.log(x - tau), TAU, "is -inf at x = 0.001"),
        (lambda x, tau: np.exp(-x) * tau, TAU, "cannot tell the bins apart"),
        (lambda x, tau: 0 * x * tau, TAU, "zero everywhere"),
        (lambda x, tau: 1j * x + tau, TAU, "the signal must be too"),
        (lambda x, tau: "no", TAU, "the kernel"),
    ],
)
def test_a_bad_kernel_is_named(kernel, tau, message):
    with pytest.raises(ValueError, match=message):
        distribution(X, decay(PAIR, X), tau, kernel=kernel)


OMEGA = np.geomspace(0.3, 1e3, 50)
MODULI = (1j * np.outer(OMEGA, TAU) / (1 + 1j * np.outer(OMEGA, TAU))) @ PAIR


def scattered(values, share=0.005):
    ones = np.ones(len(values))
    return values.real * noisy(ones, share) + 1j * values.imag * noisy(ones, share, 1)


def test_moduli_and_relaxation_give_one_spectrum():
    swept = distribution(OMEGA, scattered(MODULI + 0.2), TAU, kernel="moduli", offset=True)
    stepped = distribution(X, noisy(decay(PAIR, X) + 0.2, 1e-3), TAU, offset=True)
    apart = np.maximum(swept.lower - stepped.upper, stepped.lower - swept.upper)
    assert apart.max() < 1e-3 * PAIR.max()
    assert (swept.offset, swept.log_mean) == pytest.approx((0.2, LOG_MEAN), rel=0.03)
    assert swept.plot()[0].get_yscale() == "log"


def test_a_file_of_moduli_in_hertz(command):
    noisy_moduli = scattered(MODULI)
    np.savetxt(
        "sweep.csv",
        np.c_[OMEGA / (2 * np.pi), noisy_moduli.real, noisy_moduli.imag],
        delimiter=",",
        header="f (Hz),G' (Pa),G'' (Pa)",
        comments="",
    )
    result = command("distribution", "sweep.csv", "--json", "--plot", "sweep.png").json
    assert (result["kernel"], result["log_mean"]) == ("moduli", pytest.approx(LOG_MEAN, rel=0.05))
    assert np.array(result["signal"]) @ [1, 1j] == pytest.approx(noisy_moduli)
    direct = distribution(OMEGA / (2 * np.pi), noisy_moduli, kernel="moduli", unit="Hz")
    assert direct.log_mean == pytest.approx(result["log_mean"], rel=0.01)


def test_moduli_that_disagree_are_a_misfit():
    with pytest.warns(UnlaplaceWarning) as caught:
        distribution(OMEGA, scattered(MODULI.real + 1.2j * MODULI.imag), kernel="moduli")
    assert any("no spectrum fits both" in str(w.message) for w in caught)
