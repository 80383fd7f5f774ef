"""`unlaplace distribution` on an image: a map of each number, and one short summary."""

import math
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from unlaplace._api.plan import Plan
from unlaplace._batch.messages import Group, add_to_groups
from unlaplace._batch.noise import stated_noise
from unlaplace._batch.rows import block_of, sample_of, solve_rows
from unlaplace._cli import output
from unlaplace._cli.loading import bins_of, keywords, load, with_flags
from unlaplace._models.kernels import KERNELS
from unlaplace._readers import Measurement
from unlaplace._readers.images import Image, binned, is_nifti, npy_dimensions
from unlaplace._readers.reading import given_axis
from unlaplace._results import Distribution
from unlaplace._support.machine import thread_count
from unlaplace._text.layout import Summary, quantity
from unlaplace._text.summary import NUMBERS, title_of

STATUSES = ("outside", "ok", "noise", "zero", "nan", "kernel", "failed")
_VALUES_AT_ONCE = 2**19
_MOST_DRAWN = 6

Maps = dict[str, NDArray[Any]]


def is_image(path: Path, options: Namespace) -> bool:
    """A photon counter's pixels are summed, unless a flag asks for more."""
    counted = options.pool and path.suffix.lower() in (".sdt", ".ptu")
    return bool(
        is_nifti(path) or npy_dimensions(path) > 2 or options.mask or options.bin or counted
    )


def _open(path: Path, options: Namespace) -> tuple[Image, Measurement]:
    """The image, and what is known of its axis."""
    if not (is_nifti(path) or npy_dimensions(path)):
        data = load(path, options, None, bin=1)
        return Image(data.y), data
    image = Image.open(path)
    if len(image.values.shape) < 2:
        raise ValueError(f"{path} holds one signal, and no image")
    count = image.values.shape[-1]
    if (axis := given_axis(options.axis, options.step, options.kernel, count)) is None:
        raise ValueError(f"{path}: an image needs its axis; give --axis FILE or --step X")
    if len(axis.values) != count:
        raise ValueError(
            f"lengths differ: the axis has {len(axis.values)} samples, "
            f"but {path} has {count} on its last axis"
        )
    known: dict[str, Any] = dict.fromkeys(("sigma", "kind", "optics"))
    data = Measurement(
        x=axis.values,
        y=axis.values,
        unit=axis.unit or None,
        labels=("",),
        metadata={},
        notes=(),
        **known,
    )
    return image, with_flags(data, options, path)


