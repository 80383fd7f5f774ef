"""A batch that keeps only the outputs that are asked for."""

from dataclasses import replace

import dask.array as da
import numpy as np
import pytest

from unlaplace import Optics, Plan, UnlaplaceWarning
from unlaplace._batch import outputs

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
X = 10.0 * np.arange(1, 25)
ROWS = np.random.default_rng(0).normal(
    0.3 * np.exp(-X / 20) + 0.7 * np.exp(-X / 80), 0.003, (4, 9, len(X))
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(outputs, "VALUES_PER_BLOCK", 7 * len(X))


@pytest.mark.parametrize("lazy", [False, True])
def test_they_are_those_of_the_whole_result(lazy):
    plan, names = Plan(X), ["log_mean_interval", "amplitude", "fraction_below_40.5"]
    whole = plan.solve(ROWS, pool=True)
    found = plan.solve(da.from_array(ROWS, 2) if lazy else ROWS, pool=True, outputs=names)
    assert list(found) == [*names, "status", "warning_codes"]
    truths = whole.log_mean_interval, whole.amplitude, whole.fraction(40.5)
    for name, truth in zip(names, truths, strict=True):
        np.testing.assert_allclose(found[name], truth, atol=1e-9)


def test_no_warning_is_lost():
    rows = ROWS.copy()
    rows[2, 5, 3] = np.nan
    with pytest.warns(UnlaplaceWarning, match=r"(?s)1 with status 'nan'.*row 2, 5: .*NaN"):
        found = Plan(X, method="logtime").solve(rows, outputs="total")
    assert found["warning_codes"][2, 5] == ("nan",) and np.isnan(found["total"]).sum() == 1


def test_each_row_keeps_its_own_optics_and_noise():
    water = Optics(angle=90, wavelength=633, viscosity=0.89, temperature=298, refractive_index=1.33)
    angles, noise = (
        np.linspace(30, 150, 36).reshape(4, 9),
        np.linspace(3e-3, 5e-3, 36).reshape(4, 9, 1),
    )
    plan = Plan(X, method="logtime", kernel="dls", unit="ms", optics=replace(water, angle=angles))
    found = plan.solve(ROWS, noise=noise, outputs=["radius_nm"])
    np.testing.assert_allclose(found["radius_nm"], plan.solve(ROWS, noise=noise).radius_nm)


def test_an_inversion_has_them_too_and_an_empty_batch():
    plan = Plan.for_invert(X, [0.01, 0.02], method="logtime")
    np.testing.assert_allclose(plan.solve(ROWS, outputs=["f"])["f"], plan.solve(ROWS).f)
    assert plan.solve(ROWS[:0], outputs=["f"])["f"].shape == (0, 9, 2)


@pytest.mark.parametrize("name", ["logmean", "tau", "total_interval", "fraction_below_4_interval"])
def test_an_output_that_the_results_lack_is_refused(name):
    with pytest.raises(ValueError, match=f"no output '{name}'; they have amplitude"):
        Plan(X, method="logtime").solve(ROWS, outputs=[name])
