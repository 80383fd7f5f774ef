"""NIfTI files as one image: a file with all echoes, or one for each, with JSON beside it (BIDS)."""

import itertools
import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._readers.images.voxels import Image
from unlaplace._readers.matrix import Axis

# The parts of a complex image, as BIDS and dcm2niix put them in a name and DICOM in `ImageType`.
_PARTS = {
    "phase": (r"part-phase|_ph$|_phase\d?$", {"P", "PHASE"}),
    "imaginary": (r"part-imag|_imaginary$", {"I", "IMAGINARY"}),
    "real": (r"part-real|_real$", {"R", "REAL"}),
}
_MOST_NAMED = 4


def _stem(path: Path) -> str:
    return re.sub(r"(?i)\.nii(\.gz)?$", "", path.name)


def _sidecar(path: Path) -> dict[str, Any]:
    """The JSON beside an image. The parts of one echo may share it."""
    stems = _stem(path), re.sub(r"_part-[a-z]+", "", _stem(path))
    for file in filter(Path.is_file, (path.with_name(f"{stem}.json") for stem in stems)):
        try:
            entries = json.loads(file.read_bytes())
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{file} is no JSON ({error})") from None
        return entries if isinstance(entries, dict) else {}
    raise ValueError(f"there is no {stems[0]}.json beside it")


def _echo_times(entries: dict[str, Any], count: int) -> list[float]:
    if (found := entries.get("EchoTime")) is None:
        raise ValueError("its JSON has no EchoTime")
    times = found if isinstance(found, list) else [found]
    if not all(type(time) in (int, float) and 0 <= time < math.inf for time in times):
        raise ValueError(f"its JSON has an EchoTime of {found!r}, which is no number of seconds")
    if len(times) != count:
        raise ValueError(f"its JSON does not have an EchoTime for each of its {count} volumes")
    return times


def _axis(times: list[float]) -> Axis:
    return Axis(np.array(times, float), "EchoTime", "s", is_standard=True)


def _part(path: Path, entries: dict[str, Any]) -> str:
    kinds = [entries.get("ImageType"), entries.get("ComplexImageComponent")]
    words = set(re.findall(r"\w+", str(kinds).upper()))
    for part, (pattern, types) in _PARTS.items():
        if "part-mag" not in path.name and (re.search(pattern, _stem(path)) or words & types):
            return part
    return "magnitude"


@dataclass(frozen=True)
class _File:
    """`times` are in s. If it has none, `lack` says why."""

    image: Image
    part: str
    times: list[float]
    lack: str

    @classmethod
    def open(cls, path: Path) -> Self:
        image, entries, times, lack = Image.open(path), {}, [], ""
        try:
            entries = _sidecar(path)
            times = _echo_times(entries, image.shape[-1] if len(image.shape) > 3 else 1)
        except ValueError as error:
            lack = str(error)
        return cls(image, _part(path, entries), times, lack)


def _named(files: Sequence[_File]) -> str:
    names = [file.image.name for file in files]
    return ", ".join(names if len(names) <= _MOST_NAMED else [*names[:3], "...", names[-1]])


def _by_number(files: list[_File]) -> list[_File]:
    """By the one number in which their names differ, since a shell puts 10 before 2."""
    names = [re.split(r"(\d+)", file.image.name) for file in files]
    if len(set(map(len, names))) > 1:
        return files
    differing = [pieces for pieces in zip(*names, strict=True) if len(set(pieces)) > 1]
    if len(differing) != 1 or not differing[0][0].isdecimal():
        return files
    return [files[i] for i in np.argsort([int(piece) for piece in differing[0]], kind="stable")]


def _ordered(files: list[_File], given: Axis | None) -> tuple[list[_File], Axis, str]:
    """Files of one echo each, in the order of their axis, and what that order rests on."""
    if any(file.lack for file in files) or (given and len({f.times[0] for f in files}) == 1):
        if given is None:
            file = next(file for file in files if file.lack)
            raise ValueError(
                f"{file.image.name} has no echo time, as {file.lack}; give --axis FILE or --step X"
            )
        rises = (np.diff(given.values) > 0).all()
        return _by_number(files) if rises else files, given, "in this order"
    files = sorted(files, key=lambda file: file.times)
    for first, second in itertools.pairwise(files):
        if first.times == second.times:
            raise ValueError(
                f"{first.image.name} and {second.image.name} have the same echo time, "
                f"{first.times[0]:g} s; give the files of one scan"
            )
    if given:
        axis = given._replace(values=np.sort(given.values))
        return files, axis, "by their echo times, but with the axis that was given"
    return files, _axis([file.times[0] for file in files]), "by EchoTime"


def _stacked(images: list[Image]) -> Image:
    first, name = images[0], f"{images[0].name} and {len(images) - 1} more"
    images = [_beside(image, first) for image in images]

    def read() -> NDArray[Any]:
        return np.stack([image.load() for image in images], axis=-1)

    return replace(first, name=name, shape=(*first.shape, len(images)), read=read)


def _beside(image: Image, first: Image) -> Image:
    image = image.on_grid_of(first)
    if image.shape != first.shape:
        raise ValueError(
            f"{image.name} is on another grid than {first.name}: it has shape {image.shape}, "
            f"and not {first.shape}"
        )
    return image


def _joined(
    files: list[_File], given: Callable[[int], Axis | None]
) -> tuple[Image, Axis | None, list[str]]:
    """The files of one part."""
    first = files[0]
    if len(files) == 1 and len(first.image.shape) > 3:
        own = None if first.lack else _axis(first.times)
        return first.image, given(first.image.shape[-1]) or own, []
    if len(files) == 1:
        raise ValueError(
            f"{first.image.name} has no time axis: it has shape {first.image.shape}, and the first "
            "three axes of a NIfTI file are space; give a 4-D file, or a file for each echo"
        )
    for file in files:
        if len(file.image.shape) > 3:
            raise ValueError(
                f"{file.image.name} has a time axis of its own, and such an image goes alone"
            )
    files, axis, how = _ordered(files, given(len(files)))
    note = f"took {len(files)} files as the echoes of one image, {how}: {_named(files)}"
    return _stacked([file.image for file in files]), axis, [note]


def open_echoes(
    paths: Sequence[Path], given: Callable[[int], Axis | None]
) -> tuple[Image, Axis | None, list[str]]:
    """With notes. `given` is the user's axis for so many samples, which goes before the files'."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("one of the echoes' files is given twice")
    files = [_File.open(path) for path in paths]
    parts = {part: [f for f in files if f.part == part] for part in ("magnitude", *_PARTS)}
    taken = files if len(files) == 1 else parts["magnitude"] or parts["real"]
    if not taken:
        raise ValueError(
            f"these are {files[0].part} images, which do not decay: {_named(files)}; "
            "give the magnitudes"
        )
    image, axis, notes = _joined(taken, given)
    if taken[0].part == "phase":
        notes.append("this seems to be a phase image, which does not decay")
    if taken is parts["real"] and parts["imaginary"]:
        real, (imaginary, its_axis, _) = image, _joined(parts.pop("imaginary"), given)
        if axis and its_axis and not np.array_equal(axis.values, its_axis.values):
            raise ValueError("the real and the imaginary images differ in their echo times")
        imaginary = _beside(imaginary, real)
        image = replace(real, read=lambda: real.load() + 1j * imaginary.load())
        notes.append("took the real and the imaginary images as one complex image")
    notes += [
        f"left out the {part} images: {_named(own)}"
        for part, own in parts.items()
        if own and part != taken[0].part
    ]
    return image, axis, notes