def _inside(path: Path | None, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    if path is None:
        return np.ones(shape, bool)
    mask = Image.open(path)
    if [n for n in mask.values.shape if n > 1] != [n for n in shape if n > 1]:
        raise ValueError(
            f"the mask {path} has shape {mask.values.shape}, but the image has {shape}"
        )
    if not (inside := np.nan_to_num(mask.load()).reshape(shape) > 0).any():
        raise ValueError(f"the mask {path} is empty")
    return inside


def _numbers(result: Distribution, cut_offs: list[float]) -> Iterator[tuple[str, Any, Any]]:
    """Each with its name and its interval. Those that a field looks at first come first."""
    for cut in cut_offs:
        name = "fraction" + f"_below_{cut:g}" * (len(cut_offs) > 1)
        yield name, result.fraction(cut), result.fraction_interval(cut)
    fitted = result._options and (result._options["offset"] or result.response is not None)
    for name in NUMBERS:
        if (values := getattr(result, name)) is not None and (
            name != "offset" or fitted or result.kernel in ("creep", "dls")
        ):
            yield name, values, getattr(result, f"{name}_interval")


def _solve(
    values: NDArray[Any], inside: NDArray[np.bool_], data: Measurement, options: Namespace
) -> tuple[Maps, dict[str, Group]]:
    """Only the numbers are kept, so that memory does not grow with the bins."""
    given, threads, index = (
        keywords(data, options),
        thread_count(options.workers),
        np.nonzero(inside),
    )
    shape = len(index[0]), values.shape[-1]
    noise = stated_noise(given.pop("noise"), None, shape)
    job = Plan(data.x, bins_of(options), **given)._job
    job.check(shape, values.dtype)
    maps: Maps = {"status": np.zeros(inside.shape, np.uint8)}
    warnings: dict[str, Group] = {}

    def put(name: str, where: Any, numbers: Any) -> None:
        if name not in maps:
            maps[name] = np.full(inside.shape, np.nan, np.float32)
        maps[name][where] = numbers

    with tqdm(total=shape[0], unit="voxel", leave=False, disable=None) as bar:
        if options.pool:
            job.check_pool()
            sample = values[tuple(own[sample_of(shape)] for own in index)]
            job = job.pooled(job.learn(block_of(sample, noise, threads)), threads)
        size = max(min(job.rows_per_block, _VALUES_AT_ONCE // shape[1]), 1)
        for start in range(0, shape[0], size):
            where = tuple(own[start : start + size] for own in index)
            result = job.finish(solve_rows(job, values[where], noise, threads).result)
            for name, numbers, ends in _numbers(result, options.below):
                put(name, where, numbers)
                for k, end in enumerate(("lower", "upper") if ends is not None else ()):
                    put(f"{name}_{end}", where, ends[:, k])
            for name in ("noise", "reduced_chi2", "pooled"):
                if (numbers := getattr(result, name)) is not None and np.isfinite(numbers).any():
                    put(name, where, numbers)
            put("status", where, (result.status[:, None] == STATUSES).argmax(axis=1))
            for row in np.flatnonzero(result.warnings.astype(bool)):
                add_to_groups(warnings, "", result.warning_codes[row], result.warnings[row])
            bar.update(len(where[0]))
    return maps, warnings


def _summary(path: Path, maps: Maps) -> dict[str, Any]:
    counts, solved = (
        np.bincount(maps["status"].ravel(), minlength=len(STATUSES)),
        maps["status"] == 1,
    )
    quartiles = {
        name: np.percentile(known, [50, 25, 75])
        for name, values in maps.items()
        if name not in ("status", "pooled") and not name.endswith(("_lower", "_upper"))
        if len(known := values[solved & np.isfinite(values)])
    }
    return {
        "file": str(path),
        "shape": solved.shape,
        "status": dict(zip(STATUSES, counts.tolist(), strict=True)),
        "alone": int((maps["pooled"][solved] == 0).sum()) if "pooled" in maps else None,
        "median": {name: three[0] for name, three in quartiles.items()},
        "quartiles": {name: three[1:] for name, three in quartiles.items()},
    }


def _text(found: dict[str, Any]) -> str:
    counts = [
        f"{count} {name} ({code})"
        for code, (name, count) in enumerate(found["status"].items())
        if count
    ]
    facts = {"status (its code)": ", ".join(counts)}
    if found["alone"] is not None:
        facts["solved by themselves"] = f"{found['alone']} voxels"
    facts |= {
        name: quantity(value, found["quartiles"][name]) for name, value in found["median"].items()
    }
    size = " x ".join(map(str, found["shape"]))
    return Summary(
        f"{found['file']}: {size} voxels; medians, and quartiles in brackets", facts, []
    ).text()


def _draw(path: Path, maps: Maps, names: list[str], unit: str | None, anatomical: bool) -> None:
    from unlaplace._plots.images import draw_images

    shown = {
        title_of(name, unit): np.where(maps["status"] == 1, maps[name], np.nan)
        for name in names[:_MOST_DRAWN]
    }
    output.write_picture(path, draw_images(shown, maps["total"], anatomical))


def run(options: Namespace) -> int:
    path = options.files[0]
    if len(options.files) > 1 or options.joint or options.weight or options.discrete is not None:
        raise ValueError("an image goes alone, and without --joint, --weight or --discrete")
    inputs = [path, *filter(None, [options.axis, options.mask, options.response])]
    output.check_outputs(inputs, None, options.plot)
    output.check_folder(options.output)
    image, data = _open(path, options)
    inside, size = _inside(options.mask, image.values.shape[:-1]), options.bin or 1
    values = image.load()
    if size > 1:
        values = binned(np.where(inside[..., None], values, 0) if options.mask else values, size)
        inside = binned(inside[..., None], size)[..., 0] > 0
    if not math.prod(values.shape):
        raise ValueError(f"{path} is empty")
    maps, warnings = _solve(values, inside, replace(data, sigma=None), options)
    for group in sorted(warnings.values(), key=lambda group: -group.count)[:3]:
        words = output.with_flags(group.words)
        output.complain(
            "warning", f"{group.count} of {inside.sum()} voxels, such as one where {words}"
        )
    found = _summary(path, maps)
    if options.output:
        with output.filling(options.output, inputs) as folder:
            for name, own in maps.items():
                image.coarser(size).write_like(folder, name, own)
    if options.plot and found["median"]:
        unit = KERNELS[data.kind or "decay"].tau_unit(data.unit)
        _draw(options.plot, maps, list(found["median"]), unit, image.header is not None)
    print(output.as_json(found) if options.json else _text(found))
    return 0 if found["status"]["ok"] + found["status"]["noise"] + found["status"]["zero"] else 2
