"""On every real file, the fit is nearly as close as non-negative least squares can come."""

import re

import numpy as np
import pytest
from scipy.optimize import nnls

from unlaplace import distribution, read

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


def solved(path, kernel=None, **choices):
    for one in read(path, **choices).split():
        kind = kernel or one.kind or "decay"
        yield distribution(one.x, one.y, kernel=kind, unit=one.unit, optics=one.optics)


def over_closest(result):
    """The ratio of the residuals, and the closest fit's degrees of freedom."""
    x, y, fit, sigma = result.time, result.signal, result.fit, result.sigma
    rates = {"diffusion": result.tau, "dls": 2 / result.tau}.get(result.kernel, 1 / result.tau)
    kernel = np.exp(-np.outer(x, rates))
    if result.kernel == "moduli":
        modes = 1 / (1 + rates / (1j * x[:, None]))
        kernel, y, fit = (np.concatenate([a.real, a.imag]) for a in (modes, y, fit))
        sigma = y
    elif result.kernel == "saturation":
        kernel = 1 - kernel
    elif result.kernel == "inversion":
        kernel = np.c_[-kernel, 1 + 0 * x]
    elif result.kernel == "dls":  # with a baseline, no further below zero than the result's
        kernel, y, fit = np.c_[kernel, 1 + 0 * x], *(a - min(result.offset, 0) for a in (y, fit))
    used = np.isfinite(np.ma.filled(y, np.nan))
    weighted = (kernel / sigma[:, None])[used]
    weighted /= np.linalg.norm(weighted, axis=0) + 1e-300
    sizes, closest = nnls(weighted, np.asarray(y / sigma)[used], maxiter=10**6)
    residual = np.linalg.norm(np.asarray((y - fit) / sigma)[used])
    return residual / closest, used.sum() - np.count_nonzero(sizes)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            (name, {})
            for name in [
                "rwth_cpmg/sample_T2.dat",
                "rwth_drained/T2.dat",
                "minispec_cpmg.dps",
                "mouse_rows",
                "geospec_IR_bunter.txt",
                "topspin_ct1t2.txt",
                "cement/20181022093809.dps",
                "Lanczos1.dat",
                "Lanczos2.dat",
                "alv_8angle_polypropylene.ASC",
                "alv_cgs3_90deg.ASC",
                "dls_afterpulses.dat",
                "zetasizer_xplorer.xlsx",
                "respect_bimodal.dat",
                "stress_polystyrene.csv",
                "stress_relax_master.csv",
                "moduli_master.csv",
                "moduli_gel.csv",
                "moduli_coacervate.csv",
            ]
        ),
        ("rwth_T1sat/sample_T1.dat", {"kernel": "saturation"}),
        ("mouse_T1sat.dat", {"kernel": "saturation"}),
        ("PFG_water.csv", {"kernel": "diffusion"}),
        ("rheoplus_relaxation.txt", {"table": 6}),
        ("stress_isotherms.csv", {"group": "Set"}),
        ("zetasizer_export.csv", {}),
    ],
)
def test_the_residual_is_within_half_again_of_the_closest(data, name, options):
    for result in solved(data / name, **options):
        ratio, dof = over_closest(result)
        # With so few left, the closest fit passes through the noise.
        assert ratio < 1.5 or dof < 4


@pytest.mark.parametrize("name", ["moduli_gel.csv", "moduli_coacervate.csv", "moduli_master.csv"])
def test_the_warning_quotes_the_fit_that_is_shown(data, name):
    (result,) = solved(data / name)
    quoted = re.search(
        r"storage modulus by (.*)% and the loss modulus by (.*)%", result.warnings[0]
    )
    for part, percent in zip((np.real, np.imag), quoted.groups(), strict=True):
        misses = 100 * (part(result.fit) / part(result.signal) - 1)
        assert float(percent) == pytest.approx(np.sqrt(np.mean(misses**2)), rel=0.03)
    assert "gain" not in result.noise_model


def test_afterpulses_are_no_particle(data):
    (result,) = solved(data / "dls_afterpulses.dat")
    assert min(peak.radius_nm for peak in result.peaks) > 1


def test_repeats_of_a_cement_agree_on_their_top(data):
    files = [read(path) for path in sorted((data / "cement").iterdir())[:3]]
    peaks = [distribution(one.x, one.y).peaks[0] for one in files]
    assert max(peak.top for peak in peaks) > 2 * min(peak.top for peak in peaks)
    lows, highs = np.transpose([peak.top_interval for peak in peaks])
    assert lows.max() < 0.15 and highs.min() > 0.35
