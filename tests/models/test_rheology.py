import numpy as np
import pytest

from unlaplace import UnlaplaceWarning, distribution, joint, read

TIME, OMEGA = np.geomspace(0.01, 300, 80), np.geomspace(0.003, 100, 46)
TAU, MODULI = np.array([0.1, 5]), np.array([100, 30])


def noisy(values, seed=0):
    return values * np.random.default_rng(seed).normal(1, 0.005, len(values))


def sweep(omega, dashpot=0.0, tau=TAU, moduli=MODULI):
    modes = 1j * np.outer(omega, tau)
    exact = modes / (1 + modes) @ moduli + 1j * omega * dashpot
    return noisy(exact.real) + 1j * noisy(exact.imag, 1)


def creep(time):
    return noisy(1 - np.expm1(-time[:, None] / [0.3, 8]) @ [2, 3] + time / 500)


@pytest.mark.parametrize("method", ["auto", "logtime"])
@pytest.mark.filterwarnings("ignore:no stable beta", "ignore:the residual is not white")
def test_creep_has_an_instant_compliance_and_steady_flow(method):
    result = distribution(TIME, creep(TIME), kernel="creep", method=method, noise="relative")
    found = result.offset, result.total, result.zero_shear_viscosity, 1 / result.flow
    assert found == pytest.approx((1, 5, 500, 500), rel=0.08 if method == "auto" else 0.2)
    assert result.discrete(2)[0] == pytest.approx([0.3, 8], rel=0.1)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_the_viscosity_of_creep_allows_for_a_spectrum_with_a_steep_end():
    time, tau = np.geomspace(0.01, 1000, 80), np.geomspace(1e-4, 160, 300)
    compliance = 0.05 - np.expm1(-time[:, None] / tau) @ (tau**0.3 / np.sum(tau**0.3)) + time / 150
    signals = np.random.default_rng(0).normal(compliance, 1e-4 * compliance, (20, 80))
    low, high = distribution(time, signals, kernel="creep").zero_shear_viscosity_interval.T
    assert np.mean((low <= 150) & (high >= 150)) >= 0.85


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("plateau", [-5, 5])
def test_a_negative_equilibrium_modulus_is_warned_of_alone_and_joined(plateau):
    sweeps = [(OMEGA, gain * (sweep(OMEGA) + plateau)) for gain in (1, 2)]
    options = {"kernel": "moduli", "offset": True}
    for result in distribution(*sweeps[0], **options), joint(sweeps, **options):
        assert ("negative_modulus" in result.warning_codes) == (plateau < 0)
        assert plateau < 0 or "viscosity_bound" not in result.warning_codes


def test_a_dashpot_is_reported_and_counts_in_the_viscosity():
    result = distribution(OMEGA, sweep(OMEGA, 0.3), kernel="moduli")
    assert result.dashpot == pytest.approx(0.3, rel=0.05)
    assert result.zero_shear_viscosity_interval[0] < 160.3 < result.zero_shear_viscosity_interval[1]
    assert [peak.viscosity_share for peak in result.peaks] == pytest.approx([1 / 16, 15 / 16], 0.03)


@pytest.mark.parametrize(
    ("x", "make", "options", "truth"),
    [
        (OMEGA[22:], sweep, {"kernel": "moduli"}, 160),
        (TIME[:50], creep, {"kernel": "creep"}, 500),
        (TIME[:46], lambda t: noisy(np.exp(-t[:, None] / TAU) @ MODULI), {"modulus": True}, 160),
    ],
)
def test_short_of_the_terminal_zone_the_viscosity_is_a_lower_bound(x, make, options, truth):
    with pytest.warns(UnlaplaceWarning) as caught:
        result = distribution(x, make(x), **options)
    assert any("lower bound" in str(warning.message) for warning in caught)
    assert result.zero_shear_viscosity < truth < result.zero_shear_viscosity_interval[1] == np.inf
    assert ", a lower bound" in repr(result)


def test_a_terminal_peak_with_little_of_the_modulus_is_listed_and_drawn():
    result = distribution(OMEGA, sweep(OMEGA, 0, [0.03, 20], [1e4, 30]), kernel="moduli")
    assert result.peaks[-1].position == pytest.approx(20, rel=0.05)
    ax = result.plot()[2]
    assert ax.get_yscale() == "log" and ax.get_ylim()[0] < 1


