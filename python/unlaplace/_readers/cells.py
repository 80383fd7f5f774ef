"""From lines to cells, and from cells to numbers, in whatever way a file spells them."""

import csv
import math
import re
from dataclasses import dataclass

_COMMENT = re.compile(r'\s*"?(#|%|!|//)')
_TRAILING_COMMENT = re.compile(r"\s+(#|//|!)")
_WORDS = re.compile(r'"([^"]*)"|([^ \t]+)')
SIGN = r"[-+\u2212\u2013]"
PART = rf"[.,]?\d[\d.,]{{0,60}}(?:[eE]{SIGN}?\d{{1,3}})?"  # of a complex number
_LOOSE_PART = re.compile(rf"(?<=[\d.]) ?({SIGN}) ?(?={PART}[ij]\b)")
_LOOSE_UNIT = re.compile(r"(?<=\d) (?=(?:[pnum\xb5\u03bc]?s|sec|min|h)(?!\S))")
_BARE_EXPONENT = re.compile(r"^([+-]?\d*\.\d+)([+-]\d{3})$")  # Fortran drops the E to fit
_BRACKETED = re.compile(r"\((\d[\d.,]*[.,]\d+(?:[eE][-+]?\d+)?|\d{2,})\)")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*(?:,\d+)?"),
}
_SPELLINGS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\xa0": " ",
        "\u202f": " ",
        "\u2019": "'",
        "d": "e",
        "D": "e",
    }
)


def is_blank(line: str) -> bool:
    """Rows with nothing but separators are empty too."""
    return not line.strip(' \t,;|"\xa0')


def is_comment(line: str) -> bool:
    """A spreadsheet's error value, such as #N/A, is a bad cell and no comment."""
    return bool(_COMMENT.match(line)) and not re.match(r'\s*"?#(N/A|NV|[A-Z/0]+[!?])', line)


@dataclass(frozen=True)
class Dialect:
    delimiter: str  # a space stands for any run of blanks
    decimal: str

    def split(self, line: str) -> list[str]:
        """The cells, trimmed, without empty ones at the end."""
        if comment := _TRAILING_COMMENT.search(line):
            before = line[: comment.start()]
            if before[-1:].isdigit() and self.delimiter not in line[comment.start() :].replace(
                " ", ""
            ):
                line = before
        if self.delimiter == " ":
            line = _LOOSE_UNIT.sub("", line)
            if "i" in line or "j" in line:
                line = _LOOSE_PART.sub(r"\1", line)
        if '"' not in line:
            cells = line.split(None if self.delimiter == " " else self.delimiter)
        elif self.delimiter == " ":
            cells = [quoted or bare for quoted, bare in _WORDS.findall(line)]
        else:
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                cells = [line]
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str, *, grouped: bool = True) -> float:
        """The cell's value, or NaN if it is no finite number."""
        if self.decimal == "." and "_" not in cell:
            try:
                return value if math.isfinite(value := float(cell)) else math.nan
            except ValueError:
                pass
        cell = cell.translate(_SPELLINGS).strip("'")
        if match := _BRACKETED.fullmatch(cell):  # as in accounts
            cell = f"-{match[1]}"
        if grouped and (match := _GROUPED[self.decimal].fullmatch(cell)):
            cell = cell.replace(match[1], "")
        if "_" in cell or (self.decimal == "," and ("." in cell or cell.endswith(","))):
            return math.nan
        try:
            value = float(_BARE_EXPONENT.sub(r"\1e\2", cell.replace(self.decimal, ".")))
        except ValueError:
            return math.nan
        return value if math.isfinite(value) else math.nan


PLAIN = Dialect(" ", ".")


def stated(text: str | None) -> float:
    """A number in a header, with either decimal mark. NaN if there is none."""
    return PLAIN.number((text or "").replace(",", "."))
