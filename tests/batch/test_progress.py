import dask.array as da
import numpy as np
import pytest

from unlaplace import Plan, UnlaplaceWarning, distribution, invert
from unlaplace._batch.job import Block
from unlaplace._batch.noise import Noise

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


def test_the_core_reports_within_a_block_and_stops_if_the_bar_raises():
    def stop_once_under_way(done):
        if done > 0:
            raise InterruptedError(done)

    rows = np.tile(ROWS[0, 0], (20_000, 1))  # minutes of work
    with pytest.raises(InterruptedError) as stopped:
        Plan(X)._job.solve(Block(rows, None, Noise(), 2, stop_once_under_way))
    assert 0 < stopped.value.args[0] < 1
