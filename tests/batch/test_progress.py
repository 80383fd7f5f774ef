import dask.array as da
import numpy as np
import pytest

from unlaplace import Plan, UnlaplaceWarning, distribution, invert
from unlaplace._batch.noise import Noise
from unlaplace._batch.rows import solve_rows

pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
X = np.linspace(0.1, 5, 29)
ROWS = np.random.default_rng(0).normal(np.exp(-X), 0.003, (2, 3, len(X)))


@pytest.mark.parametrize(
    "solve",
    [
        lambda rows, **options: distribution(X, rows, **options).amplitude,
        lambda rows, **options: invert(X, rows, method="harmonic", **options).f,
        lambda rows, **options: Plan.for_invert(X, method="logtime").solve(rows, **options).f,
    ],
)
def test_a_batch_shows_a_bar_only_if_asked(solve, capsys):
    quiet = solve(ROWS)
    solve(ROWS[0, 0], progress=True)
    assert capsys.readouterr() == ("", "")
    np.testing.assert_array_equal(solve(ROWS, progress=True), quiet)
    out, err = capsys.readouterr()
    assert "6/6" in err and not out


def test_a_lazy_batch_points_to_the_bar_of_dask():
    with pytest.warns(UnlaplaceWarning, match="ProgressBar"):
        distribution(X, da.from_array(ROWS), progress=True)


def test_the_core_moves_the_bar_within_a_block():
    job, steps = Plan(X)._job, []
    rows = np.tile(ROWS[0], (60, 1))
    solve_rows(job, rows, Noise(), 1, steps.append)
    assert len(rows) <= job.rows_per_block and len(steps) > 1
    assert sum(steps) == len(rows) and min(steps) > 0


def test_what_the_bar_raises_stops_the_core():
    def fail(_):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve_rows(Plan(X)._job, np.tile(ROWS[0], (60, 1)), Noise(), 2, fail)
