import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot

from signals import ECHOES, S, decay, hump_transform, noisy, peak
from unlaplace import distribution, invert


def test_three_panels_show_fit_residuals_and_band():
    result = distribution(ECHOES, noisy(decay(peak(0.05, 0.4)), 1e-2), unit="s")
    top, bottom, right = result.plot()
    np.testing.assert_array_equal(top.lines[1].get_ydata(), result.fit)
    assert np.std(bottom.lines[0].get_ydata()) == pytest.approx(1, rel=0.05)
    np.testing.assert_array_equal(right.lines[0].get_ydata(), result.amplitude)
    assert (right.get_xlabel(), right.get_xscale(), len(right.collections)) == (
        "relaxation time (s)",
        "log",
        1,
    )


@pytest.mark.parametrize(("rows", "drawn"), [(2, 2), (40, 24)])
def test_a_batch_is_overlaid_on_the_axes_given(rows, drawn):
    ax = pyplot.subplot()
    result = invert(S, noisy(np.tile(hump_transform(S), (rows, 1)), 1e-4), beta=1e-3)
    assert result.plot(ax) is ax
    assert len(ax.lines) == drawn


def test_importing_the_package_does_not_import_matplotlib():
    code = "import sys, unlaplace; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_results_on_the_same_axes_get_their_own_colours_and_labels():
    time = np.geomspace(1, 1e5, 60)
    first, second = (distribution(time, noisy(np.exp(-time / tau), 1e-3)) for tau in (100, 300))
    ax = second.plot(first.plot(label="dry"))[2]
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == ["dry", "result 2"]
    assert [line.get_color() for line in ax.lines] == ["C0", "C1"]
    assert 5 < ax.get_xlim()[0] < 100 < 300 < ax.get_xlim()[1] < 5000


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_many_signals_are_a_series():
    time, tau = np.geomspace(1, 1e4, 40), np.linspace(50, 200, 20)
    means, _, heat = distribution(time, noisy(np.exp(-time / tau[:, None]), 1e-3)).plot()
    assert means.lines[0].get_ydata() == pytest.approx(tau, rel=0.02)
    assert heat.collections[0].get_array().size == 20 * 200
