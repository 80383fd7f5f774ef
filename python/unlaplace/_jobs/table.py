"""`distribution` with a kernel that is a matrix: the user's own, or that of dynamic moduli."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from unlaplace._batch.job import Block, Job, Solved
from unlaplace._jobs.distribution import DistributionJob, Table
from unlaplace._models import moduli
from unlaplace._models.phase import phase
from unlaplace._noise.stated import Noise
from unlaplace._results import Distribution
from unlaplace._support.checks import Floats


def _twice(noise: Noise) -> Noise:
    """For the real parts and then the imaginary ones."""
    if noise.covariance is not None:
        return replace(noise, covariance=block_diag(noise.covariance, noise.covariance))
    return replace(noise, sigma=np.tile(noise.sigma, 2)) if noise.by_sample else noise


def _joined(parts: Floats) -> NDArray[np.complex128]:
    real, imaginary = np.split(parts, 2, axis=-1)
    return real + 1j * imaginary


class TableJob(Job[Distribution]):
    """A complex kernel's two parts are fitted together, and its offset is real."""

    axis_name, signal_name = "time", "signal"

    def __init__(
        self,
        x: Floats,
        tau: Floats,
        matrix: NDArray[Any],
        method: str,
        offset: bool,
        skip: int | None,
        unit: str | None,
        name: str = "custom",
    ) -> None:
        self._x, self._matrix, self._name, self._offset = x, matrix, name, offset
        self._order, self._complex = np.argsort(x, kind="stable"), matrix.dtype.kind == "c"
        ranks, table = np.argsort(self._order).astype(float), Table(matrix)
        self._skipped = np.tile(ranks < (skip or 0), 2)
        if self._complex:
            logs = np.log(x) if name == "moduli" else np.empty(0)
            table = Table(
                np.vstack([matrix.real, matrix.imag]),
                np.repeat(np.eye(2, int(offset)), len(x), axis=0),
                np.r_[logs, logs + np.ptp(logs, axis=0) + 1e3] if len(logs) else logs,
            )
            ranks = np.r_[ranks, ranks + len(x)]
        own_skip = None if self._complex else skip
        self._linear = DistributionJob(ranks, tau, method, "decay", offset, own_skip, unit, table)
        self.samples, self.rows_per_block = len(x), self._linear.rows_per_block
        self._skip = skip or 0

    def check(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        super().check(shape, dtype)
        if self._complex and dtype.kind != "c":
            raise ValueError(
                "the kernel is complex, so the signal must be too"
                + ": give the storage modulus plus 1j times the loss modulus"
                * (self._name == "moduli")
            )

    def _phased(self, block: Block) -> Block:
        """With the sign that some component has."""
        real = phase(block.values, self._order, rises=False, free_constant=self._offset)[0]
        columns = self._matrix - self._offset * self._matrix.mean(axis=0)
        likeness = np.nan_to_num(real) @ (columns / (np.linalg.norm(columns, axis=0) + 1e-300))
        upright = likeness.max(axis=1) >= -likeness.min(axis=1)
        return replace(block, values=np.where(upright[:, None], real, -real))

    def solve(self, block: Block) -> Solved[Distribution]:
        if not self._complex:
            solved = self._linear.solve(
                self._phased(block) if block.values.dtype.kind == "c" else block
            )
            return replace(solved, result=replace(solved.result, time=self._x, kernel=self._name))
        values = np.hstack([block.values.real, block.values.imag])
        masked = np.zeros(values.shape, bool) if block.masked is None else np.tile(block.masked, 2)
        solved = self._linear.solve(
            Block(values, masked | self._skipped, _twice(block.noise), block.threads)
        )
        result = replace(
            solved.result,
            time=self._x,
            kernel=self._name,
            signal=block.values.astype(complex),
            fit=_joined(solved.result.fit),
            sigma=_joined(np.asarray(solved.result.sigma)),
            skipped=np.full(len(values), self._skip),
        )
        for row in range(len(values)) if self._name == "moduli" else ():
            self._compare_moduli(result, row, ~(masked[row] | self._skipped)[: self.samples])
        return replace(solved, result=result)

    def _compare_moduli(self, result: Distribution, row: int, used: NDArray[np.bool_]) -> None:
        suspect = result.warnings[row] or "correlated" in result.noise_model[row]
        if suspect and result.status[row] == "ok" and np.isfinite(result.total[row]):
            message = moduli.disagreement(self._x[used], result.signal[row, used])
            result.warnings[row] = (message,) * bool(message) + result.warnings[row]