@pytest.mark.parametrize(("header", "shown"), [("G(t)", True), ("E [MPa]", True), ("y", False)])
def test_a_header_that_shows_a_modulus_gives_a_viscosity(command, header, shown):
    decay = np.random.default_rng(0).normal(np.exp(-TIME[:, None] / TAU) @ MODULI, 0.02)
    np.savetxt("g.csv", np.c_[TIME, decay], delimiter=",", header=f"t (s),{header}", comments="")
    found = command("distribution", "g.csv", "--json").json["zero_shear_viscosity"]
    assert found == (pytest.approx(160, rel=0.02) if shown else None)


def test_a_header_that_shows_a_compliance_is_creep(command):
    np.savetxt("j.txt", np.c_[TIME, creep(TIME)], header="t\tJ(t)", delimiter="\t", comments="")
    assert read("j.txt").kind == "creep"


def test_a_table_with_no_names_is_a_sweep_if_the_kernel_says_so(command):
    signal = sweep(OMEGA)
    np.savetxt("melt.dat", np.c_[OMEGA, signal.real, signal.imag, noisy(25 + 0 * OMEGA)])
    arguments = "distribution", "melt.dat", "--kernel", "moduli", "--json"
    assert command(*arguments).json["zero_shear_viscosity"] == pytest.approx(160, rel=0.02)
    in_hertz = command(*arguments, "--unit", "Hz").json["zero_shear_viscosity"]
    assert in_hertz == pytest.approx(160 / (2 * np.pi), rel=0.02)


def test_the_made_up_melt(command, data):
    found = command(
        "distribution", data / "made/melt_no_header.dat", "--kernel", "moduli", "--json"
    )
    assert found.json["zero_shear_viscosity"] == pytest.approx(12363, rel=0.02)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize(
    ("height", "turns", "damping"), [(1, 30, 0.1), (3, 10, 0.3), (30, 20, 0.1)]
)
@pytest.mark.parametrize("method", ["auto", "logtime"])
def test_a_lower_bound_never_exceeds_the_integral_of_ringing_samples(
    height, turns, damping, method
):
    time = np.geomspace(1e-3, 1e3, 300)
    modulus = height * np.exp(-time / damping) * np.cos(turns * time) + 0.1 * np.exp(-time / 2)
    signal = np.random.default_rng(0).normal(modulus, 1e-5)
    result = distribution(time, signal, modulus=True, method=method)
    integral = 0.2 + height * damping / (1 + (turns * damping) ** 2)
    assert 0 < result.zero_shear_viscosity < 1.05 * integral


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("count", [60, 120])
@pytest.mark.parametrize(("height", "turns", "damping"), [(3, 10, 0.3), (1, 30, 0.1)])
def test_nor_does_it_for_sparse_samples_alone_pooled_or_in_the_bounds(
    count, height, turns, damping
):
    time = np.geomspace(1e-3, 1e3, count)
    modulus = height * np.exp(-time / damping) * np.cos(turns * time) + 0.01 * np.exp(-2 * time)
    rows = np.random.default_rng(1).normal(modulus, 1e-5, (8, count))
    most = 1.15 * (time[0] * modulus[0] + np.diff(time) @ (modulus[1:] + modulus[:-1]) / 2)
    alone = distribution(time, rows[0], modulus=True)
    pooled = distribution(time, rows, modulus=True, pool=True)[0]
    assert max(alone.zero_shear_viscosity, pooled.zero_shear_viscosity) < most
    assert alone.bounds().zero_shear_viscosity[0] < most


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_nor_does_that_of_a_joint_result_in_any_unit():
    time = np.geomspace(1e-3, 1e3, 300)
    modulus = 30 * np.exp(-time / 0.1) * np.cos(20 * time) + 0.1 * np.exp(-time / 2)
    first, second = np.random.default_rng(0).normal(modulus, 1e-5, (2, 300))
    result = joint([(time, first), (1e3 * time, 50 * second)], modulus=True, unit=["s", "ms"])
    assert result.zero_shear_viscosity == pytest.approx(0.8, rel=0.1)


