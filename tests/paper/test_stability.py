import numpy as np
import pytest

from unlaplace import stability, transform

REAL = np.geomspace(1e-6, 1e4, 2000)
PLANE = np.geomspace(0.01, 30, 30)[:, None] * np.exp(1j * np.linspace(-1.57, 1.57, 31))


@pytest.mark.parametrize("c", [0, 0.5, 3])
@pytest.mark.parametrize("frequency", [0.3, 3, 30])
@pytest.mark.parametrize("power", [1, 4])
def test_global_bound_holds_for_waves(power, frequency, c):
    t = np.linspace(0, 40, 20001)
    damped = t**power * np.exp(-t) * np.sin(frequency * t)  # exp(-ct) f
    size = t[1] * np.sum(np.abs(damped) + np.abs(np.gradient(damped, t) + c * damped))
    epsilon = np.abs(transform(t, damped, REAL[::20])).max()
    norm = np.sqrt(t[1] * np.sum((np.exp(-t) * damped) ** 2))
    assert norm <= size / np.sqrt(2) <= stability.global_bound(epsilon, size, c)


def test_global_bound_has_the_papers_value():
    assert stability.global_bound(5 * np.exp(-16), 5, c=1) == pytest.approx(20)
    assert stability.global_bound(0, 5) == 0
    assert stability.global_bound(1e-300, 1e8) > stability.global_bound(1e-300, 1)


def test_delay_hides_a_function_whose_unweighted_norm_stays():
    """So the global bound needs its weight: here epsilon goes to zero, while M and |f| do not."""
    t = np.linspace(0, 2 * np.pi, 200)
    epsilons = [np.abs(transform(t + delay, np.sin(t), REAL)).max() for delay in (1e2, 1e4)]
    assert epsilons[1] < epsilons[0] / 90


@pytest.mark.parametrize("c", [0, 2])
@pytest.mark.parametrize(
    "function",
    [  # each is bounded by 1 on the half-plane
        lambda z: z * np.exp(-5 * z) / (1 + z),
        lambda z: (z / (1 + z * z + z)) ** 3,
        lambda z: (
            np.prod([(z - a) / (z + a) for a in np.geomspace(0.1, 10, 9)], axis=0)
            * z
            / (1 + z) ** 2
        ),
        lambda z: np.exp(-3 * (np.sqrt(z) + 1 / np.sqrt(z))),
        lambda z: z / ((z + 0.5) ** 2 + 400),
    ],
)
def test_two_constants_bound_holds(function, c):
    bound = stability.two_constants_bound(PLANE + c, np.abs(function(REAL)).max(), 1, c)
    assert (np.abs(function(PLANE)) <= bound * (1 + 1e-4)).all()


def test_two_constants_bound_is_sharp_in_a_quadrant():
    z, epsilon = PLANE[:, 16:], 1e-6
    extreme = epsilon * z ** (2j * np.log(epsilon) / np.pi)
    np.testing.assert_allclose(stability.two_constants_bound(z, epsilon, 1), np.abs(extreme))


def test_harmonic_measure_solves_its_dirichlet_problem():
    circle = 3 + 2j + np.exp(2j * np.pi * np.arange(64) / 64)
    assert stability.harmonic_measure(circle, 1).mean() == pytest.approx(
        stability.harmonic_measure(3 + 2j, 1)
    )
    np.testing.assert_allclose(
        stability.harmonic_measure([4, 1 + 3j, 1 - 3j], 1), [1, 0, 0], atol=1e-15
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: stability.global_bound(1, 1),
        lambda: stability.global_bound(2, 1),
        lambda: stability.global_bound(-1, 1),
        lambda: stability.global_bound(0.1, 1, c=-1),
        lambda: stability.two_constants_bound(1j, 0.1, 1, c=1),
        lambda: stability.two_constants_bound(1, 0, 0),
        lambda: stability.harmonic_measure(0),
    ],
)
def test_arguments_outside_the_assumptions_are_refused(call):
    with pytest.raises(ValueError, match="must"):
        call()
