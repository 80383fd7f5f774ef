"""The folder of an image's maps. It holds those of one run, and whatever the user put there."""

import hashlib
import json
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from unlaplace._cli import output
from unlaplace._cli.images.solving import Maps
from unlaplace._readers.images import Image
from unlaplace._support.files import draft_of
from unlaplace._text.summary import NUMBERS

RECORD = "unlaplace.json"  # the summary, and a checksum of each map
# The maps of a release that kept no record.
_UNRECORDED = re.compile(
    rf"((?:{'|'.join(NUMBERS)}|fraction(?:_below_[-+.\de]+)?)(?P<end>_lower|_upper)?"
    r"|noise|reduced_chi2|pooled|status)\.(npy|nii\.gz)"
)


def check(folder: Path | None) -> None:
    """Refuse a bad destination before any work is done."""
    if folder is None:
        return
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write the maps into {folder}: it is a file")
    if not folder.resolve().parent.is_dir():
        raise ValueError(f"cannot write {folder}: its folder does not exist")
    if folder.suffix.lower() in (".csv", ".json", ".npz", ".npy", ".nii", ".gz"):
        output.complain("warning", f"{folder} will be a folder, as -o (--output) is for an image")


def _checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _earlier(folder: Path) -> tuple[set[str], set[str]]:
    """The names of the last run's maps, and of the files that only may be such maps."""
    files = {file.name: file for file in folder.glob("*") if file.is_file()}
    try:
        sums = dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (OSError, ValueError, TypeError, KeyError):
        was_run = files.keys() & {"status.npy", "status.nii.gz"}
        maps = [found for name in files if was_run and (found := _UNRECORDED.fullmatch(name))]
        return {found[0] for found in maps if found["end"]}, {found[0] for found in maps}
    listed = files.keys() & sums.keys()
    return {name for name in listed if _checksum(files[name]) == sums[name]}, listed


def _free_name(name: str, suffix: str, folder: Path, earlier: set[str]) -> str:
    """A user's own file may well be called counts.npy."""
    file = folder / f"{name}{suffix}"
    if not file.exists() or file.name in earlier or _UNRECORDED.fullmatch(file.name):
        return name
    other = _free_name(f"unlaplace_{name}", suffix, folder, earlier)
    output.complain("warning", f"{file} is kept, and this run's map is named {other} instead")
    return other


def publish(
    folder: Path, image: Image, maps: Maps, found: dict[str, Any], inputs: Sequence[Path]
) -> None:
    """Nothing in the folder changes until every map is complete."""
    earlier, doubtful = _earlier(folder)
    earlier = {name for name in earlier if not any(output.same(folder / name, i) for i in inputs)}
    draft = draft_of(folder.resolve() / "maps" if folder.is_dir() else folder.resolve())
    try:
        draft.mkdir()
        for name, values in maps.items():
            image.write_like(draft, _free_name(name, image.suffix, folder, earlier), values)
        files = {file.name: _checksum(file) for file in sorted(draft.iterdir())}
        (draft / RECORD).write_text(output.as_json(found | {"files": files}) + "\n", "utf-8")
        if not folder.is_dir():
            draft.rename(folder)
            return
        for name in (*files, RECORD):
            output.check_outputs(inputs, folder / name, None)
        for name in earlier - files.keys():
            (folder / name).unlink()
        for name in (*files, RECORD):
            (draft / name).replace(folder / name)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(folder)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    if kept := sorted(doubtful - earlier - files.keys()):
        output.complain("warning", f"{folder} also holds {', '.join(kept)}, from before this run")
