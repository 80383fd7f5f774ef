"""RepTate: a line of `key=value;` pairs with T in Celsius, perhaps names and units, and rows."""

from unlaplace._models.units import ZERO_CELSIUS
from unlaplace._readers import header
from unlaplace._readers.cells import stated
from unlaplace._readers.formats import delimited
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "RepTate"
# Where the columns have no names, RepTate goes by the ending of the file's.
_MODULI = ["w", "G'", "G''"]
_COLUMNS = {".tts": _MODULI, ".osc": _MODULI, ".gt": ["t", "G(t)"], ".creep": ["t", "strain"]}


def matches(source: Source) -> bool:
    return bool(header.PARAMETERS.fullmatch(source.first_line[:1000]))


def read(source: Source) -> list[Table]:
    tables = delimited.read(source)
    titles = _COLUMNS.get(source.path.suffix.lower(), [])
    for table in tables:
        if titles and not any(table.names) and len(titles) <= len(table.names):
            table.names[: len(titles)] = titles
            if titles[1] == "G(t)" and stated(table.metadata.get("gamma")) > 0:
                table.names[1] = "stress"  # which has yet to be divided by that strain
            if len(titles) == 2:
                table.signals = [1]
        if (celsius := stated(table.metadata.get("T"))) > -ZERO_CELSIUS:
            table.conditions["temperature"] = celsius + ZERO_CELSIUS
    return tables
