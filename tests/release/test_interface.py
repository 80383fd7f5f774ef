"""Every released name, argument, flag, JSON key, CSV column and type of result is still there."""

import json
from pathlib import Path

import pytest

from release import record

FOLDERS = sorted(Path(__file__).parent.glob("format_*"))
RELEASED = {
    folder.name: json.loads((folder / "interface.json").read_text("utf-8")) for folder in FOLDERS
}
pytestmark = pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record.write_inputs()


@pytest.mark.parametrize("release", RELEASED)
def test_arguments_keep_their_names_places_and_defaults(release):
    current = record.signatures()
    for name, released in RELEASED[release]["signatures"].items():
        if name.endswith((".add_note", ".with_traceback")):
            continue  # Python's own, whose signatures only its later releases show
        positional = [p for p in released if "POSITIONAL" in p[1]]
        assert current[name][: len(positional)] == positional, name
        assert [p for p in released if p not in current[name]] == [], name
        required = [p for p in current[name] if p not in released and "_empty" in p[2]]
        assert required == [], name


@pytest.mark.parametrize("release", RELEASED)
def test_flags_remain(release):
    current = record.flags()
    for command, flags in RELEASED[release]["flags"].items():
        assert set(flags) <= set(current[command])


@pytest.mark.parametrize(
    ("release", "line"), [(name, line) for name in RELEASED for line in RELEASED[name]["commands"]]
)
def test_commands_keep_their_keys_and_columns(release, line):
    current, released = record.outputs(line), RELEASED[release]["commands"][line]
    assert released["keys"].items() <= current["keys"].items()
    assert current["columns"][: len(released["columns"])] == released["columns"]


def test_results_keep_their_types():
    current = {name: record.contents(result) for name, result in record.results().items()}
    for folder in FOLDERS:
        released = json.loads((folder / "contents.json").read_text("utf-8"))
        for name in released.keys() & current.keys():
            for attribute, value in released[name].items():
                if isinstance(value, list):
                    assert current[name][attribute][0] == value[0], (name, attribute)
