"""Chooses between the compiled cores: AVX2 where the processor has it, else the baseline."""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from unlaplace import _core as core

__all__ = ["core"]

if (
    not TYPE_CHECKING
    and os.environ.get("UNLAPLACE_BASELINE", "0") in ("", "0")
    and core.processor_has_avx2()
    and importlib.util.find_spec("unlaplace._core_avx2")
):
    core = importlib.import_module("unlaplace._core_avx2")
