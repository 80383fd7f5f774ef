import copy
import inspect
import pickle
import re
import typing

import numpy as np
import pytest

import unlaplace
from release import record
from signals import SIGNALS, TIME, S, T, hump_transform, noisy
from unlaplace import Plan, _stored

CLASSES = [
    item
    for module in (unlaplace, unlaplace.harmonic)
    for name in module.__all__
    if inspect.isclass(item := getattr(module, name))
]


def test_plans_and_results_survive_pickling():
    for plan, signal, name in [
        (Plan(TIME, offset=True), SIGNALS[0, 0], "amplitude"),
        (Plan.for_invert(S, T, rule="power"), noisy(hump_transform(S), 1e-4), "f"),
    ]:
        result = pickle.loads(pickle.dumps(plan.solve(signal)))
        again = pickle.loads(pickle.dumps(plan)).solve(signal)
        np.testing.assert_array_equal(getattr(again, name), getattr(result, name))


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
def test_pickles_name_no_private_module_that_may_move(command):
    record.write_inputs()
    for item in (*record.results().values(), *(plan for plan, _ in record.plans().values())):
        assert set(re.findall(rb"unlaplace[.\w]*\._\w+", pickle.dumps(item, 2))) == {
            b"unlaplace._stored"
        }
        assert type(copy.deepcopy(item)) is type(item)


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_stored, "FORMAT", 99)
        stored = pickle.dumps(Plan(TIME))
    with pytest.raises(ValueError, match="format 99, which needs a newer"):
        pickle.loads(stored)


@pytest.mark.parametrize("public", CLASSES)
def test_classes_can_be_inspected(public):
    assert f"class {public.__name__}" in inspect.getsource(public)
    assert (
        typing.get_type_hints(public).keys() >= getattr(public, "__dataclass_fields__", {}).keys()
    )
