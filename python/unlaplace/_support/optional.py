"""Libraries that only some users need."""

import importlib
from typing import Any


def needed(library: str, extra: str, what: str, error: type[Exception] = ValueError) -> Any:
    try:
        return importlib.import_module(library)
    except ImportError:
        raise error(f"{what} needs {library}: pip install 'unlaplace[{extra}]'") from None
