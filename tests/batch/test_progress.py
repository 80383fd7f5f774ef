import dask.array as da
import numpy as np
import pytest

from unlaplace import Plan, UnlaplaceWarning, distribution, invert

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
