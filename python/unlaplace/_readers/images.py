"""Images with a signal in each voxel: NIfTI, NumPy's .npy, and photon counters' files."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unlaplace._support.machine import require_memory
from unlaplace._support.optional import needed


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


@dataclass(frozen=True)
class Image:
    """`values` may not have been read yet. A NIfTI file also has a `header`, with its affine."""

    values: Any
    header: Any = None

    @classmethod
    def open(cls, path: Path) -> Self:
        path.stat()
        nibabel = needed("nibabel", "images", "a NIfTI file") if is_nifti(path) else None
        try:
            if nibabel is None:
                return cls(np.load(path, mmap_mode="r", allow_pickle=False))
            image = nibabel.load(path)
            return cls(image.dataobj, image.header)
        except Exception as error:  # a damaged file may raise any kind
            raise ValueError(f"{path} is no NIfTI or .npy image: {error}") from None

    def load(self) -> NDArray[Any]:
        require_memory(12 * math.prod(self.values.shape), "the image")
        try:
            values = np.asanyarray(self.values)
        except Exception as error:
            raise ValueError(f"the image is cut short or damaged: {error}") from None
        if values.dtype.kind not in "biufc":
            raise ValueError(f"the image must hold numbers, not {values.dtype}")
        return values

    def coarser(self, size: int) -> Self:
        """The same place in space, for binned values."""
        if self.header is None or size == 1:
            return self
        grown, header = np.diag([size, size, 1.0, 1.0]), self.header.copy()
        grown[:2, 3] = (size - 1) / 2
        affine = header.get_best_affine() @ grown
        header.set_qform(affine)
        header.set_sform(affine)
        return replace(self, header=header)

    def write_like(self, folder: Path, name: str, values: NDArray[Any]) -> None:
        if self.header is None:
            np.save(folder / f"{name}.npy", values)
            return
        nibabel = needed("nibabel", "images", "a NIfTI file")
        image = nibabel.Nifti1Image(values, self.header.get_best_affine())
        image.header.set_xyzt_units(self.header.get_xyzt_units()[0])
        for form in ("qform", "sform"):
            if code := int(self.header[f"{form}_code"]):
                getattr(image, f"set_{form}")(getattr(self.header, f"get_{form}")(), code)
        nibabel.save(image, folder / f"{name}.nii.gz")
