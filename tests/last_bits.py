"""`pytest --last-bits SEED` stands in for another machine's mathematical library.

For the tests, the benchmarks and the package, NumPy's inexact functions then return values that
are moved by up to one unit in the last place. As on a real machine, the same argument always gives
the same value, and an exact value such as exp(0) stays.
"""

import builtins
import sys
import types
from pathlib import Path

import numpy as np

import unlaplace

INEXACT = [
    *("exp", "expm1", "exp2", "log", "log1p", "log2", "log10", "power", "hypot", "angle"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan", "arctan2"),
    *("geomspace", "logspace", "convolve"),
]
ROOT = Path(__file__).parents[1]
OURS = tuple(map(str, [ROOT / "tests", ROOT / "bench", Path(unlaplace.__file__).parent]))


def moved(values, seed):
    if not isinstance(values, np.ndarray | np.generic) or values.dtype not in (float, complex):
        return values
    copy = np.array(values, ndmin=1, order="C")
    bits = copy.view(np.int64)
    hashed = (bits ^ seed) * 0x5851F42D4C957F2D >> 40
    is_inexact = np.isfinite(copy.view(float)) & (bits & 0xFFFF != 0)
    bits += is_inexact * (hashed % 3 - 1)
    if isinstance(values, np.generic):
        return copy[0]
    np.asarray(values)[...] = copy.reshape(values.shape)
    return values


def other_numpy(seed):
    def moving(function):
        return lambda *arguments, **options: moved(function(*arguments, **options), seed)

    other = types.ModuleType("numpy")
    other.__getattr__ = lambda name: getattr(np, name)
    vars(other).update({name: moving(getattr(np, name)) for name in INEXACT})
    return other


def install(seed):
    """Gives that NumPy to our modules: those that are loaded, and those that will be."""
    other, usual_import = other_numpy(seed), builtins.__import__

    def is_ours(names):
        file = (names or {}).get("__file__") or ""
        return file.startswith(OURS) and file != __file__

    def importing(name, globals=None, *rest, **options):
        module = usual_import(name, globals, *rest, **options)
        return other if module is np and is_ours(globals) else module

    builtins.__import__ = importing
    for module in list(sys.modules.values()):
        if is_ours(names := getattr(module, "__dict__", None)) and "np" in names:
            names["np"] = other
