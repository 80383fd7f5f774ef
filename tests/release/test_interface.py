"""Every released name, argument, flag, JSON key, CSV column and type of result is still there."""

import json
from pathlib import Path

import pytest

from release import record

FOLDER = Path(__file__).parent / "format_1"
RELEASED = json.loads((FOLDER / "interface.json").read_text())


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record.write_inputs()


def test_arguments_keep_their_names_places_and_defaults():
    current = record.signatures()
    for name, released in RELEASED["signatures"].items():
        positional = [p for p in released if p[1] != "KEYWORD_ONLY"]
        assert current[name][: len(positional)] == positional, name
        assert [p for p in released if p not in current[name]] == [], name
        required = [p for p in current[name] if p not in released and "_empty" in p[2]]
        assert required == [], name


def test_flags_remain():
    current = record.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(current[command])


@pytest.mark.parametrize("line", RELEASED["commands"])
def test_commands_keep_their_keys_and_columns(line):
    current, released = record.outputs(line), RELEASED["commands"][line]
    assert released["keys"].items() <= current["keys"].items()
    assert current["columns"][: len(released["columns"])] == released["columns"]


def test_results_keep_their_types():
    released = json.loads((FOLDER / "contents.json").read_text())
    for name, result in record.results().items():
        current = record.contents(result)
        for attribute, value in released[name].items():
            if isinstance(value, list):
                assert current[attribute][0] == value[0], (name, attribute)
