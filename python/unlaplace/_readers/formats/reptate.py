"""RepTate: a line of `key=value;` pairs with T in Celsius, perhaps names and units, and rows."""

from unlaplace._readers import header
from unlaplace._readers.cells import Dialect
from unlaplace._readers.formats import delimited
from unlaplace._readers.source import Source
from unlaplace._readers.table import Table

NAME = "RepTate"


def matches(source: Source) -> bool:
    return bool(header.PARAMETERS.fullmatch(source.first_line[:1000]))


def read(source: Source) -> list[Table]:
    tables = delimited.read(source)
    for table in tables:
        if (celsius := Dialect(" ", ".").number(table.metadata.get("T", ""))) > -273.15:
            table.conditions["temperature"] = celsius + 273.15
    return tables
