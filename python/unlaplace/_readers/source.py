"""A file's bytes and lines: the one place that knows about encodings and limits."""

import codecs
import functools
import itertools
import re
import sys
from pathlib import Path
from typing import BinaryIO

MOST_BYTES = 500_000_000
LONGEST_LINE = 2_000_000

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROLS = 3
_HEAD = 4096
ZIP, COMPOUND, NUMPY, PROSPA = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"SORPATAD"


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _photon_format(head: bytes) -> str | None:
    if head[42:58].lstrip().startswith(b"*IDENTIFICATION"):
        return "sdt"
    return {b"PQHISTO\0": "phu", b"PQTTTR\0\0": "ptu"}.get(head[:8])


def counts_photons(path: Path) -> bool:
    """Whether it is a photon counter's file. A pipe is left unread."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return _photon_format(stream.read(_HEAD)) is not None


def _require_text(text: str) -> None:
    """NULs may pad a text's end, and a few of them or of other controls may stray into it."""
    text = text.rstrip("\0")
    stray = itertools.islice(_CONTROL.finditer(text), _MOST_CONTROLS, None)
    if next(stray, None) or text.count("\0") > 2 + len(text) / 20:
        raise ValueError("this is a binary file of no known format; save it as text, .xlsx or .npy")


class Source:
    """The path "-" is standard input. A `bare` file holds signals with no axis, or only an axis."""

    def __init__(self, path: Path, bare: bool = False) -> None:
        self.path, self.bare = path, bare
        if str(path) == "-":
            self._load(sys.stdin.buffer)
            return
        self._check_size(path.stat().st_size)
        with path.open("rb") as stream:
            self._load(stream)

    def _load(self, stream: BinaryIO) -> None:
        head = stream.read(_HEAD)
        self.photons = _photon_format(head)
        # Refuse junk before reading it all.
        if not (self.photons or head.startswith((ZIP, COMPOUND, NUMPY, PROSPA))):
            _require_text(head.decode(_encoding(head), errors="ignore"))
        chunks, size = [head], len(head)
        while chunks[-1]:  # a pipe has no size to ask for
            chunks.append(stream.read(2**20))
            self._check_size(size := size + len(chunks[-1]))
        self.data = b"".join(chunks)

    def beside(self, name: str) -> "Source | None":
        path = self.path.with_name(name)
        return Source(path) if str(self.path) != "-" and path.is_file() else None

    @staticmethod
    def _check_size(size: int) -> None:
        if size > MOST_BYTES:
            raise ValueError(f"the file is too large: the limit is {MOST_BYTES // 10**6} MB")

    @functools.cached_property
    def lines(self) -> list[str]:
        encoding = _encoding(self.data[:_HEAD])
        try:
            text = self.data.decode(encoding)
        except UnicodeDecodeError:
            if encoding != "utf-8":
                raise ValueError(
                    f"the file starts as {encoding} text, but is cut short or damaged"
                ) from None
            # Code pages agree on digits and separators, so a wrong guess can only garble a name.
            text = self.data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        _require_text(text)
        text = _CONTROL.sub("\0", text)
        if "\0" in text:  # one within a number may stand for a lost digit
            text = re.sub(r"(?<=[\d.])\0+(?=[\d.])", "?", text).replace("\0", "")
        text = text.replace("\ufeff", "").rstrip("\x1a")
        if not text or text.isspace():
            raise ValueError("the file is empty")
        lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        for number, line in enumerate(lines, 1):
            if len(line) > LONGEST_LINE:
                raise ValueError(
                    f"line {number} is too long: the limit is {LONGEST_LINE:,} characters"
                )
        return lines

    @property
    def first_line(self) -> str:
        return next((line.strip() for line in self.lines if line.strip()), "")
