"""Folders are stages, and none of them depends on one that depends on it."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("folder", "files", "pattern"),
    [
        ("python/unlaplace", "*.py", r"from unlaplace(?:\.| import )(\w+)"),
        ("cpp/src", "*.?pp", r'#include "(\w+)/'),
    ],
)
def test_folders_import_in_one_direction(folder, files, pattern):
    needs = defaultdict(set)
    for path in (ROOT / folder).rglob(files):
        stage = Path(path.relative_to(ROOT / folder).parts[0]).stem
        needs[stage] |= set(re.findall(pattern, path.read_text("utf-8"))) - {stage}
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > 5


def test_only_a_field_s_own_folder_and_the_factory_know_it():
    for path in (ROOT / "cpp" / "src").rglob("*.?pp"):
        text, parts = path.read_text("utf-8"), path.relative_to(ROOT / "cpp" / "src").parts
        own = {parts[1]} if parts[0] == "fields" else set()
        assert set(re.findall(r'#include "fields/(\w+)/', text)) <= own, path
        assert own == {"factory.cpp"} or not re.search(r"\bKernel::", text), path
