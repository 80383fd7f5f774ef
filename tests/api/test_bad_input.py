import numpy as np
import pytest

from signals import S, hump_transform
from unlaplace import distribution, harmonic, invert, transform

G = hump_transform(S)
GRID = harmonic.Grid()


def spoilt(values, bad):
    return np.where(np.arange(len(values)) == 3, bad, values)


@pytest.mark.parametrize("function", [invert, distribution])
@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (S, spoilt(G, np.nan), {}, r"\[3\] is nan"),
        (spoilt(S, np.inf), G, {}, r"\[3\] is inf"),
        (S, G[1:], {}, "lengths differ"),
        (S, 1.0, {}, "lengths differ"),
        (S[:2], G[:2], {}, "too few samples"),
        ([], [], {}, "too few samples"),
        (0 * S + 1, G, {}, "too few samples"),
        (S[None], G, {}, "one-dimensional"),
        (S, ["a"] * 29, {}, "array of numbers"),
        (S, G, {"noise": -1}, "noise must not be negative"),
        (S, G, {"noise": np.nan}, "noise must be finite"),
        (S, G, {"noise": [1, 2]}, "lengths differ"),
        (S, G, {"noise": spoilt(G, 0)}, "zero for some samples"),
        (S, G, {"method": "best"}, "method must be one of"),
        (S, G, {"workers": 0}, "workers"),
    ],
)
def test_both_front_doors_name_the_cause(function, x, y, options, message):
    with pytest.raises(ValueError, match=message):
        function(x, y, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: invert(S**2, G, method="harmonic"), "evenly spaced"),
        (lambda: invert(S, G, method="harmonic", nonneg=True), "nonneg"),
        (lambda: invert(S, G + 1j), "complex"),
        (lambda: invert(S, G, [-1]), "t must not be negative"),
        (lambda: invert(S, G, beta=0), "beta must be positive"),
        (lambda: invert(S, G, beta=1, rule="power"), "not both"),
        (lambda: invert(S, G, rule="calibrated", method="logtime"), "harmonic"),
        (lambda: invert(S, G, shift=1), "smallest s"),
        (lambda: distribution(S - 1, G), "time must not be negative"),
        (lambda: distribution(S, G, [0, 1, 2]), "tau must be positive"),
        (lambda: distribution(S + 1, G, [1e-9, 2e-9, 3e-9]), "outside the range"),
        (lambda: distribution(S, G, np.arange(1, 10**6)), "too large for memory"),
        (lambda: distribution(S, G, kernel="t2"), "kernel must be one of"),
        (lambda: distribution(S, G, skip=27), "after skipping 27"),
        (lambda: harmonic.Grid(nx=3), "nx must be at least 4"),
        (lambda: harmonic.Grid(ny=2.5), "integer"),
        (lambda: harmonic.Grid(c=8), "x_max must exceed c"),
        (lambda: harmonic.solve(G[1:], GRID, beta=1), "length"),
        (lambda: harmonic.solve(G, GRID, noise=1e-3, q=1), "q must lie"),
        (lambda: harmonic.solve(G, harmonic.Grid(ny=10**11), beta=1), "too large for memory"),
        (lambda: harmonic.assemble(harmonic.Grid(nx=10**6, ny=10**6)), "too large for memory"),
        (lambda: harmonic.mollify(G, GRID, 1), "shape"),
        (lambda: harmonic.mollify(np.ones(GRID.shape), GRID, -1), "beta"),
        (lambda: transform(S, G[1:], S), "lengths differ"),
    ],
)
def test_other_arguments_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("seed", range(40))
def test_odd_but_valid_signals_give_finite_answers(seed):
    rng = np.random.default_rng(seed)
    count = rng.choice([4, 5, 9, 40])
    x = rng.permutation([np.arange(count), np.geomspace(1e-4, 1, count), 50 + rng.random(count)])[0]
    shapes = [
        np.ones(count),
        np.eye(count)[0],
        rng.standard_normal(count),
        -np.ones(count),
        1 / (1 + x),
    ]
    y = shapes[seed % 5] * 10.0 ** rng.choice([-200, 0, 200])
    noise = rng.choice([None, 0, 1e-9 * np.abs(y).max(), 1e3 * np.abs(y).max()])
    for method in ("auto", "logtime"):
        assert np.isfinite(invert(x, y, method=method, noise=noise, nonneg=seed % 3 == 0).f).all()
        kernel = rng.choice(["decay", "dls", "saturation", "inversion", "diffusion"])
        batch = distribution(x, [y], method=method, noise=noise, offset=seed % 2, kernel=kernel)
        assert batch.status[0] == "kernel" or np.isfinite(batch.amplitude).all()
