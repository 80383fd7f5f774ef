"""An array of voxels with its place in space: read, brought onto another's grid, and written."""

import gzip
import io
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.machine import require_memory
from unlaplace._support.optional import needed

_SAME_PLACE = 0.1  # in voxels; a header's quaternion is rounded by a part of that


def _nibabel() -> Any:
    return needed("nibabel", "images", "a NIfTI file")


def is_nifti(path: Path) -> bool:
    return path.name.lower().endswith((".nii", ".nii.gz"))


def npy_dimensions(path: Path) -> int:
    """0 if it is no such file."""
    try:
        return np.load(path, mmap_mode="r").ndim if path.suffix.lower() == ".npy" else 0
    except Exception:  # the reader of tables says what is wrong with it
        return 0


def binned(values: NDArray[Any], size: int) -> NDArray[Any]:
    """Sums size x size pixels of the first two axes. Those at the far edges may be fewer."""
    for axis in range(min(values.ndim - 1, 2)) if size > 1 else ():
        starts = np.arange(0, values.shape[axis], size)
        values = np.add.reduceat(values, starts, axis, np.result_type(values.dtype, np.float32))
    return values


def _forms(header: Any) -> dict[str, tuple[NDArray[Any], int]]:
    """The matrix and the code of each that a header has. The sform goes before the qform."""
    return {
        name: getattr(header, f"get_{name}")(coded=True)
        for name in ("sform", "qform")
        if header is not None and header[f"{name}_code"]
    }


@dataclass(frozen=True)
class Image:
    """`read` gives the values. Those of a NIfTI file, with a `header`, have 3 axes of space."""

    name: str
    shape: tuple[int, ...]
    read: Callable[[], Any]
    header: Any = None

    @classmethod
    def open(cls, path: Path) -> Self:
        path.stat()
        nibabel = _nibabel() if is_nifti(path) else None
        try:
            if nibabel is None:
                array = np.load(path, mmap_mode="r", allow_pickle=False)
                return cls(str(path), array.shape, lambda: array)
            image = nibabel.load(path)
            _forms(image.header)
        except Exception as error:  # a damaged file may raise any kind
            raise ValueError(f"{path} is no NIfTI or .npy image: {error}") from None
        shape = (*image.shape, 1, 1)
        while len(shape) > 3 and shape[-1] == 1:
            shape = shape[:-1]
        return cls(str(path), shape, lambda: image.dataobj, image.header)

    @property
    def is_placed(self) -> bool:
        """Whether the file says where its voxels are."""
        return bool(_forms(self.header))

    def load(self) -> NDArray[Any]:
        require_memory(12 * math.prod(self.shape), "the image")
        source = self.read()
        try:
            values = np.asanyarray(source).reshape(self.shape)
        except Exception as error:
            raise ValueError(f"the image {self.name} is cut short or damaged: {error}") from None
        if values.dtype.kind not in "biufc":
            raise ValueError(f"the image {self.name} must hold numbers, not {values.dtype}")
        return values

    def on_grid_of(self, other: Self) -> Self:
        """With its axes flipped and exchanged, so that each voxel lies where the other's does.

        If either does not say where its voxels are, this stays as it is.
        """
        if not (self.is_placed and other.is_placed):
            return self
        orientations, distances = _nibabel().orientations, []
        for affine, _ in _forms(other.header).values():
            to_other = np.linalg.pinv(affine) @ self.header.get_best_affine()
            turn = orientations.io_orientation(np.nan_to_num(to_other))
            if np.isnan(turn).any():  # an affine is singular
                turn = orientations.axcodes2ornt("RAS")
            shape = tuple(self.shape[axis] for axis in np.argsort(turn[:, 0]))
            if shape != other.shape[:3]:
                continue
            moved = self.header.get_best_affine() @ orientations.inv_ornt_aff(turn, self.shape[:3])
            corners = np.array(list(itertools.product(*((0, n - 1) for n in shape), [1]))).T
            distances.append(np.abs(np.linalg.pinv(affine) @ (moved - affine) @ corners).max())
            if distances[-1] <= _SAME_PLACE:
                break
        else:
            how = (
                f"its voxels lie up to {min(distances):.3g} voxels away"
                if distances
                else f"it has shape {shape} in that one's orientation, and not {other.shape[:3]}"
            )
            raise ValueError(
                f"{self.name} is on another grid than {other.name}: {how}; resample it first"
            )
        return replace(
            self,
            shape=shape + self.shape[3:],
            read=lambda: orientations.apply_orientation(self.load(), turn),
            header=other.header,
        )

    def orientation(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Each axis's direction as nibabel gives it, and the voxels' size along it."""
        nibabel = _nibabel()
        affine = np.nan_to_num(self.header.get_best_affine())
        directions = nibabel.io_orientation(affine)
        if np.isnan(directions).any():
            return nibabel.io_orientation(np.eye(4)), np.ones(3)
        return directions, nibabel.affines.voxel_sizes(affine)

    def coarser(self, size: int) -> Self:
        """The same place in space, for binned values."""
        if self.header is None or size == 1:
            return self
        grown, header = np.diag([size, size, 1.0, 1.0]), self.header.copy()
        grown[:2, 3] = (size - 1) / 2
        header["pixdim"][1:3] *= size
        for name, (affine, code) in _forms(self.header).items():
            getattr(header, f"set_{name}")(affine @ grown, code)
        return replace(self, header=header)

    @property
    def suffix(self) -> str:
        """Of the files that `write_like` makes."""
        return ".npy" if self.header is None else ".nii.gz"

    def write_like(self, folder: Path, name: str, values: NDArray[Any]) -> None:
        # By way of memory, since NumPy does not notice if the end of a file cannot be written.
        if self.header is None:
            np.save(stream := io.BytesIO(), values)
            content = stream.getvalue()
        else:
            image = _nibabel().Nifti1Image(values, None, dtype=values.dtype)
            image.header.set_xyzt_units(self.header.get_xyzt_units()[0])
            image.header["pixdim"][1:4] = self.header["pixdim"][1:4]
            for form, (affine, code) in _forms(self.header).items():
                getattr(image.header, f"set_{form}")(affine, code)
            content = gzip.compress(image.to_bytes(), compresslevel=1, mtime=0)
        (folder / f"{name}{self.suffix}").write_bytes(content)
