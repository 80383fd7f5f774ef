"""`invert` by the methods "auto" and "logtime", which the core does whole."""

from typing import Any

import numpy as np

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs import bridge
from unlaplace._models.mollifier import Mollifier, MollifierLike
from unlaplace._results import Inversion
from unlaplace._support.checks import Floats
from unlaplace._support.native import core
from unlaplace.rules import Rule


class TransformJob(Job[Inversion]):
    axis_name, signal_name = "s", "g"

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if dtype.kind == "c":
            raise ValueError("g must be real, not complex")


class InvertJob(TransformJob):
    def __init__(
        self,
        s: Floats,
        t: Floats | None,
        method: str,
        beta: float | None,
        rule: Rule | None,
        shift: float | None,
        nonneg: bool,
        mollifier: MollifierLike,
        impulses: bool = True,
    ) -> None:
        kernel, kind = Mollifier(mollifier, 1), core.Method.__members__[method]
        self._order, self._width, symbol = kernel.order, kernel.width, kernel.in_log_time()
        self._plan = core.InvertPlan(s, t, kind, nonneg, shift, symbol, impulses)
        self._s, self._method, self._beta, self._rule = s, method, beta, rule
        self.samples, self.rows_per_block = len(s), 512 if method == "logtime" else 128

    def _betas(self, block: Block) -> Floats | None:
        if self._rule is None:
            return None if self._beta is None else np.full(len(block.values), self._beta)
        levels = self._plan.relative_noise(bridge.signals(block), block.threads)
        return np.array([self._rule(level, self._order) for level in levels]) / self._width

    def solve(self, block: Block) -> Solved[Inversion]:
        bands = self._method == "auto"
        rows = self._plan.solve(
            bridge.signals(block, beta=self._betas(block)), bands, block.threads
        )
        result = Inversion(
            t=self._plan.t,
            f=rows.f,
            s=self._s.copy(),
            g=block.values,
            method=self._method,
            impulses=bridge.tuples(len(rows.f), rows.impulses),
            horizon=rows.horizon if bands else None,
            **bridge.common_fields(rows, bands),
        )
        return Solved(result, bridge.failures(rows))