def power_law(kernel, exponent, x):
    """Chasset and Thirion's solid, or creep by a power law. The offset is 1."""
    if kernel == "moduli":
        exact = 1 + (1j * x) ** exponent
        return noisy(exact.real) + 1j * noisy(exact.imag, 1)
    return noisy(1 + x ** (exponent if kernel == "creep" else -exponent))


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("exponent", [0.1, 0.2, 0.3])
@pytest.mark.parametrize("kernel", ["decay", "moduli", "creep"])
def test_the_offset_allows_for_a_spectrum_that_goes_on_beyond_the_samples(kernel, exponent):
    x, options = np.geomspace(0.01, 100, 60), {"modulus": kernel == "decay", "offset": True}
    result = distribution(x, power_law(kernel, exponent, x), kernel=kernel, **options)
    assert result.offset_interval[0] < 1 < result.offset_interval[1]
    assert "offset_bound" in result.warning_codes


def test_a_plateau_that_is_reached_keeps_a_narrow_interval():
    signal = noisy(10 + np.exp(-TIME[:, None] / TAU) @ MODULI)
    result = distribution(TIME, signal, modulus=True, offset=True)
    assert result.offset_interval == pytest.approx([10, 10], rel=0.02)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("count", [60, 120])
def test_a_joint_result_of_ringing_samples_is_a_bound_as_its_members_are(count):
    time = np.geomspace(1e-3, 1e3, count)
    modulus = 3 * np.exp(-time / 0.3) * np.cos(10 * time) + 0.01 * np.exp(-2 * time)
    rows = np.random.default_rng(1).normal(modulus, 1e-5, (3, count))
    result = joint([(time, row) for row in rows], modulus=True)
    low, high = result.zero_shear_viscosity_interval
    assert low < 1.15 * (0.09 + 0.005) < high
    assert "misfit_integral" in result.warning_codes
    assert "viscosity_bound" not in result.warning_codes  # whose advice would be wrong


def test_a_creep_test_with_its_recovery_is_fitted_in_the_window_that_the_refusal_names():
    time = np.linspace(0.05, 10, 200)
    strain = noisy(-np.expm1(-np.minimum(time, 5)) * np.exp(-np.maximum(time - 5, 0)))
    with pytest.raises(ValueError, match=r"fit only the rise, with `?window"):
        distribution(time, strain, kernel="creep")
    with pytest.warns(UnlaplaceWarning, match="terminal zone"):
        result = distribution(time, strain, kernel="creep", window=(0, 5))
    assert result.log_mean == pytest.approx(1, rel=0.1)


def test_a_creep_sample_at_time_zero_fixes_the_instant_compliance():
    time = np.linspace(0, 10, 101)
    compliance = np.random.default_rng(0).normal(0.2 - np.expm1(-time / 0.3) + time / 20, 1e-3)
    result = distribution(time, compliance, kernel="creep")
    assert result.offset_interval == pytest.approx((0.2, 0.2), abs=0.005)


def test_the_equilibrium_modulus_of_a_joint_fit_is_not_that_of_its_short_member_alone():
    axes = np.geomspace(0.005, 0.5, 40), np.geomspace(0.05, 300, 50)
    tests = [(t, noisy(1 + np.exp(-t[:, None] / [0.05, 20]) @ [2, 3], len(t))) for t in axes]
    for ordered in tests, tests[::-1]:
        result = joint(ordered, modulus=True, offset=True)
        low, high = result.offset_interval
        assert 0.7 < low < 1 < high < 1.3
        assert result.offset == pytest.approx(result.parts[0].offset)


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pytest.mark.parametrize("seed", range(3))
def test_creep_tests_that_share_no_mode_are_not_joined_by_a_made_up_gain(seed):
    axes = np.geomspace(0.002, 3, 40), np.geomspace(1, 300, 50)
    tests = [(t, noisy(0.2 - np.expm1(-t[:, None] / [0.05, 20]) @ [1, 2], seed)) for t in axes]
    result = joint(tests, kernel="creep")
    assert "member_unlinked" in result.warning_codes and result.total < 3
    assert sum(part.included for part in result.parts) == 1
