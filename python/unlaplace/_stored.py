"""Pickles that open in every later release.

A pickle names `blank` in this module, so neither may ever move. Everything else it names by its
public name, which leaves the private files free to. Format 1 named the public classes directly.
"""

import pkgutil
from typing import Any, ClassVar, SupportsIndex

FORMAT = 4
STORED: dict[str, Any] = {}  # the classes, by their public names


def blank(name: str, version: int) -> Any:
    """An object for pickle to fill."""
    if version > FORMAT:
        raise ValueError(f"this {name} has format {version}, which needs a newer unlaplace")
    return object.__new__(pkgutil.resolve_name(name))


class Stored:
    """A class that users may pickle. `public` is the module that they import it from."""

    _public_name: ClassVar[str | None]

    def __init_subclass__(cls, public: str | None = None) -> None:
        cls._public_name = public and f"{public}.{cls.__name__}"
        if cls._public_name:
            STORED[cls._public_name] = cls

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if self._public_name is None:  # a user's own subclass
            return super().__reduce_ex__(protocol)
        return blank, (self._public_name, FORMAT), self.__getstate__()
