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


def test_the_version_is_the_same_everywhere():
    header = (ROOT / "cpp" / "include" / "unlaplace" / "version.h").read_text("utf-8")
    version = ".".join(re.findall(r"UNLAPLACE_VERSION_\w+ (\d+)", header))
    assert f'version = "{version}"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert f"version: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("name", ["Distribution", "Inversion"])
def test_each_number_of_a_result_can_be_read_by_name(name):
    headers = "".join(path.read_text("utf-8") for path in ROOT.glob("cpp/include/*/*.hpp"))
    body = re.search(rf"struct UNLAPLACE_STRINGS {name} {{(.*?)\n}};", headers, re.DOTALL)[1]
    fields = re.findall(r"(\w+?)(?:_interval)? = (?:not_available|no_interval)", body)
    reader = (ROOT / "cpp" / "src" / "api" / "reader.cpp").read_text("utf-8")
    assert len(fields) > 3 and set(fields) <= set(re.findall(r"(?:FIELD|ESTIMATE)\((\w+)", reader))


def test_each_warning_of_the_core_can_be_read_by_name():
    texts = {path: path.read_text("utf-8") for path in ROOT.glob("cpp/src/**/*.?pp")}
    codes = set(re.findall(r'Code \w+\{\s*"(\w+)"', "".join(texts.values())))
    known = re.search(r"known_codes =(.*?);", texts[ROOT / "cpp/src/api/reader.cpp"], re.DOTALL)[1]
    assert set(re.findall(r"\w+", known)) == codes | {"nan", "kernel", "failed"}
