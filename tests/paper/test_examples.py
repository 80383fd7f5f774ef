import numpy as np
import pytest
from scipy.integrate import quad

from signals import S, error, hump, hump_transform
from unlaplace import examples, transform


@pytest.mark.parametrize("number", [1, 2, 3])
def test_g_and_u_are_the_transform_of_f(number):
    example = examples.paper(number)
    for row, column in [(0, 0), (0, 4), (7, 4), (160, 9)]:
        x, y = example.grid.x[column], example.grid.y[row]

        def integrand(t, x=x, y=y):
            return example.f(t) * np.exp(-x * t) * np.cos(y * t)

        assert example.u()[row, column] == pytest.approx(
            quad(integrand, 0, 60, points=[1, 2], limit=200)[0], abs=1e-8
        )


def test_noise_has_exactly_the_level_asked_for():
    g, sigma = examples.add_noise(hump_transform(S), 1e-3, seed=0)
    assert error(g, hump_transform(S)) == pytest.approx(1e-3)
    assert np.sqrt(np.mean((g - hump_transform(S)) ** 2)) == pytest.approx(sigma)


def test_transform_is_exact_for_straight_pieces():
    s = np.array([-2, -1e-3, 1e-3, 1, 1e6])
    np.testing.assert_allclose(
        transform([0, 1, 2], [0, 1, 0], s), (np.expm1(-s) / s) ** 2, rtol=1e-12
    )
    assert transform([0, 1, 1, 3], [0, 0, 2, 2], 0) == pytest.approx(4)


def test_transform_converges_at_second_order():
    grids = np.linspace(0, 40, 1001), np.linspace(0, 40, 2001)
    coarse, fine = (error(transform(t, hump(t), S), hump_transform(S)) for t in grids)
    assert coarse / fine == pytest.approx(4, rel=0.01)
