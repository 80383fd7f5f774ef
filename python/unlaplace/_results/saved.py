"""Results as .npz files, which hold no pickle.

Each array is an entry, named after its field. `format` is the version, and `contents` is JSON for
the rest, in which an object with the key "is" stands for what JSON lacks.
"""

from __future__ import annotations

import dataclasses
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from unlaplace._stored import FORMAT, STORED, Stored
from unlaplace._support.files import replacing


def _encoded(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    def each(items: Any) -> Any:
        return {key: _encoded(item, f"{name}.{key}".lstrip("."), arrays) for key, item in items}

    if isinstance(value, Stored) and dataclasses.is_dataclass(value):
        kind = next(own for cls in type(value).__mro__ if (own := vars(cls).get("_public_name")))
        names = (field.name for field in dataclasses.fields(value))
        return {"is": kind, "fields": each((key, getattr(value, key)) for key in names)}
    if isinstance(value, dict):
        return {"is": "dict", "fields": each(value.items())}
    if isinstance(value, tuple | list):
        return {
            "is": type(value).__name__ if isinstance(value, list) else "tuple",
            "items": list(each(enumerate(value)).values()),
        }
    if isinstance(value, np.ndarray) and value.dtype == object:  # few differ, so each stands once
        codes: dict[Any, int] = {}
        arrays[name] = np.reshape(
            [codes.setdefault(item, len(codes)) for item in value.flat], value.shape
        ).astype(np.int32)
        return {"is": "objects", "entry": name, "items": list(each(enumerate(codes)).values())}
    if isinstance(value, np.ndarray | np.generic) or (isinstance(value, float) and "." not in name):
        arrays[name] = np.asarray(value)
        return {"is": "array" if isinstance(value, np.ndarray) else "number", "entry": name}
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _decoded(value: Any, arrays: Any) -> Any:
    if not isinstance(value, dict):
        return value
    kind, items = value["is"], [_decoded(item, arrays) for item in value.get("items", ())]
    fields = {key: _decoded(item, arrays) for key, item in value.get("fields", {}).items()}
    if kind in ("array", "number", "objects"):
        array = arrays[value["entry"]]
        if kind == "objects":
            return np.fromiter(items, object, len(items))[array]
        return array if kind == "array" else array.item()
    if kind in ("tuple", "list", "dict"):
        return {"tuple": tuple(items), "list": items, "dict": fields}[kind]
    return STORED[kind](**fields)


def _unknown_codes(warnings: Any) -> Any:
    return ("not_recorded",) * len(warnings)


class Saved(Stored):
    """A result that can be saved."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        """Before format 4, warnings had no codes."""
        fields = vars(self)
        if "warnings" in fields and fields.get("warning_codes") is None:
            warnings = fields["warnings"]
            unknown = (
                _unknown_codes
                if isinstance(warnings, tuple | list)
                else np.frompyfunc(_unknown_codes, 1, 1)
            )
            fields["warning_codes"] = unknown(warnings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def options(self) -> dict[str, Any]:
        """The options that made this result. It is empty for one pickled before format 3."""
        return dict(getattr(self, "_options", None) or {})

    def _computed(self) -> Self:
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it whole, as an .npz that `unlaplace.load` opens in every later release.

        Parameters
        ----------
        path : path
            A file that is there is replaced only once the new one is complete.
        """
        arrays: dict[str, Any] = {}
        contents = json.dumps(_encoded(self._computed(), "", arrays))
        with replacing(Path(path)) as draft, draft.open("wb") as stream:
            np.savez_compressed(stream, format=FORMAT, contents=contents, **arrays)


def load(path: str | os.PathLike[str]) -> Any:
    """Open a result that its `save` wrote. No code in the file is run.

    Parameters
    ----------
    path : path
    """
    with Path(path).open("rb") as stream:
        try:
            arrays = np.lib.npyio.NpzFile(stream, allow_pickle=False)
            if (version := int(arrays["format"])) <= FORMAT:
                found = _decoded(json.loads(arrays["contents"].item()), arrays)
                if not isinstance(found, Saved):
                    raise TypeError("it holds something else")
                return found
        except (
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            EOFError,
            OSError,
            RuntimeError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise ValueError(f"{path} is no saved result, or is damaged: {error}") from None
    raise ValueError(f"{path} has format {version}, which needs a newer unlaplace")
