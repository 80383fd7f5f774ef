"""Real measurements belong to others, and so are kept outside the repository.

`real_files.csv` says where each is published. The folder `made` beside them holds made-up data in
instruments' layouts, and is published nowhere.
"""

import csv
from pathlib import Path, PurePosixPath

import pytest

from measure import data_folder

with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as stream:
    LISTED = [PurePosixPath(row["file"]) for row in csv.DictReader(stream)]


class RealFiles:
    def __init__(self):
        self.folder = data_folder()

    def __truediv__(self, name):
        """The path of a file, or of a folder that has all of its files."""
        needed = [file for file in LISTED if file.is_relative_to(name)]
        assert needed or PurePosixPath(name).is_relative_to("made"), (
            f"list {name} in real_files.csv"
        )
        for file in needed or [name]:
            if not (self.folder / file).exists():
                pytest.skip(f"there is no {file} in the folder that UNLAPLACE_DATA names")
        return self.folder / name
