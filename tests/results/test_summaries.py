import re
from xml.etree import ElementTree

import numpy as np
import pytest

from signals import S, hump_transform, noisy
from unlaplace import distribution, invert

TIME = np.geomspace(1, 2000, 60)
DECAY = noisy(np.exp(-TIME / 50), 1e-3)


def test_a_result_prints_as_the_command_does(command):
    np.savetxt("decay.csv", np.c_[TIME, DECAY], delimiter=",", header="time (ms),y", comments="")
    printed = command("distribution", "decay.csv").out.strip().splitlines()
    assert repr(distribution(TIME, DECAY, unit="ms")).splitlines()[1:] == printed[1:]


@pytest.mark.parametrize(
    "solve",
    [
        lambda: distribution(TIME, DECAY, unit="<ms>"),
        lambda: distribution(TIME, np.tile(DECAY, (300, 1)), method="logtime"),
        lambda: invert(S, noisy(hump_transform(S), 1e-4)),
    ],
)
@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_it_is_short_and_rounded_and_a_table_in_a_notebook(solve):
    result = solve()
    text = str(result)
    assert len(text.splitlines()) < 40 and not re.search(r"[1-9]\d{6}", text)
    cells = [cell.text for cell in ElementTree.XML(f"<p>{result._repr_html_()}</p>").iter("td")]
    assert len(cells) > 3 and all(cell in text for cell in cells if cell)
